"""Valid routes that the router does not take, which the bound must cover all the same."""

import networkx as nx
import numpy as np
import pytest
import shapely

import graphkit as gk
from tests.farms import proof_of
from tests.geo.routing.test_least_cost import Cone

MIXED = {"objective": "investment", "configuration": ["buried", "fully-suspended"]}
LINE = [(2000, 0), (0, 0)]


def one_cable(route, **keys):
    cable = {"name": "one", "max_turbines": 1, "cost_per_km": 1000, "suspended_cost_per_km": 500}
    keys = {"objective": "length", "configuration": "buried", "depth": 1, "cables": [cable]} | keys
    layout = nx.DiGraph([("T1", "OSS1", {"route": route})])
    return gk.make_study(route[:1], route[-1:], **keys), layout


def zones(factor, *boxes):
    return [{"geometry": shapely.box(*box), "factor": factor} for box in boxes]


def span_over_a_zone():
    return one_cable(LINE, cost_zones=zones(3, (900, -200, 1100, 200)), **MIXED)


def span_over_a_slope():
    beside = zones(1.1, (-100, 300, 100, 900), (-100, -900, 100, -300))
    keys = {"depth": Cone(), "rules": {"max_slope_deg": 8}, "cost_zones": beside}
    study, layout = one_cable([(1000, 0), (-1000, 0)], **MIXED | keys)
    study.cables[0].suspended_cost_per_km = 800
    return study, layout


def gap_between_moorings():
    beside = zones(1.01, (900, 700, 1100, 1100), (900, -1100, 1100, -700))
    study, layout = one_cable(LINE, moorings={"lines": 1, "radius_m": 10}, cost_zones=beside)
    line = np.array([(1000, 50.5), (1000, 800)])
    study.site.moorings.drawn = [(None, line), (None, line * [1, -1])]
    return study, layout


def substation_beside_a_mooring():
    moorings = {"lines": 1, "radius_m": 600, "buffer_m": 100, "min_angle_deg": 10}
    route = [(0, 0), (52, 193), (90, 400)]
    return one_cable(route, moorings=moorings, exclusions=[shapely.box(40, 195, 50, 205)])


@pytest.mark.parametrize(
    "case",
    [span_over_a_zone, span_over_a_slope, gap_between_moorings, substation_beside_a_mooring],
)
def test_the_bound_is_below_a_valid_layout(case):
    study, layout = case()
    checked = gk.evaluate(study, layout)
    assert checked.violations == []
    assert 0 < max(proof_of(study, seconds=20)[0]) <= checked.value * (1 + 1e-9)


def test_a_span_cannot_bend_a_little_to_clear_an_exclusion():
    spike = shapely.Polygon([(1000, 0.5), (900, -200), (1100, -200)])
    study, layout = one_cable(
        [(2000, 0), (1000, 0.5), (0, 0)],
        configuration="fully-suspended",
        moorings={"lines": 1, "radius_m": 10},
        exclusions=[spike],
    )
    assert (
        "cable T1-OSS1 is fully suspended, and cannot bend" in gk.evaluate(study, layout).violations
    )


def test_with_cheap_ground_the_assumption_is_said_to_cover_every_cable():
    study, _ = one_cable(LINE, cost_zones=zones(0.3, (0, 695, 2000, 705)))
    assert "assumes that every cable costs no less" in gk.plan(study).bound_covers
