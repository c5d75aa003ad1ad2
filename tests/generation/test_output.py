import math

import numpy as np
import pytest
from pydantic import ValidationError

from graphkit.generation.output import output_mw
from graphkit.model.generators import Generators, Rotor
from graphkit.model.scenarios import Scenarios
from graphkit.readers.scenarios.from_python import make_scenarios

# Thrust 0.75 makes the deficit at the rotor 1, and 1000 m behind it g = (0.05 * 1000 / 50 + 1)^2.
ROTOR = {
    "rated_mw": 10,
    "rotor_radius_m": 50,
    "cut_in": 0,
    "rated_speed": 10,
    "cut_out": 25,
    "thrust": 0.75,
    "wake_expansion": 0.05,
}
CURVES = {
    "rated_mw": 10,
    "rotor_radius_m": 50,
    "wake_expansion": 0.05,
    "power_curve": [(4, 0), (8, 4), (12, 10), (25, 10)],
    "thrust_curve": [(4, 1.2), (8, 0.75), (16, 0.19), (25, 0.1)],
}
WIND = Generators(wind=ROTOR)
ROW = [(0, 0), (1000, 0)]


def wind_mw(xy, generators, speed, direction=270, **options):
    scenarios = Scenarios(np.ones(np.size(speed)), speed, direction, 0, 0, 1)
    return output_mw(np.array(xy), generators, scenarios, **options)["wind"]


def test_cubic_curve_between_cut_in_and_cut_out():
    rotor = Generators(wind=ROTOR | {"cut_in": 2})
    mw = wind_mw([(0, 0)], [rotor], [1, 2, 6, 10, 24.9, 25])
    assert mw[0] == pytest.approx([0, 0, 10 * 208 / 992, 10, 10, 0])


@pytest.mark.parametrize(
    ("xy", "deficit"),
    [
        (ROW, 1 / 4),
        ([(0, 0), (1000, 100)], math.exp(-2) / 4),
        ([(-1000, 0), *ROW], math.hypot(1 / 4, 1 / 9)),
        ([(0, 0), (0, 60)], 0),
        ([(0, 0), (-1000, 0)], 0),
    ],
    ids=["behind", "off the axis", "two wakes", "abreast", "ahead"],
)
def test_wake_on_the_last_turbine(xy, deficit):
    assert wind_mw(xy, [WIND] * len(xy), 10)[-1, 0] == pytest.approx(10 * (1 - deficit) ** 3)


def test_wind_comes_from_its_direction_and_a_current_goes_to_it():
    unit = Generators(wind=ROTOR, tidal=ROTOR, pv={"rated_mw": 2})
    mw = output_mw(np.array(ROW), [unit] * 2, Scenarios([1], 10, 90, 10, 90, 0.25))
    assert mw["wind"][:, 0] == pytest.approx([4.21875, 10])
    assert mw["tidal"][:, 0] == pytest.approx([10, 4.21875])
    assert mw["pv"][:, 0] == pytest.approx([0.5, 0.5])


def test_the_upstream_rotor_shapes_the_wake():
    small = Generators(wind=ROTOR | {"rotor_radius_m": 25, "thrust": 0.36, "rated_mw": 4})
    assert wind_mw(ROW, [small, WIND], 10)[:, 0] == pytest.approx([4, 10 * (1 - 0.4 / 9) ** 3])
    assert wind_mw(ROW, [WIND, small], 10)[:, 0] == pytest.approx([10, 4 * 0.75**3])


def test_a_turbine_without_the_rotor_casts_no_wake():
    assert wind_mw(ROW, [Generators(tidal=ROTOR), WIND], 10)[:, 0] == pytest.approx([0, 10])


def test_free_stream_and_rated_output():
    assert wind_mw(ROW, [WIND] * 2, 5, wakes=False)[:, 0] == pytest.approx([1.25, 1.25])
    mw = output_mw(np.array(ROW), [WIND, Generators(pv={"rated_mw": 1})], make_scenarios("rated"))
    assert [mw[kind].tolist() for kind in mw] == [[[10], [0]], [[0], [0]], [[0], [1]]]


def test_curves_are_interpolated_and_thrust_is_read_in_the_free_stream():
    mw = wind_mw(ROW, [Generators(wind=CURVES)] * 2, [3, 4, 8, 10, 26])
    assert mw[0] == pytest.approx([0, 0, 4, 7, 0])
    behind = 10 * (1 - 2 * (1 - math.sqrt(1 - 0.61)) / 4)
    assert mw[1, :4] == pytest.approx([0, 0, 2, 4 + 1.5 * (behind - 8)])


@pytest.mark.parametrize(("count", "side_m", "expansion"), [(600, 2e4, 0.04), (40, 400, 0.5)])
def test_skipping_far_pairs_changes_nothing(count, side_m, expansion):
    random = np.random.default_rng(count)
    xy = random.uniform(0, side_m, (count, 2)) + 6e6
    directions = np.array([0, 90, 180, 179.5, 185, 360, *random.uniform(0, 360, 4)])
    unit = Generators(wind=ROTOR | {"wake_expansion": expansion})
    found = wind_mw(xy, [unit] * count, np.full(10, 9.0), directions)

    points = xy @ (1j, 1)
    for column, direction in zip(found.T, np.radians(directions), strict=True):
        offset = (points[:, None] - points) * -np.exp(-1j * direction)
        g = (expansion * np.abs(offset.real) / 50 + 1) ** 2
        deficits = np.exp(-2 * (offset.imag / 50) ** 2 / g) / g * (offset.real > 1e-6)
        speed = 9 * np.maximum(0, 1 - np.linalg.norm(deficits, axis=1))
        assert column == pytest.approx(speed**3 / 100, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    ("rotor", "message"),
    [
        (ROTOR | {"cut_in": 11}, r"cut_in \(11 m/s\) must be below rated_speed"),
        (ROTOR | {"cut_out": 9}, "must be below cut_out"),
        (ROTOR | {"rated_mw": 12_000}, "in kW, write 12 "),
        (ROTOR | {"rated_mw": 12e6}, "in W, write 12 "),
        (ROTOR | {"rated_speed": None}, "add rated_speed"),
        (ROTOR | {"thrust": None}, "add thrust"),
        (CURVES | {"power_curve": [(4, 0), (12, 10_000)]}, "peaks at 10000"),
        (CURVES | {"power_curve": [(12, 10), (4, 0)]}, "speeds must rise"),
        (CURVES | {"thrust_curve": [(4, 300), (12, 900)]}, "not forces"),
    ],
)
def test_implausible_rotors_are_refused(rotor, message):
    with pytest.raises(ValidationError, match=message):
        Rotor(**rotor)


def test_a_turbine_needs_a_generator():
    with pytest.raises(ValidationError, match="needs a generator"):
        Generators()
