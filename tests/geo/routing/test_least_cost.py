"""Routes over the ground, against values that are worked out by formula."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.optimize import minimize_scalar

import graphkit as gk
from geo.seabed.draping import draped_m

CLOSE = 0.005


def only_cable(start, end, objective="length", **keys):
    """The one cable of a farm of one turbine. A metre of it costs 1."""
    types = [{"name": "one", "max_turbines": 1, "cost_per_km": 1000}]
    study = gk.make_study(
        [start], [end], objective=objective, configuration="buried", cables=types, **keys
    )
    checked = gk.evaluate(study, nx.Graph([("T1", "OSS1")]))
    assert checked.violations == []
    return checked.value * (1000 if objective == "length" else 1), checked.layout.edges[
        "T1", "OSS1"
    ]


def as_zones(area, factor, cell_m):
    if not cell_m:
        return [{"geometry": area, "factor": factor}]
    axis = np.arange(-3000 + cell_m / 2, 3000, cell_m)
    return {
        "x": axis,
        "y": axis,
        "factor": np.where(shapely.contains_xy(area, *np.meshgrid(axis, axis)), factor, 1),
    }


@pytest.mark.parametrize("cell_m", [0, 10])
@pytest.mark.parametrize(("factor", "across_m"), [(1.3, 2000), (2, 2000), (5, 1200), (3, 4500)])
def test_a_route_is_refracted_by_a_band_of_dearer_ground(factor, across_m, cell_m):
    def cost_m(within_m):
        return np.hypot(across_m - within_m, 1400) + factor * np.hypot(within_m, 600)

    zones = as_zones(shapely.box(-9000, -300, 9000, 300), factor, cell_m)
    value, cable = only_cable((-across_m / 2, -1100), (across_m / 2, 900), cost_zones=zones)
    least = minimize_scalar(cost_m, bounds=(0, across_m)).fun
    assert least * (1 - 1e-4) <= value <= least * (1 + CLOSE)
    assert len(cable["route"]) <= 5


@pytest.mark.parametrize("cell_m", [0, 5])
@pytest.mark.parametrize("radius_m", [200, 600, 900])
def test_a_route_goes_round_a_costly_disc(radius_m, cell_m):
    zones = as_zones(shapely.Point(0, 0).buffer(radius_m, 64), 10, cell_m)
    value, cable = only_cable((-1000, 0), (1000, 0), cost_zones=zones)
    assert value == pytest.approx(round_a_disc_m(1000, radius_m), rel=CLOSE)
    assert len(cable["route"]) <= 4 + radius_m / 50


def round_a_disc_m(away_m, radius_m):
    return 2 * np.sqrt(away_m**2 - radius_m**2) + 2 * radius_m * np.arcsin(radius_m / away_m)


def test_a_route_turns_aside_for_cheaper_ground():
    zones = as_zones(shapely.box(-9000, 200, 9000, 400), 0.6, 0)
    value, _ = only_cable((-2000, 0), (2000, 0), cost_zones=zones)
    assert value == pytest.approx(0.6 * 4000 + 2 * 200 * np.sqrt(1 - 0.6**2), rel=CLOSE)


@pytest.mark.parametrize(("angle_deg", "straight_m"), [(90, 100), (90, 300), (60, 200)])
def test_a_crossing_has_its_angle_and_its_straight_run(angle_deg, straight_m):
    line = {"geometry": shapely.LineString([(0, -9e4), (0, 9e4)]), "cost": 500}
    lines = [line | {"min_angle_deg": angle_deg, "straight_m": straight_m, "name": "gas"}]
    value, cable = only_cable((-500, -1500), (900, 1500), "investment", crossable_lines=lines)
    run = 2 * straight_m * np.exp(1j * np.radians(90 - angle_deg))
    assert value == pytest.approx(500 + 2 * straight_m + abs(1400 + 3000j - run), rel=CLOSE)
    (crossing,) = cable["crossings"]
    assert (crossing["line"], crossing["angle_deg"]) == ("gas", pytest.approx(angle_deg, abs=0.1))


@pytest.mark.parametrize(("cost", "crossings"), [(400, 1), (600, 0)])
def test_a_crossing_is_weighed_against_the_way_round(cost, crossings):
    lines = [{"geometry": shapely.LineString([(0, -9e4), (0, 750)]), "cost": cost}]
    value, cable = only_cable((-1000, 0), (1000, 0), "investment", crossable_lines=lines)
    assert (value, len(cable["crossings"])) == (
        pytest.approx(min(2000 + cost, 2500), rel=CLOSE),
        crossings,
    )


@dataclass(frozen=True)
class Cone:
    """It rises 100 m from a plain at 150 m, at 11.3 degrees."""

    step_m = 10

    def depths_m(self, xy):
        return 150 - 100 * (1 - np.hypot(*xy.T) / 500).clip(0)

    def draped_m(self, routes):
        return draped_m(routes, self.depths_m, 5)


def test_a_route_keeps_off_a_cone_that_is_too_steep():
    _, over = only_cable((-1000, 1), (1000, 1), depth=Cone(), rules={"max_slope_deg": 12})
    assert (over["route_km"], over["slope_deg"]) == (2, pytest.approx(11.3, abs=0.1))
    assert min(over["depths_m"]) == pytest.approx(50, abs=0.5)
    _, round_it = only_cable((-1000, 0), (1000, 0), depth=Cone(), rules={"max_slope_deg": 8})
    assert 1000 * round_it["route_km"] == pytest.approx(round_a_disc_m(1000, 500), rel=CLOSE)
    assert round_it["slope_deg"] <= 8


def test_where_zones_overlap_or_meet_the_greatest_factor_holds():
    halves = [
        (shapely.box(0, -9000, 500, 0), 2),
        (shapely.box(0, 0, 500, 9000), 3),
        (shapely.box(400, -9000, 700, 9000), 2.5),
    ]
    zones = [{"geometry": area, "factor": factor, "name": f"z{factor}"} for area, factor in halves]
    study = gk.make_study(
        [(1000, 0)],
        [(-1000, 0)],
        objective="length",
        configuration="buried",
        cables=[{"max_turbines": 1}],
        cost_zones=zones,
    )
    checked = gk.evaluate(study, nx.Graph([("T1", "OSS1", {"route": [(1000, 0), (-1000, 0)]})]))
    assert checked.value == pytest.approx(1.3 + 0.5 * 3 + 0.2 * 2.5, rel=1e-4)
    in_zones = {
        each["zone"]: each["route_km"] for each in checked.layout.edges["T1", "OSS1"]["zones"]
    }
    assert in_zones == pytest.approx({"z3": 0.5, "z2.5": 0.2}, abs=1e-4)
