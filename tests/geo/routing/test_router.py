"""Routes against lengths worked by hand and against a full visibility graph."""

import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely import LineString, Point, Polygon, box

from geo.geometry.crossings import crossing_pairs
from geo.routing.area import allowed_area
from geo.routing.router import Router

ELL = Polygon([(0, 0), (2000, 0), (2000, 1000), (1000, 1000), (1000, 2000), (0, 2000)])
ROW = [(0, 0), (1000, 0), (2000, 0)]


def router(xy, boundary=None, exclusions=None, clearance_m=0, detours=True):
    xy = np.array(xy, float)
    return Router(xy, allowed_area(boundary, exclusions, xy), clearance_m, detours)


def length(route):
    return LineString(route).length


def faults(routing, routes, pairs):
    """All that the router finds wrong, as (route, kind, node or -1)."""
    wrong = {
        "ends": routing.misses_ends(routes, pairs),
        "area": routing.leaves_area(routes),
        "bend": [not routing.detours and routing.bends_freely(route) for route in routes],
    }
    found = [(route, kind, -1) for kind, mask in wrong.items() for route in np.flatnonzero(mask)]
    return sorted(
        found + [(i, "clearance", node) for i, node in routing.passes_close(routes, pairs)]
    )


def test_round_the_corner_of_a_concave_boundary():
    (route,) = router([(1400, 700), (700, 1400)], ELL, detours=False).shortest([(0, 1)])
    assert route.tolist() == [[1400, 700], [1000, 1000], [700, 1400]]


@pytest.mark.parametrize("as_hole", [True, False])
def test_round_the_near_side_of_an_obstacle(as_hole):
    obstacle = box(400, -900, 600, 300)
    site = (box(-50, -1000, 1050, 1000) - obstacle, None) if as_hole else (None, obstacle)
    (route,) = router([(0, 0), (1000, 0)], *site).shortest([(0, 1)])
    assert length(route) == pytest.approx(500 + 200 + 500)


def test_round_a_buffered_wreck_follows_tangents_and_arc():
    (route,) = router(ROW[::2], exclusions=Point(1000, 0).buffer(500, 64)).shortest([(0, 1)])
    assert length(route) == pytest.approx(2 * math.sqrt(1000**2 - 500**2) + 500 * math.pi / 3, 1e-4)


def test_round_a_node_is_barely_longer_than_round_its_circle():
    (route,) = router(ROW, clearance_m=50).shortest([(0, 2)])
    circle_m = 2 * math.sqrt(1000**2 - 50**2) + 2 * 50 * math.asin(0.05)
    assert circle_m <= length(route) <= 2 * math.hypot(1000, 50 / math.cos(math.pi / 8)) + 0.01
    assert LineString(route).distance(Point(1000, 0)) >= 49.99


def test_a_node_in_the_way_matters_only_with_clearance():
    assert router(ROW).shortest([(0, 2)])[0].tolist() == [[0, 0], [2000, 0]]
    assert router(ROW, clearance_m=50, detours=False).shortest([(0, 2)]) == [None]


def test_without_detours_a_route_bent_by_the_area_must_still_keep_clear():
    xy = [(1400, 700), (700, 1400), (980, 980)]
    assert router(xy, ELL, clearance_m=50, detours=False).shortest([(0, 1)]) == [None]
    (route,) = router(xy, ELL, clearance_m=50).shortest([(0, 1)])
    assert LineString(route).distance(Point(xy[2])) >= 49.99


@pytest.mark.parametrize("outside_m", [0, 0.03])
def test_nodes_on_the_boundary_are_joined_along_it(outside_m):
    xy = [(2000, 1000), (1000 + outside_m, 1500), (1500, 1000 + outside_m)]
    routes = router(xy, ELL).shortest([(0, 1), (0, 2), (2, 1)])
    assert [length(route) for route in routes] == pytest.approx([1500, 500, 1000], abs=0.01)


