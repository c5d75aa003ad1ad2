"""Plans on a seabed with zones, lines, moorings and slopes, and the room between cables."""

import itertools
import os

import networkx as nx
import numpy as np
import pytest
import shapely

import graphkit as gk
from geo.seabed.peaks import PeaksSeabed
from graphkit.model.result import with_ties
from tests.farms import CABLES, ECONOMICS, wind
from tests.geo.routing.test_least_cost import Cone
from tests.random_studies import random_ground

QUICK = {"method": "search", "iterations": 60_000}
MOORINGS = {"lines": 3, "radius_m": 400, "heading_deg": 90, "buffer_m": 50, "min_angle_deg": 30}


def plain_study(turbines, substation=(0, 0), most=1, **keys):
    types = [{"name": "one", "max_turbines": most}]
    return gk.make_study(
        turbines,
        [substation],
        **{"objective": "length", "configuration": "buried", "cables": types} | keys,
    )


@pytest.mark.parametrize("seed", range(int(os.environ.get("SITES", 12))))
def test_any_site_ends_in_a_valid_layout_or_a_reasoned_refusal(seed):
    rng = np.random.default_rng(seed)
    cells = np.column_stack(np.divmod(rng.permutation(16)[:11], 4))
    xy = 950 * (cells + rng.uniform(-0.2, 0.2, cells.shape) * (seed % 4 > 0))
    rules = {
        "spacing_m": rng.choice([0, 20, 50]),
        "min_angle_deg": rng.choice([0, 10, 25]),
        "max_slope_deg": rng.choice([6, 9, 30]),
        "detours": rng.random() < 0.8,
        "topology": rng.choice(["branched", "strings", "rings", "optional-rings"]),
    }
    study = gk.make_study(
        xy[1:],
        xy[:1],
        objective=rng.choice(["life-cycle", "investment", "length"]),
        configuration=[
            ["buried"],
            ["lazy-wave"],
            ["lazy-wave", "fully-suspended"],
            ["fully-suspended"],
        ][rng.integers(4)],
        cables=CABLES,
        depth=PeaksSeabed((0, 0, 2850, 2850), 90, 45),
        voltage_kv=33,
        generators={"wind": wind(7)},
        scenarios=[{"weight": 1, "wind_speed": 10, "wind_direction": 20}],
        economics=ECONOMICS | {"switching_hours": 10},
        rules=rules,
        **random_ground(rng, 2850),
    )
    try:
        result = gk.plan(study, method="search", iterations=400_000)
    except gk.NoLayoutError as refusal:
        if "no valid layout was found" not in str(refusal):
            assert "In the way: " in str(refusal) or "only one can reach" in str(refusal)
            return
        try:
            result = gk.plan(study, time_limit=20, gap=0.5)
        except gk.NoLayoutError as settled:
            assert "the solver proved" in str(settled)
            return
    checked = gk.evaluate(study, result)
    assert (checked.violations, checked.value) == ([], pytest.approx(result.value))


@pytest.mark.parametrize("detours", [True, False])
def test_feeders_that_round_one_corner_fan_out_side_by_side(detours):
    turbines = [(3000 + 400 * n, 3000 - 700 * n) for n in range(4)]
    rules = {"spacing_m": 40, "min_angle_deg": 8, "detours": detours}
    study = plain_study(
        turbines, (0, 3000), exclusions=[shapely.box(1000, 500, 1500, 9000)], rules=rules
    )
    shared = gk.evaluate(study, nx.star_graph(["OSS1", *study.turbines]))
    assert sum("come within 40 m of each other" in each for each in shared.violations) == 6
    result = gk.plan(study, **QUICK)
    gate = shapely.LineString([(1250, 500), (1250, -1000)])
    passing = sorted(
        500 - (shapely.LineString(route) & gate).y
        for *_, route in result.layout.edges(data="route")
    )
    assert all(39.9 < outer - inner < 250 for inner, outer in itertools.pairwise(passing))
    assert result.value < 1.1 * shared.value


