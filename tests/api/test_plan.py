"""`plan` from end to end: methods, edits to the graph, and what it refuses."""

import time

import networkx as nx
import numpy as np
import pytest

import graphkit as gk
from graphkit.api.result_maker import ResultMaker
from graphkit.api.run_method import _warm_start
from graphkit.methods.settings import Settings
from graphkit.planning.compilation import Stopwatch
from graphkit.planning.incumbent import Incumbent
from graphkit.planning.schedule import search_and_prove
from graphkit.problem.problem import problem_of
from tests.farms import CABLES, proof_of, small_farm, valid_layouts


def grid(columns=3, rows=3, max_turbines=4, substations=((-1000, 0),), **rules):
    xy = [(1000 * column, 1000 * row) for row in range(rows) for column in range(columns)]
    cables = [{"name": "cable", "max_turbines": max_turbines}]
    return gk.make_study(
        xy,
        list(substations),
        objective="length",
        configuration="buried",
        cables=cables,
        rules=rules,
    )


def searched(study, **settings):
    return gk.plan(study, method="search", **{"iterations": 100_000} | settings)


def test_auto_reaches_and_proves_the_optimum_and_leaves_the_study_alone():
    study = small_farm(7, rules={"max_feeders": 2})
    before, seen = study.copy(), []
    result = gk.plan(study, gap=0, on_progress=seen.append)
    assert result.value == pytest.approx(valid_layouts(study)[0].value, rel=1e-9)
    assert (result.status, result.gap) == ("optimal", pytest.approx(0, abs=1e-8))
    assert result.value == gk.evaluate(study, result).value == result.costs["total"]
    assert nx.utils.graphs_equal(study.graph, before.graph)
    assert seen[-1].value == result.value and seen[-1].bound == result.bound


def test_highs_and_scip_reach_the_same_optimum():
    pytest.importorskip("pyscipopt")
    for study in (grid(4, 3, detours=False, clearance_m=0), small_farm(5, turbines=9)):
        (_, highs), (bounds, scip) = proof_of(study), proof_of(study, solver="scip")
        assert scip == pytest.approx(highs, rel=1e-8) == pytest.approx(max(bounds), rel=1e-7)


def test_a_seed_and_a_budget_repeat_exactly_on_any_number_of_threads():
    study = grid(7, 6, 6)
    runs = [
        searched(study, seed=seed, threads=threads) for seed, threads in ((3, 1), (3, 2), (4, 1))
    ]
    first, again, other = (dict(run.layout.edges) for run in runs)
    assert first == again != other


def test_a_row_in_line_with_its_substation_needs_a_bent_feeder():
    result = gk.plan(grid(4, 1, 2, clearance_m=50), time_limit=20)
    route = np.array(result.layout.edges["T3", "OSS1"]["route"])
    assert 50 <= np.abs(route[:, 1]).max() < 60
    assert result.value == pytest.approx(6.0, abs=0.005)
    with pytest.raises(gk.NoLayoutError, match="solver proved") as raised:
        gk.plan(grid(4, 1, 2, clearance_m=50, detours=False))
    assert raised.value.proven


def test_a_feeder_bends_round_a_string_that_it_would_cross():
    points = {"near": (1000, -300), "next": (1000, 300), "far": (3000, 0)}
    cables = [{"name": "two", "max_turbines": 2}]
    study = gk.make_study(
        points, [(0, 0)], objective="length", configuration="buried", cables=cables
    )
    study.rules.clearance_m = 0
    study.graph.edges["near", "next"]["required"] = True
    result = gk.plan(study, time_limit=20)
    to_turbine = np.hypot(1, 0.3)
    assert result.value == pytest.approx(0.6 + 2 * to_turbine + np.hypot(2, 0.3), abs=1e-4)
    assert 0.6 + to_turbine + 3 < result.bound <= result.value  # the detour is charged for


def test_edits_to_the_graph_count_at_the_next_plan():
    study = grid(2, 1)
    assert searched(study).value == pytest.approx(2)
    study.graph.add_node("new", x=2500, y=0)
    assert searched(study).value == pytest.approx(3.5)
    study.graph.nodes["new"]["x"] = 3000
    assert searched(study).value == pytest.approx(4)
    study.graph.remove_node("new")
    study.graph.remove_edge("T1", "T2")
    assert set(searched(study).layout.edges) == {("T1", "OSS1"), ("T2", "OSS1")}


def test_crossings_follow_the_graph_and_keep_declared_pairs():
    study = grid(2, 2)
    assert study.crossings.has_edge(("T1", "T4"), ("T2", "T3"))
    study.crossings.add_edge(("T2", "T1"), ("T3", "T4"))
    study.graph.nodes["T4"].update(x=300, y=300)
    assert not study.crossings.has_edge(("T1", "T4"), ("T2", "T3"))
    assert study.crossings.has_edge(("T1", "T2"), ("T3", "T4"))


