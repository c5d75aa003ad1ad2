"""Which cables are offered."""

import networkx as nx
import numpy as np
import pytest
from shapely import box

import graphkit as gk
from geo.geometry.neighbours import delaunay_pairs
from graphkit.api.study import Study
from graphkit.model.rules import Rules
from graphkit.model.site import Site
from graphkit.network.candidates import add_candidates, candidate_lengths_m, measure_edges


def study_of(turbines, substations=((-700, -300),), site=None, **rules):
    graph = nx.Graph()
    graph.add_nodes_from((i, {"x": x, "y": y}) for i, (x, y) in enumerate(turbines))
    for i, (x, y) in enumerate(substations):
        graph.add_node(f"S{i}", x=x, y=y, kind="substation")
    return Study("farm", "length", graph, [], [], site or Site(), Rules(**rules))


def grid(rows, columns):
    return 1000.0 * np.array(list(np.ndindex(rows, columns)))


def links(study):
    return {(u, v) for u, v in list(candidate_lengths_m(study)) if not isinstance(v, str)}


@pytest.mark.parametrize(
    ("count", "candidates"), [(1, "auto"), (3, "auto"), (12, "auto"), (20, "all")]
)
def test_every_pair_but_those_of_two_substations(count, candidates):
    study = study_of(grid(count, 1), [(0, 900), (0, -900)], clearance_m=0, candidates=candidates)
    assert len(set(candidate_lengths_m(study))) == count * (count - 1) // 2 + 2 * count
    assert study.graph.number_of_edges() == 0


@pytest.mark.parametrize("angle", [0, 0.3, np.pi / 2])
def test_a_single_row_is_linked_to_next_neighbours_only(angle):
    row = 800 * np.arange(20)[:, None] * (np.cos(angle), np.sin(angle))
    assert links(study_of(row.round(2))) == {(i, i + 1) for i in range(19)}


def test_inside_a_grid_a_turbine_reaches_the_eight_around_it():
    reached = set(nx.Graph(links(study_of(grid(9, 9))))[40])
    around, knight_moves = {30, 31, 32, 39, 41, 48, 49, 50}, {21, 23, 29, 33, 47, 51, 57, 59}
    assert around <= reached <= around | knight_moves


def test_both_diagonals_of_a_convex_quadrilateral_but_no_sliver():
    kite = np.array([(0, 0), (10, -4), (20, 0), (10, 5)], float)
    assert len({frozenset(pair) for pair in delaunay_pairs(kite).tolist()}) == 6
    flat = np.array([(0, 0), (10, 1), (20, 0)], float)
    assert sorted(delaunay_pairs(flat).tolist()) == [[0, 1], [1, 2]]


def test_distant_clusters_are_linked_and_the_spanning_tree_is_kept():
    xy = np.random.default_rng(1).uniform(0, 4000, (40, 2))
    xy[20:] += 30_000
    complete = nx.from_numpy_array(np.linalg.norm(xy[:, None] - xy, axis=2))
    shortest = {tuple(sorted(edge)) for edge in nx.minimum_spanning_tree(complete).edges}
    assert shortest <= links(study_of(xy, clearance_m=0))


def test_feeders_go_to_the_three_nearest_substations_and_the_tied_one():
    study = study_of(grid(4, 4), [(-1000 * i, -500) for i in range(1, 6)])
    study.graph.nodes[1]["substation"] = "S4"
    graph = nx.Graph(list(candidate_lengths_m(study)))
    assert {n for n in graph[0] if isinstance(n, str)} == {"S0", "S1", "S2"}
    assert set(graph["S4"]) == {1}


def test_turbines_cut_off_from_the_nearest_substations_get_a_farther_one():
    site = Site(boundary=box(-500, -500, 30_000, 3500) | box(-3000, -500, -1000, 3500))
    study = study_of(grid(4, 4), [(-2000, 0), (-2000, 900), (-2000, 1800), (29_000, 1500)], site)
    graph = nx.Graph(list(candidate_lengths_m(study)))
    assert set(graph) == {*range(16), "S3"} and nx.is_connected(graph)


def test_edges_get_routed_lengths_and_keep_their_attributes():
    study = study_of([(0, 0), (1000, 0)], [(0, 2000)], Site(exclusions=box(400, -900, 600, 300)))
    study.graph.add_edge(0, 1, required=True)
    study.graph.add_edge(0, "S0", route=[(0, 0), (-750, 1000), (0, 2000)])
    measure_edges(study)
    assert study.graph.number_of_edges() == 2
    add_candidates(study)
    assert study.graph.edges[0, 1] == {"required": True, "length_km": pytest.approx(1.2)}
    assert study.graph.edges[0, "S0"]["length_km"] == pytest.approx(2.5)
    assert study.graph.edges[1, "S0"]["length_km"] == pytest.approx(5**0.5)


def test_a_far_turbine_is_linked_to_one_on_its_way_to_the_substation():
    cluster = [(20_000 + 500 * column, 500 * row) for column in range(4) for row in range(4)]
    aside = [(x, y) for x in (8000, 12_000, 16_000) for y in (-1500, 2500)]
    study = gk.make_study(
        [*cluster, *aside, (3000, 10)],
        [(0, 0)],
        objective="length",
        configuration="buried",
        cables=[{"name": "cable", "max_turbines": 8}],
    )
    assert study.graph.has_edge("T1", "T23")
