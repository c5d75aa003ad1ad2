"""Bends the cables of a layout round those that they would cross."""

from dataclasses import replace

import numpy as np

from geo.geometry.crossings import crossing_pairs
from geo.geometry.polylines import lengths_m
from graphkit.methods.fanning import fanned_out
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def with_detours(problem: Problem, chosen: np.ndarray, tree: Tree | None = None) -> Tree | None:
    """The layout of the `chosen` cables with no conflict among them, if that can be had.

    A layout with ties must be given as the `tree` too.
    """
    tree = tree or problem.tree_of(chosen)
    cables, limits = problem.cables, problem.constraints
    built = np.zeros(len(cables), bool)
    built[chosen] = True
    conflicts = problem.conflicts
    crossed = np.isin(chosen, conflicts[built[conflicts[:, 0]] & built[conflicts[:, 1]]])
    if not crossed.any():
        return tree
    if not problem.farm.rules.detours and built[limits.crossings].all(axis=1).any():
        return None
    needs_room = limits.spacing_m or limits.min_angle_deg or problem.farm.ground
    routes = fanned_out(problem, chosen) if needs_room else _uncrossed(problem, chosen, crossed)
    if routes is None:
        return None
    is_forwards = cables.ends[chosen, 0] == tree.ends[:, 0]
    detours = {
        row: route if is_forwards[row] else route[::-1]
        for row, route in enumerate(routes)
        if route is not cables.routes[chosen[row]]
    }
    return replace(tree, routes=detours)


def _uncrossed(
    problem: Problem, chosen: np.ndarray, crossed: np.ndarray
) -> list[np.ndarray] | None:
    cables = problem.cables
    routes, ends = [cables.routes[cable] for cable in chosen], cables.ends[chosen]
    router, is_feeder = problem.farm.router, problem.bendable[chosen]
    # Shortest ways to one substation never cross each other, so feeders are bent all at once.
    blocked = np.flatnonzero(crossed & is_feeder)
    bent = router.around(ends[blocked], [routes[row] for row in np.flatnonzero(~is_feeder)])
    for row, route in zip(blocked, bent, strict=True):
        if route is None:
            return None
        routes[row] = route
    # Of two cables that still cross, one gives way to all the rest.
    fixed, suspects = (cables.drawn | cables.existing)[chosen], np.flatnonzero(crossed | is_feeder)
    for clash in suspects[crossing_pairs([routes[row] for row in suspects])]:
        ways = {
            row: route
            for row in clash[~fixed[clash]]
            for route in router.around(ends[[row]], routes[:row] + routes[row + 1 :])
            if route is not None
        }
        if not ways:
            return None
        row = min(ways, key=lambda at: np.diff(lengths_m([routes[at], ways[at]]))[0])
        routes[row] = ways[row]
    return routes