def test_a_cable_leaves_between_the_moorings_and_a_turbine_may_have_its_own_heading():
    study = plain_study(
        [{"x": -1500, "y": 0}, {"x": 0, "y": 1500, "heading": 0}], moorings=MOORINGS
    )
    straight = nx.DiGraph(
        [
            (turbine, "OSS1", {"route": [xy, (0, 0)]})
            for turbine, xy in (("T1", (-1500, 0)), ("T2", (0, 1500)))
        ]
    )
    assert gk.evaluate(study, straight).violations == [
        "cable T1-OSS1 leaves within 30 degrees of the moorings of T1",
        "cable T1-OSS1 comes within 50 m of the moorings of T1",
    ]
    layout = gk.plan(study, **QUICK).layout
    way_m = 100 + (400 - 100 * np.cos(np.pi / 6)) + np.hypot(1100, 50)
    assert layout.edges["T1", "OSS1"]["route_km"] == pytest.approx(way_m / 1000, rel=2e-3)
    assert len(layout.edges["T2", "OSS1"]["route"]) == 2


def test_a_suspended_cable_is_offered_only_where_the_straight_line_is_clear():
    both = ["lazy-wave", {"kind": "fully-suspended", "margin": 1}]
    study = plain_study([(-1500, 0), (1500, 0)], moorings=MOORINGS, configuration=both, depth=100)
    kinds = dict(gk.plan(study, **QUICK).cable_schedule()[["from", "configuration"]].values)
    assert kinds == {"T1": "lazy-wave", "T2": "fully-suspended"}
    study.configurations = both[1:]
    with pytest.raises(
        gk.NoLayoutError, match=r"joins T1 to .* In the way: the moorings of T1"
    ) as refusal:
        gk.plan(study, **QUICK)
    assert refusal.value.proven


def test_a_turbine_on_steep_ground_is_named_with_it_unless_its_cable_can_hang():
    study = plain_study(
        [(250, 0), (2000, 900)], (2000, 0), depth=Cone(), rules={"max_slope_deg": 8}
    )
    with pytest.raises(gk.NoLayoutError, match=r"joins T1 to .* ground steeper than 8 degrees"):
        gk.plan(study, **QUICK)
    study.configurations = ["buried", "fully-suspended"]
    assert gk.plan(study, **QUICK).layout.edges["T1", "OSS1"]["configuration"] == "fully-suspended"


def test_a_bad_crossing_is_named():
    lines = [
        {"geometry": shapely.LineString([(500, -9000), (500, 9000)]), "name": "gas", "cost": 1}
    ]
    study = plain_study(
        [(1000, 1000)], crossable_lines=[lines[0] | {"min_angle_deg": 60, "straight_m": 100}]
    )
    bent = nx.DiGraph([("T1", "OSS1", {"route": [(1000, 1000), (550, 550), (0, 0)]})])
    assert gk.evaluate(study, bent).violations == [
        "cable T1-OSS1 crosses gas at 45.0 degrees, under 60",
        "cable T1-OSS1 bends 71 m from its crossing of gas, and must run straight for 100 m",
    ]


def test_the_outputs_show_the_ground_and_the_bound_says_what_it_assumes(tmp_path):
    study = gk.load_example("seabed-30")
    result = gk.plan(study, gap=0.05)
    assert "costs no less than on the least-cost route" in result.bound_covers
    result.save(tmp_path)
    result.save(tmp_path / "layout.dxf")
    loaded, schedule = gk.load_result(tmp_path), result.cable_schedule()
    assert nx.utils.graphs_equal(with_ties(loaded), with_ties(result))
    weighted_km = (
        schedule.route_km
        + 0.4 * schedule.factor_1_4_km
        + schedule.factor_2_km
        + 2 * schedule.factor_3_km
    )
    assert list(weighted_km) == pytest.approx(
        list(schedule.ground_factor * schedule.route_km), abs=2e-3
    )
    materials = result.bill_of_materials().set_index("type")
    assert materials.purchase["crossing of gas pipeline"] == 400_000 * schedule.crossings.sum() > 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(part in page for part in ('id="profiles"', 'id="crossings"', "boulder field: "))
    assert gk.evaluate(study, tmp_path / "layout.gpkg").value == pytest.approx(result.value)
