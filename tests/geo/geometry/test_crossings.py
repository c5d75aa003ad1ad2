"""Crossing is passing from one side to the other; everything short of that is allowed."""

import runpy
from itertools import combinations

import numpy as np
import pytest
import shapely

from geo.geometry.crossings import crossing_pairs
from tests.paths import SHARED

REFEREE = SHARED / "referee.py"
EAST = [(0, 0), (1000, 0)]
PEAK = [(0, 0), (500, 500), (1000, 0)]

CASES = {
    "x": (EAST, [(500, -100), (500, 100)], True),
    "apart": (EAST, [(500, 10), (500, 100)], False),
    "shared end": (EAST, [(0, 0), (500, 100)], False),
    "ends on the other": (EAST, [(500, 0), (500, 100)], False),
    "ends 8 mm beyond": (EAST, [(500, -0.008), (500, 100)], False),
    "ends 5 cm beyond": (EAST, [(500, -0.05), (500, 100)], True),
    "overlap": (EAST, [(500, 0), (1500, 0)], False),
    "the same": (PEAK, PEAK, False),
    "row rounded to 1 cm": (EAST, [(300, 0.007), (700, -0.007)], False),
    "row rounded to 1 m": (EAST, [(300, 0.5), (700, -0.5)], True),
    "bounces off": (EAST, [(400, 100), (500, 0), (600, 100)], False),
    "through at a bend": (EAST, [(400, 100), (500, 0), (400, -100)], True),
    "through at a repeated point": (EAST, [(400, 100), (500, 0), (500, 0), (400, -100)], True),
    "along and back": (EAST, [(100, 100), (200, 0), (700, 0), (800, 100)], False),
    "along and through": (EAST, [(100, 100), (200, 0), (700, 0), (800, -100)], True),
    "along from a shared end": (EAST, [(0, 0), (700, 0), (800, -100)], False),
    "through and back": (EAST, [(400, 100), (500, -100), (600, 100)], True),
    "nested at a corner": (PEAK, [(200, 0), (500, 500), (800, 0)], False),
    "swapped at a corner": (PEAK, [(200, 0), (500, 500), (1200, 0)], True),
    "shared end and a later crossing": (EAST, [(0, 0), (400, 100), (600, -100)], True),
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("origin", [(0, 0), (431_000.37, 6_152_000.81)])
def test_worked_cases_in_any_order_and_direction(name, origin):
    one, other, crosses = CASES[name]
    one, other = np.add(one, origin, dtype=float), np.add(other, origin, dtype=float)
    for routes in ([one, other], [other, one], [one[::-1], other], [other[::-1], one]):
        assert crossing_pairs(routes).tolist() == ([[0, 1]] if crosses else [])


def test_pairs_between_two_lists_index_each_list():
    rows = [np.array([(0, y), (100, y)], float) for y in (0, 50, 500)]
    posts = [np.array([(x, -10), (x, 60)], float) for x in (-20, 30)]
    assert crossing_pairs(rows, posts).tolist() == [[0, 1], [1, 1]]
    assert crossing_pairs(rows, []).shape == crossing_pairs([]).shape == (0, 2)


def test_routes_in_general_position_cross_where_shapely_says():
    rng = np.random.default_rng(0)
    routes = [rng.uniform(0, 1e5, 2) + rng.normal(0, 1e4, (k, 2)) for k in rng.integers(2, 6, 300)]
    lines = [shapely.LineString(route) for route in routes]
    expected = np.argwhere(np.triu(shapely.crosses(np.array(lines)[:, None], lines), 1))
    assert len(expected) > 1000
    assert crossing_pairs(routes).tolist() == expected.tolist()


@pytest.mark.skipif(not REFEREE.exists(), reason="needs the shared folder")
@pytest.mark.parametrize("decimals", [0, 2, 9])
def test_no_crossing_that_the_referee_sees_is_missed_on_rounded_grids(decimals):
    routes_cross = runpy.run_path(str(REFEREE))["routes_cross"]
    rng = np.random.default_rng(decimals)
    points = 560 * (np.arange(7)[:, None] + 1j * np.arange(3)).ravel() * np.exp(0.4j) + 4e5 + 6e6j
    xy = np.column_stack([points.real, points.imag]).round(decimals)
    routes = [xy[rng.choice(len(xy), k, replace=False)] for k in rng.integers(2, 4, 70)]
    lines = [shapely.LineString(route) for route in routes]
    theirs = {
        (i, j)
        for i, j in combinations(range(len(lines)), 2)
        if lines[i].distance(lines[j]) <= 0.005 and routes_cross(lines[i], lines[j])
    }
    ours = set(map(tuple, crossing_pairs(routes).tolist()))
    assert theirs <= ours
    assert len(ours) <= 1.03 * len(theirs)
