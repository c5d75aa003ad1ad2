"""Bends the feeders of a layout round the cables that they would cross."""

import numpy as np

from geo.geometry.crossings import crossing_pairs
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def with_bent_feeders(problem: Problem, chosen: np.ndarray) -> Tree | None:
    """The layout of the `chosen` cables with no feeder crossing anything, if that can be had."""
    tree, cables = problem.tree_of(chosen), problem.cables
    if len(
        crossing_pairs(
            [cables.routes[cable] for cable in chosen[problem.constraints.unlisted[chosen]]]
        )
    ):
        return None
    built = np.zeros(len(cables.ends), bool)
    built[chosen] = True
    clashing = problem.conflicts[built[problem.conflicts].all(axis=1)]
    blocked = np.flatnonzero(np.isin(chosen, clashing) & problem.bendable[chosen])
    if not len(blocked):
        return tree
    routes = [cables.routes[cable] for cable in chosen]
    router, rigid = problem.farm.router, np.flatnonzero(~problem.bendable[chosen])
    # Shortest ways to one substation never cross each other, so feeders are bent all at once.
    bent = router.around(cables.ends[chosen[blocked]], [routes[turbine] for turbine in rigid])
    detours = {}
    for turbine, route in zip(blocked.tolist(), bent, strict=True):
        if route is None:
            return None
        routes[turbine] = detours[turbine] = route
    # Those to different substations can, and then one gives way to all the rest.
    feeders = np.flatnonzero(problem.bendable[chosen])
    for clash in feeders[crossing_pairs([routes[turbine] for turbine in feeders])].tolist():
        for turbine in clash:
            others = routes[:turbine] + routes[turbine + 1 :]
            if (route := router.around(cables.ends[chosen[[turbine]]], others)[0]) is not None:
                routes[turbine] = detours[turbine] = route
                break
        else:
            return None
    return Tree(tree.parent, detours)
