"""Bends the cables of a layout round those that they would cross."""

import numpy as np

from geo.geometry.crossings import crossing_pairs
from geo.geometry.polylines import lengths_m
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def with_detours(problem: Problem, chosen: np.ndarray) -> Tree | None:
    """The layout of the `chosen` cables with nothing crossing, if that can be had."""
    tree, cables, crossings = problem.tree_of(chosen), problem.cables, problem.constraints.crossings
    built = np.zeros(len(cables), bool)
    built[chosen] = True
    crossed = np.isin(chosen, crossings[built[crossings[:, 0]] & built[crossings[:, 1]]])
    if not crossed.any():
        return tree
    if not problem.farm.rules.detours:
        return None
    routes, ends = [cables.routes[cable] for cable in chosen], cables.ends[chosen]
    router, is_feeder = problem.farm.router, problem.bendable[chosen]
    # Shortest ways to one substation never cross each other, so feeders are bent all at once.
    blocked = np.flatnonzero(crossed & is_feeder)
    bent = router.around(ends[blocked], [routes[turbine] for turbine in np.flatnonzero(~is_feeder)])
    for turbine, route in zip(blocked, bent, strict=True):
        if route is None:
            return None
        routes[turbine] = route
    # Of two cables that still cross, one gives way to all the rest.
    fixed, suspects = (cables.drawn | cables.existing)[chosen], np.flatnonzero(crossed | is_feeder)
    for clash in suspects[crossing_pairs([routes[turbine] for turbine in suspects])]:
        ways = {
            turbine: route
            for turbine in clash[~fixed[clash]]
            for route in router.around(ends[[turbine]], routes[:turbine] + routes[turbine + 1 :])
            if route is not None
        }
        if not ways:
            return None
        turbine = min(ways, key=lambda at: np.diff(lengths_m([routes[at], ways[at]]))[0])
        routes[turbine] = ways[turbine]
    detours = {
        turbine: route if ends[turbine, 0] == turbine else route[::-1]
        for turbine, route in enumerate(routes)
        if route is not cables.routes[chosen[turbine]]
    }
    return Tree(tree.parent, detours)
