import math

import numpy as np
import pytest
from scipy.stats import weibull_min

import graphkit as gk
from graphkit.metocean.coupling import rank_match, rank_matching_weights
from graphkit.model.scenarios import Marginal
from graphkit.readers.scenarios.from_python import make_marginal, make_scenarios

SECTORS = {
    "direction": [0, 90, 180, 270],
    "weight": [1, 2, 3, 4],
    "scale": [8, 9, 10, 13],
    "shape": [2, 2, 2, 2],
}
FLOOD_AND_EBB = {"direction": [150, 330], "speed": [2, 1], "weight": [3, 2]}


def turbine_mw(speed):
    return 10 * np.clip((speed**3 - 27) / (1331 - 27), 0, 1) * (speed < 25)


def test_draws_follow_the_weibull_table():
    full = make_marginal("wind", weibull=SECTORS).full
    sector = ((full.direction + 45) % 360 // 90).astype(int)
    assert np.bincount(sector, full.weight) == pytest.approx([0.1, 0.2, 0.3, 0.4], abs=0.003)
    assert full.weight @ full.speed == pytest.approx(10.8 * math.gamma(1.5), rel=0.002)


@pytest.mark.parametrize(("bins", "tolerance"), [(6, 0.05), (24, 0.015), (100, 0.01)])
@pytest.mark.parametrize("wake_share", [1, 0.85])
def test_bins_keep_the_probability_and_the_output(generators, bins, tolerance, wake_share):
    wind = make_marginal("wind", weibull=SECTORS, bins=bins, generators=generators)
    speeds = np.arange(0.005, 25, 0.01)
    density = np.array([0.1, 0.2, 0.3, 0.4]) @ [
        weibull_min.pdf(speeds, 2, scale=scale) for scale in SECTORS["scale"]
    ]
    exact_mw = 0.01 * density @ turbine_mw(wake_share * speeds)
    assert len(wind) == bins
    assert wind.weight @ turbine_mw(wake_share * wind.speed) == pytest.approx(exact_mw, tolerance)


def test_without_a_rotor_bins_keep_the_mean_speed():
    wind = make_marginal("wind", weibull=SECTORS, bins=5)
    assert wind.weight @ wind.speed == pytest.approx(10.8 * math.gamma(1.5), rel=0.002)


def test_a_seed_repeats_whatever_the_order_of_the_rows():
    backwards = {name: column[::-1] for name, column in SECTORS.items()}
    first, again, other = (
        make_marginal("wind", weibull=table, samples=2000, seed=seed).speed
        for table, seed in ((SECTORS, 1), (backwards, 1), (SECTORS, 2))
    )
    assert first == pytest.approx(again)
    assert first != pytest.approx(other)


def test_a_bin_across_north_points_north():
    rose = {"direction": [350, 10], "speed": [8, 8], "weight": [1, 1]}
    assert make_marginal("wind", rose=rose, bins=1).direction == pytest.approx([0], abs=1e-6)


def test_few_exact_states_come_back_unchanged(generators):
    tidal = make_marginal("tidal", rose=FLOOD_AND_EBB, generators=generators)
    states = sorted(zip(tidal.direction, tidal.speed, tidal.weight, strict=True))
    assert np.array(states) == pytest.approx(np.array([(150, 2, 0.6), (330, 1, 0.4)]))
    turned = make_marginal("tidal", rose=FLOOD_AND_EBB, convention="from")
    assert turned.direction[turned.weight.argmax()] == pytest.approx(330)


@pytest.mark.parametrize(
    "lines",
    [
        ("direction,speed_from,speed_to,weight", "0,0,4,1", "180,4,8,2", "180,8,12,1"),
        ("Sector,<4,4-8,>8,Total", "N,25,,,25", "S,,50,25,75", "Total,25,50,25,100"),
        ("Dir;28,8+ km/h;0-14,4 km/h;14,4-28,8 km/h;Frequency", "0;0;1;0;1", "180;1;0;2;3"),
    ],
)
def test_long_and_wide_roses(saved_table, lines):
    full = make_marginal("wind", rose=saved_table(*lines), samples=4000).full
    assert full.weight @ full.speed == pytest.approx((2 + 2 * 6 + 10) / 4, rel=0.01)
    assert full.weight[full.direction == 180].sum() == pytest.approx(0.75, abs=0.001)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"weibull": SECTORS | {"scale": [2] * 4, "shape": [9] * 4}}, "row 1.*swapped"),
        ({"weibull": SECTORS | {"direction": [1, 2, 3, 4]}}, "numbers the sectors"),
        ({"rose": {"direction": [0], "0-4": [1], "calm": [1]}}, "cannot read 'calm'"),
        ({"rose": {"direction": [0], "0-4": [-1]}}, "-1 is negative"),
        ({"rose": {"direction": [0], "speed": [4]}}, "a rose needs the columns"),
    ],
)
def test_bad_climates_are_refused(source, message):
    with pytest.raises(gk.InputError, match=message):
        make_marginal("wind", **source)


def test_rank_matching_on_a_worked_example():
    # Ranked, the wind is 0.5, 0.3, 0.2 and the tide 0.7, 0.2, 0.1; the minima sum to 0.8.
    wind = Marginal([0.2, 0.5, 0.3], [4, 8, 12], [0, 90, 180])
    tidal = Marginal([0.7, 0.1, 0.2], [1, 2, 3], [10, 20, 30])
    scenarios = rank_match(wind, tidal)
    assert scenarios.weight == pytest.approx([0.625, 0.25, 0.125])
    assert scenarios.wind_speed.tolist() == [8, 12, 4]
    assert scenarios.wind_direction.tolist() == [90, 180, 0]
    assert scenarios.tidal_speed.tolist() == [1, 3, 2]
    matrix = rank_matching_weights(wind, tidal)
    assert matrix.nnz == 3
    assert matrix.toarray() * 8 == pytest.approx(np.array([[0, 1, 0], [5, 0, 0], [0, 0, 2]]))


def test_rank_matching_drops_no_state_of_the_longer_marginal():
    scenarios = rank_match(Marginal([5, 3, 2], [4, 8, 12], 0), Marginal([6, 4], [1, 2], 0))
    assert scenarios.tidal_speed.tolist() == [2, 1, 1]
    assert scenarios.weight * 9 == pytest.approx([4, 3, 2])


def test_independent_coupling_keeps_both_marginals():
    scenarios = make_scenarios(
        wind={"weibull": SECTORS}, tidal={"rose": FLOOD_AND_EBB}, coupling="independent", bins=5
    )
    assert len(scenarios) == 10
    assert scenarios.weight @ scenarios.tidal_speed == pytest.approx(1.6)
    assert scenarios.weight @ scenarios.wind_speed == pytest.approx(9.571, rel=0.002)


def test_the_rotors_decide_which_flows_are_used(generators):
    wind_only = {"generators": {"wind": generators.wind}, "samples": 2000}
    both = make_scenarios(wind={"weibull": SECTORS}, tidal={"rose": FLOOD_AND_EBB}, **wind_only)
    assert both.weight == pytest.approx(make_marginal("wind", weibull=SECTORS, **wind_only).weight)
    with pytest.raises(gk.InputError, match=r"Add scenarios\.tidal"):
        make_scenarios(wind={"weibull": SECTORS}, generators=generators)
