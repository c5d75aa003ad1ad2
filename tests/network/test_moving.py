"""A moved study is the study that one would have made there, with the user's edits."""

import numpy as np
import pandas as pd
import pytest
import shapely

import graphkit as gk
from tests.farms import CABLES, ECONOMICS, wind

GRID = 800.0 * np.column_stack(np.divmod(np.arange(20), 4))
QUICK = {"method": "search", "iterations": 20_000}


def made(xy=GRID, **keys):
    x, y = np.reshape(np.meshgrid(*[np.linspace(-2000, 6000, 9)] * 2), (2, -1))
    return gk.make_study(
        xy,
        [(-700, 1100)],
        objective="life-cycle",
        cables=CABLES,
        configuration="buried",
        depth=pd.DataFrame({"x": x, "y": y, "depth": 40 + (x + 2 * y) / 500}),
        voltage_kv=33,
        generators={"wind": wind(5)},
        scenarios=[{"weight": 1, "wind_speed": 9, "wind_direction": 270}],
        economics=ECONOMICS,
        exclusions=[shapely.box(1000, 1000, 1300, 1300)],
        **keys,
    )


def lengths(study):
    return {frozenset((u, v)): km for u, v, km in study.graph.edges(data="length_km")}


def test_candidates_depths_and_wakes_follow():
    study, xy = made(), GRID + np.random.default_rng(0).uniform(-180, 180, GRID.shape)
    before, moved = lengths(study), study.moved(dict(zip(study.turbines, xy, strict=True)))
    assert lengths(moved) == pytest.approx(lengths(made(xy)))
    assert lengths(moved).keys() != before.keys()
    result = gk.plan(moved, **QUICK)
    fresh = gk.evaluate(made(xy), result)
    assert (fresh.costs, fresh.energy) == (
        pytest.approx(result.costs),
        pytest.approx(result.energy),
    )
    assert lengths(study) == before
    assert study.graph.nodes["T1"]["x"] == 0


def test_the_users_edits_stay_through_several_moves():
    study = made()
    study.graph.remove_edge("T1", "T2")
    study.graph.add_edge("T1", "T20")
    study.graph.edges["T3", "T4"].update(required=True, note="mine")
    study.graph.edges["T5", "T1"]["route"] = [(800, 0), (400, -200), (0, 0)]
    study.crossings.add_edge(("T9", "T10"), ("T19", "T20"))
    study.blocks.append(print)
    moved = study.moved({"T1": (4500, -1500)}).moved({"T1": shapely.Point(-50, 20)})
    assert not moved.graph.has_edge("T1", "T2")
    assert moved.graph.has_edge("T1", "T20")
    assert moved.graph.edges["T3", "T4"] == study.graph.edges["T3", "T4"]
    assert sorted(map(tuple, moved.graph.edges["T1", "T5"]["route"])) == [
        (-50, 20),
        (400, -200),
        (800, 0),
    ]
    assert moved.crossings.has_edge(("T9", "T10"), ("T19", "T20"))
    assert moved.blocks == [print]
    moved.graph.edges["T3", "T4"]["note"], moved.rules.max_feeders = "changed", 3
    assert (study.graph.edges["T3", "T4"]["note"], study.rules.max_feeders) == ("mine", None)


def test_a_warm_start_from_before_the_move_is_routed_anew():
    study = made()
    first = gk.plan(study, **QUICK)
    moved = study.moved({"T7": GRID[6] + 40, "OSS1": (-650, 1000)})
    result = gk.plan(moved, method="search", iterations=1, warm_start=first)
    assert (result.warnings, gk.evaluate(moved, result).violations) == (first.warnings, [])
    assert result.baseline["method"] == "warm-start"
    assert result.value <= result.baseline["value"] == pytest.approx(first.value, rel=0.03)


@pytest.mark.parametrize(
    ("positions", "message"),
    [
        ({"T111": (0, 5)}, "no node 'T111' to move"),
        ({"T1": (np.nan, 5)}, "Give x and y in metres"),
        ({"T1": shapely.Point()}, "Give x and y in metres"),
        ({"T1": ((1, 2), 3)}, "Give x and y in metres"),
        ({"T1": "here"}, "Give x and y in metres"),
        ({"T1": GRID[1]}, "T1 and T2 are on one spot"),
        ({"T1": (1100, 1100)}, "T1 lies inside an exclusion zone"),
        ([(0, 5)], "needs a mapping"),
    ],
)
def test_a_move_that_cannot_be_made_is_named(positions, message):
    with pytest.raises(gk.InputError, match=message):
        made().moved(positions)


def test_a_nodes_own_depth_follows_the_seabed():
    study = made()
    study.graph.nodes["T1"]["depth_m"] = 47
    assert study.moved({"T1": (-500, 0)}).graph.nodes["T1"]["depth_m"] == pytest.approx(46)


def test_a_study_that_is_edited_in_place_keeps_its_heuristic_baseline():
    study = made()
    first = gk.plan(study, **QUICK)
    study.graph.nodes["T7"]["x"] += 40
    assert gk.plan(study, warm_start=first, **QUICK).baseline["method"] == "esau-williams"
