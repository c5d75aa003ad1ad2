"""The classic heuristics on farms small enough to work by hand, and on random ones."""

import doctest
import math

import networkx as nx
import numpy as np
import pytest

import graphkit as gk
from graphkit.baselines import esau_williams, mst, sweep
from graphkit.model.cables import CableType, Configuration
from graphkit.model.generators import Generators
from graphkit.model.rules import Rules
from graphkit.network.candidates import add_candidates

CONSTRUCTIVE = pytest.mark.parametrize("method", [esau_williams, sweep])
EVERY = pytest.mark.parametrize("method", [mst, esau_williams, sweep])
ARC = [(3000, -1100), (3200, -500), (3300, 400), (3000, 1100)]


def study_of(turbines, capacity, substations=((0, 0),), **rules):
    graph = nx.Graph()
    graph.add_nodes_from((i, {"x": x, "y": y}) for i, (x, y) in enumerate(turbines))
    for i, (x, y) in enumerate(substations):
        graph.add_node(f"S{i}", x=x, y=y, kind="substation")
    cables, laid = [CableType(name="a", max_turbines=capacity)], [Configuration(kind="buried")]
    study = gk.Study("farm", "length", graph, cables, laid, rules=Rules(**rules))
    add_candidates(study)
    return study


def scattered(seed, count=40):
    rng = np.random.default_rng(seed)
    cells = rng.permutation(list(np.ndindex(8, 8)))[:count]
    return (cells - 3.5) * 1000 + rng.uniform(-300, 300, (count, 2))


def test_mst_ignores_capacity_and_the_evaluator_says_so():
    study = study_of([(1000, 0), (2000, 0), (3000, 0)], 2)
    layout = mst(study)
    assert set(layout.edges) == {(0, "S0"), (1, 0), (2, 1)}
    (violation,) = gk.evaluate(study, layout).violations
    assert "overloaded" in violation


def test_mst_is_as_short_as_that_of_the_complete_graph_with_substations_merged():
    xy, substations = scattered(0), np.array([(0, 0), (3000, -3000)])
    complete = nx.from_numpy_array(np.linalg.norm(xy[:, None] - xy, axis=2))
    for i, point in enumerate(xy):
        complete.add_edge(i, "root", weight=np.linalg.norm(substations - point, axis=1).min())
    layout = mst(study_of(xy, 5, substations))
    expected_m = nx.minimum_spanning_tree(complete).size("weight")
    assert 1000 * layout.size("length_km") == pytest.approx(expected_m)


def test_esau_williams_takes_the_greatest_saving_first():
    # 2 -> 1 saves 5000 - 1000 m and 1 -> 0 only 4000 - 600 m, though that link is shorter.
    study = study_of([(3400, 0), (4000, 0), (5000, 0)], 2, clearance_m=0)
    assert set(esau_williams(study).edges) == {(0, "S0"), (1, "S0"), (2, 1)}


@CONSTRUCTIVE
def test_an_arc_is_cut_into_two_pairs(method):
    study = study_of(ARC, 2)
    layout = method(study)
    assert set(layout.edges) == {(0, "S0"), (1, 0), (2, 3), (3, "S0")}
    expected_m = 2 * math.hypot(3000, 1100) + math.hypot(200, 600) + math.hypot(300, 700)
    assert gk.evaluate(study, layout).value == pytest.approx(expected_m / 1000)


@CONSTRUCTIVE
def test_feeder_limits_bind_both_ways(method):
    corner = [(1000, 0), (0, 1000)]
    assert method(study_of(corner, 2, max_feeders=1)).in_degree("S0") == 1
    assert method(study_of(ARC, 4)).in_degree("S0") == 1
    assert method(study_of(ARC, 4, min_feeders=3)).in_degree("S0") == 3


@EVERY
def test_required_and_forbidden_cables(method):
    study = study_of(ARC, 4)
    study.graph.edges[0, 1]["forbidden"] = True
    study.graph.edges[2, "S0"]["required"] = True
    study.graph.edges[1, 3]["required"] = True
    layout = method(study).to_undirected()
    assert layout.has_edge(2, "S0") and layout.has_edge(1, 3) and not layout.has_edge(0, 1)


@CONSTRUCTIVE
def test_mixed_ratings_are_summed(method):
    study = study_of(ARC, 4)
    study.cables = [CableType(name="a", capacity_mw=15)]
    study.generators = Generators(pv={"rated_mw": 5})
    study.turbine_models = {"large": Generators(pv={"rated_mw": 15})}
    study.graph.nodes[0]["model"] = "large"
    layout = method(study)
    assert set(layout.predecessors("S0")) == {0, 3} and nx.ancestors(layout, 3) == {1, 2}


@CONSTRUCTIVE
def test_a_tied_turbine_and_a_full_substation_send_power_to_the_farther_one(method):
    study = study_of(ARC, 2, [(0, 0), (9000, -1500)], max_feeders=1)
    study.graph.nodes[0]["substation"] = "S1"
    layout = method(study)
    assert nx.ancestors(layout, "S1") == {0, 1}
    assert gk.evaluate(study, layout).violations == []


@CONSTRUCTIVE
def test_a_blocked_feeder_is_bent_round_a_required_cable(method):
    study = study_of([(400, -900), (400, 300), (800, 0)], 2, clearance_m=0)
    study.graph.edges[0, 1]["required"] = True
    layout = method(study)
    assert layout.edges[2, "S0"]["length_km"] == pytest.approx(1, abs=1e-3)
    assert gk.evaluate(study, layout).violations == []


@CONSTRUCTIVE
@pytest.mark.parametrize("topology", ["branched", "strings"])
@pytest.mark.parametrize("detours", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_random_farms_get_valid_layouts_no_shorter_than_the_mst(method, topology, detours, seed):
    substations = [(0, 0), (2000, -3000), (-3000, 2000)][: seed + 1]
    rules = {"topology": topology, "detours": detours, "clearance_m": 50 * detours}
    study = study_of(scattered(seed), 4 + seed, substations, **rules)
    checked = gk.evaluate(study, method(study))
    assert checked.violations == []
    assert 1 <= checked.value / mst(study).size("length_km") < 1.7


@EVERY
def test_one_turbine_and_one_that_no_candidate_reaches(method):
    assert list(method(study_of([(900, 0)], 1)).edges) == [(0, "S0")]
    study = study_of(ARC, 4)
    for edge in study.graph.edges(2):
        study.graph.edges[edge]["forbidden"] = True
    with pytest.raises(gk.NoLayoutError, match="joins 2 to a substation"):
        method(study)


@pytest.mark.parametrize("name", gk.baselines.__all__)
def test_the_docstring_examples_run(name):
    (example,) = doctest.DocTestFinder().find(getattr(gk.baselines, name))
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