def test_a_baseline_that_breaks_a_rule_is_no_result():
    with pytest.raises(gk.NoLayoutError, match="overloaded: 9 turbines") as raised:
        gk.plan(grid(), method="mst")
    assert not raised.value.proven
    assert raised.value.evaluation.value == pytest.approx(9)


def test_a_function_is_a_method_and_a_warm_start():
    def star(study):
        study.graph.clear_edges()
        return nx.DiGraph((turbine, "OSS1") for turbine in study.turbines)

    study = grid(1, 2)
    assert gk.plan(study, method=star).value == pytest.approx(1 + 2**0.5)
    assert study.graph.number_of_edges() == 3
    best = searched(grid(7, 6, 6), iterations=2_000_000)
    assert searched(grid(7, 6, 6), iterations=1, warm_start=best).value <= best.value
    assert searched(grid(7, 6, 6), iterations=1).value > best.value


def test_a_one_off_cost_decides_the_configuration_of_the_whole_farm():
    suspended = {"kind": "fully-suspended", "installation_days_per_km": 0.5}
    study = small_farm(2, turbines=4, configuration=["lazy-wave", suspended])
    for transport, kind in ((1000, "lazy-wave"), (1e7, "fully-suspended")):
        study.economics.accessory_transport = transport
        result = gk.plan(study, gap=1e-6)
        assert result.value == pytest.approx(valid_layouts(study)[0].value, rel=1e-6)
        assert kind in {kind for *_, kind in result.layout.edges(data="configuration")}
        assert result.status == "optimal"


def require(*cables, **attributes):
    def edit(study):
        for cable in cables:
            study.graph.add_edge(*cable.split("-"), required=True, **attributes)

    return edit


def isolate(study):
    study.graph.remove_edges_from(list(study.graph.edges("T5")))


@pytest.mark.parametrize(
    ("study", "edit", "reason"),
    [
        (grid(7, 6, max_feeders=8), None, "8 feeders of 4 turbines cannot collect 42"),
        (grid(min_feeders=10), None, "needs 10 feeders|cannot fill 10"),
        (grid(), isolate, "joins T5 to a substation"),
        (grid(), require("T1-T5", "T2-T4"), "required cables T1-T5 and T2-T4 cross"),
        (grid(), require("T1-T2", "T2-T5", "T5-T1"), "form a loop"),
        (grid(), require("T1-T2", forbidden=True), "T1-T2 is both required and forbidden"),
        (grid(), require("T1-T2", "T2-T3", "T3-T6", "T6-T9"), "more than any cable carries"),
        (grid(topology="strings"), require("T5-T2", "T5-T4", "T5-T6"), "T5 has 3 required"),
        (grid(max_span_m=1100), require("T1-T5"), "T1-T5 has no route"),
        (
            grid(substations=((-1000, 0), (-1000, 1000))),
            require("T1-OSS1", "T1-OSS2"),
            "join the substations OSS1, OSS2",
        ),
        (small_farm(1, rules={"substation_mw": 45}), None, "take 45 MW, and the turbines have 50"),
        (small_farm(1, ratings_mw=(17,), cables=CABLES[:1]), None, "17 MW, and the largest cable"),
    ],
)
def test_what_cannot_be_met_is_named_before_any_solve(study, edit, reason):
    if edit:
        edit(study)
    with pytest.raises(gk.NoLayoutError, match=reason) as raised:
        gk.plan(study, method="mst")
    # The judge would accept a removed edge, and a link that is bent round another.
    assert raised.value.proven is not (edit is isolate or reason.endswith("cross"))


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ({"method": "serch"}, "Did you mean 'search'"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"gap": 5}, "0.01 is 1%"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"solver": "abacus"}, "abacus"),
        ({"method_options": {"refine": 2}}, "takes no options"),
        ({"warm_start": nx.DiGraph([("T1", "OSS1")])}, "T2 is not connected"),
    ],
)
def test_a_bad_argument_is_named(argument, message):
    with pytest.raises(gk.InputError, match=message):
        gk.plan(grid(), **argument)


def test_a_warm_start_with_the_best_tree_and_dearer_types_is_resized():
    study, quick = (
        small_farm(0, 4, objective="investment"),
        {"method": "search", "iterations": 9000},
    )
    best = gk.plan(study, **quick)
    dear = nx.DiGraph((u, v, {"type": "thick"}) for u, v in best.layout.edges)
    assert gk.evaluate(study, dear).value > best.value
    problem = problem_of(study)
    incumbent = Incumbent(problem, Settings(**quick), time.monotonic(), Stopwatch())
    maker = ResultMaker(study, problem, incumbent)
    _, warm, _ = _warm_start(maker, dear)
    incumbent.offer(warm)
    search_and_prove(incumbent, problem, [warm], is_warm=True)
    assert incumbent.value == pytest.approx(best.value)
