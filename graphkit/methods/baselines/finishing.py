"""From a forest to a whole layout, with blocked feeders bent round the other cables."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from geo.geometry.polylines import lengths_m
from graphkit.methods.baselines.forest import Forest, Group
from graphkit.methods.baselines.trees import rooted, spanning_cables
from graphkit.network.cables import measured_cables
from graphkit.network.tree import Tree
from graphkit.rules.registry import allowed_options


class Score(NamedTuple):
    """Lower is better."""

    faults: int
    length_m: float


def score_of(forest: Forest, substation: int | None = None) -> Score:
    """The groups without a feeder and the feeders out of limits, then the length before detours."""
    limits = forest.limits
    nodes = set(limits.max_feeders) if substation is None else {substation}
    faults = sum(group.feeder is None for group in forest.groups() if group.home in nodes)
    for node in nodes:
        feeders = forest.degree[node]
        faults += int(
            max(0, feeders - limits.max_feeders[node], limits.min_feeders[node] - feeders)
        )
    cables = (c for c in forest.laid if forest.group_of[limits.ends[c][0]].home in nodes)
    return Score(faults, math.fsum(limits.length_m[cable] for cable in cables))


def best_tree(forests: Iterable[Forest]) -> Tree:
    """Finish each forest, and return the layout with the best score."""
    return min(map(_finished, forests), key=lambda scored: scored[0])[1]


def _finished(forest: Forest) -> tuple[Score, Tree]:
    limits, problem = forest.limits, forest.limits.problem
    faults = score_of(forest).faults
    cables, detours = set(forest.laid), {}
    blocked = _blocked_feeders(forest) if limits.bending else {}
    cables.difference_update(blocked)
    routes = [problem.cables.routes[cable] for cable in sorted(cables)]
    for cable, group in blocked.items():
        if found := _detour(forest, group, routes):
            cable, route = found
            detours[cable] = route
        else:
            faults += 1
        cables.add(cable)
        routes.append(detours.get(cable, problem.cables.routes[cable]))
    # A group that found no feeder is joined by its shortest cable, whatever rule that breaks.
    parent = rooted(problem, spanning_cables(problem, sorted(cables)))
    tree = Tree(parent, {limits.ends[cable][0]: route for cable, route in detours.items()})
    return Score(faults, float(lengths_m(routes).sum())), tree


def _blocked_feeders(forest: Forest) -> dict[int, Group]:
    """The feeders that must give way, shortest first. Of two feeders, the longer gives way."""
    problem, length_m = forest.limits.problem, forest.limits.length_m
    built = np.zeros(len(problem.cables.routes), bool)
    built[list(forest.laid)] = True
    blocked: set[int] = set()
    for crossing in problem.conflicts[built[problem.conflicts].all(axis=1)].tolist():
        bendable = [cable for cable in crossing if problem.bendable[cable]]
        if bendable and blocked.isdisjoint(crossing):
            blocked.add(max(bendable, key=length_m.__getitem__))
    return {
        cable: forest.group_of[forest.limits.ends[cable][0]]
        for cable in sorted(blocked, key=length_m.__getitem__)
    }


def _detour(forest: Forest, group: Group, laid: list[np.ndarray]) -> tuple[int, np.ndarray] | None:
    """The feeder and route by which a group gets round the cables laid most shortly."""
    problem, farm = forest.limits.problem, forest.limits.problem.farm
    feeders = [
        cable
        for cable in forest.feeders_for(group)
        if cable == group.feeder
        or (
            group.feeder not in forest.required
            and problem.bendable[cable]
            and not forest.blocked[cable]
        )
    ]
    longest_m = np.inf
    routes = farm.router.around(problem.cables.ends[feeders[:1]], laid)
    # The first is usually the best, and knowing its length cuts the other searches short.
    if routes and routes[0] is not None:
        longest_m = lengths_m([routes[0]])[0]
    feeders = feeders[:1] + [c for c in feeders[1:] if forest.limits.length_m[c] < longest_m]
    if len(feeders) > 1:
        routes += farm.router.around(problem.cables.ends[feeders[1:]], laid, longest_m)
    found = [(c, route) for c, route in zip(feeders, routes, strict=True) if route is not None]
    if not found:
        return None
    bent = measured_cables(farm, problem.cables.ends[[c for c, _ in found]], [r for _, r in found])
    usable = np.flatnonzero(allowed_options(farm, bent).any(axis=1))
    return found[usable[bent.draped_m[usable].argmin()]] if len(usable) else None