def test_a_substation_outside_the_boundary_is_reached_by_a_small_approach():
    xy = np.array([(500, 500), (500, -100)], float)
    assert length(router(xy, ELL).shortest([(0, 1)])[0]) == 600
    # A triangle, 100 m high, whose sides are four times that.
    added_m2 = allowed_area(ELL, None, xy).area - ELL.area
    assert added_m2 == pytest.approx(100 * math.sqrt(400**2 - 100**2), 0.01)


def test_an_approach_opens_no_exclusion_zone():
    zone = box(450, -60, 550, -40)
    (route,) = router([(500, 500), (500, -100)], ELL, zone).shortest([(0, 1)])
    assert length(route) == pytest.approx(math.hypot(50, 40) + 20 + math.hypot(50, 540))


def test_no_route_across_a_barrier_or_from_inside_a_zone():
    xy = [(100, 500), (900, 500), (490, 100), (510, 100)]
    cut = router(xy, box(0, 0, 1000, 1000), box(450, -10, 550, 1010))
    assert cut.shortest([(0, 1), (0, 2), (2, 3)]) == [None] * 3
    assert router(xy, box(0, 0, 1000, 1000), box(-9, -9, 2000, 2000)).shortest([(0, 1)]) == [None]


def test_no_area_without_boundary_or_exclusions():
    assert allowed_area(None, Polygon(), np.zeros((1, 2))) is None


@pytest.mark.parametrize("seed", range(6))
def test_shortest_routes_equal_those_of_the_full_visibility_graph(seed):
    rng = np.random.default_rng(seed)
    star = rng.uniform(2000, 5000, 14) * np.exp(2j * np.pi * np.arange(14) / 14)
    boundary = Polygon(np.column_stack([star.real, star.imag]))
    pipes = [LineString(at + rng.normal(0, 500, (3, 2))) for at in rng.uniform(-3e3, 3e3, (9, 2))]
    zones = shapely.union_all(shapely.buffer(pipes, 60, quad_segs=1))
    area = boundary - zones
    xy = rng.uniform(-4000, 4000, (60, 2))
    xy = xy[shapely.contains_xy(area, xy)][:12]

    points = np.vstack([xy, shapely.get_coordinates(area)])
    legs = np.array(list(combinations(range(len(points)), 2)))
    lines, loose = shapely.linestrings(points[legs]), area.buffer(1e-6)
    shapely.prepare(loose)
    clear = shapely.covers(loose, lines)
    graph = nx.empty_graph(len(xy))
    graph.add_weighted_edges_from(zip(*legs[clear].T, shapely.length(lines[clear]), strict=True))
    distances_m = [nx.single_source_dijkstra_path_length(graph, i) for i in range(len(xy))]

    pairs = list(combinations(range(len(xy)), 2))
    routing = router(xy, boundary, zones, detours=False)
    for (i, j), route in zip(pairs, routing.shortest(pairs), strict=True):
        assert (route is None) == (j not in distances_m[i])
        if route is not None:
            assert length(route) == pytest.approx(distances_m[i][j], abs=0.01)
            assert faults(routing, [route], [(i, j)]) == []


STRING = [(0, 0), (800, 0), (400, -900), (400, 0), (400, 300)]


def cables_of(xy, pairs):
    return [np.array([xy[i], xy[j]], float) for i, j in pairs]


def test_a_detour_rounds_the_end_of_a_string_and_does_not_slip_through_a_turbine():
    (route,) = router(STRING).around([(0, 1)], cables_of(STRING, [(2, 3), (3, 4)]))
    assert length(route) == pytest.approx(1000, abs=0.2)
    assert 0.045 < LineString(route).distance(Point(STRING[4])) < 0.08


def test_a_detour_does_not_slip_through_a_bend():
    bent = np.array([(400, -900), (500, 0), (400, 300)], float)
    (route,) = router(STRING).around([(0, 1)], [bent])
    assert length(route) == pytest.approx(1000, abs=0.2)


def test_a_detour_is_the_same_whatever_else_is_laid_and_after_pickling():
    xy = [*STRING, (5000, 0), (5000, 900)]
    routing, cables = router(xy, clearance_m=50), cables_of(xy, [(2, 3), (3, 4), (5, 6)])
    (first,) = routing.around([(0, 1)], cables[:2])
    (second,) = pickle.loads(pickle.dumps(routing)).around([(1, 0)], cables[::-1])
    assert first.tolist() == second[::-1].tolist()


def test_no_detour_beyond_the_length_asked_or_past_a_string_that_spans_the_area():
    cables = cables_of(STRING, [(2, 3), (3, 4)])
    short, enough = router(STRING).around([(0, 1), (0, 1)], cables, np.array([999, 1001]))
    assert short is None and enough is not None
    assert router(STRING, box(0, -900, 800, 300)).around([(0, 1)], cables) == [None]


@pytest.mark.parametrize("clearance_m", [0, 50])
@pytest.mark.parametrize("seed", range(5))
def test_feeders_laid_one_by_one_through_a_maze_all_arrive_and_never_cross(seed, clearance_m):
    rng = np.random.default_rng(seed)
    xy = np.array([*np.ndindex(9, 9), (1.5, 2.5)]) * 700.0 + (4e5, 6e6)
    strings, pairs = nx.utils.UnionFind(range(81)), []
    for u, v in rng.permutation(nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9)).edges):
        one, other = strings[u], strings[v]
        if one != other and strings.weights[one] + strings.weights[other] <= 8:
            strings.union(u, v)
            pairs.append((u, v))
    routing, cables = router(xy, clearance_m=clearance_m), cables_of(xy, pairs)
    for string in strings.to_sets():
        pairs.append((max(string), 81))
        cables += routing.around(pairs[-1:], cables)
    assert max(map(len, cables)) > 3
    assert not len(crossing_pairs(cables))
    assert faults(routing, cables, pairs) == []


def test_faults_name_each_kind():
    xy = [(1400, 700), (700, 1400), (500, 500), (200, 200), (800, 800)]
    routes = {
        (0, 1): [(1400, 700), (1000, 1000), (700, 1400)],
        (1, 0): [(700, 1400), (1400, 700)],
        (3, 4): [(200, 200), (800, 800)],
        (2, 3): [(500, 500), (200, 200.1)],
        (3, 2): [(200, 200), (200, 500), (500, 500)],
        (2, 4): [(500, 500.04), (650, 650), (800, 800)],
    }
    lines, pairs = [np.array(route, float) for route in routes.values()], list(routes)
    always = [(1, "area", -1), (2, "clearance", 2), (3, "ends", -1)]
    assert faults(router(xy, ELL, clearance_m=50), lines, pairs) == always
    strict = router(xy, ELL, clearance_m=50, detours=False)
    assert faults(strict, lines, pairs) == [*always, (4, "bend", -1)]


def test_straight_routes_do_not_load_the_compiler():
    script = (
        "import sys, shapely; from geo.routing.router import Router;"
        "from geo.geometry.crossings import *;"
        "routes = Router([(1, 1), (8, 8)], shapely.box(0, 0, 9, 9), 1, True).shortest([(0, 1)]);"
        "crossing_pairs(routes); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_many_threads_may_check_routes_against_one_area():
    rng = np.random.default_rng(0)
    router = Router(rng.uniform(-500, 500, (5, 2)), shapely.Point(0, 0).buffer(1000, 64), 0, True)
    routes = list(rng.uniform(-1100, 1100, (300, 3, 2)))
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(router.leaves_area, [routes] * 200))
    outside = [np.hypot(*route.T).max() > 1000 for route in routes]
    assert all(answer.tolist() == outside for answer in answers)
