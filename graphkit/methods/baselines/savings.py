"""The Esau-Williams savings heuristic."""

import heapq
from collections import defaultdict

from graphkit.methods.baselines.finishing import best_tree
from graphkit.methods.baselines.forest import Forest, Group
from graphkit.methods.baselines.limits import Limits
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem

# What a missing feeder counts as, so that a group without one is linked before any other.
_NO_FEEDER_M = 1e9


def esau_williams_tree(problem: Problem) -> Tree:
    modes = (False, True) if problem.bendable.any() else (False,)
    forests = [Forest(Limits(problem, bending)) for bending in modes]
    for forest in forests:
        merge_by_savings(forest, only_if_needed=False)
    return best_tree(forests)


def merge_by_savings(forest: Forest, only_if_needed: bool) -> None:
    """Feed every group, then replace feeders by links, best saving first.

    With `only_if_needed`, only a group without a feeder or with one over the limit is linked.
    """
    changed = True
    while changed:
        for group in forest.groups():
            forest.feed(group)
        changed = _merge(forest, only_if_needed)


def _merge(forest: Forest, only_if_needed: bool) -> bool:
    """One pass over the links. Says whether any was laid."""
    limits, laid_before = forest.limits, set(forest.laid)
    queue: list[tuple[float, int, int, int]] = []
    # Steps, by the feeder that is in their way.
    waiting: dict[int | None, list[tuple[float, int, int, int]]] = defaultdict(list)

    def feeder_m(group: Group) -> float:
        return _NO_FEEDER_M if group.feeder is None else limits.length_m[group.feeder]

    def needed(group: Group) -> bool:
        return group.feeder is None or forest.degree[group.home] > limits.max_feeders[group.home]

    def offer(turbines: list[int], group: Group) -> None:
        saved_m, at_any_cost = feeder_m(group), needed(group)
        for turbine in turbines if at_any_cost or not only_if_needed else ():
            for cable, other in limits.links[turbine]:
                extra_m = limits.length_m[cable] - saved_m
                if forest.group_of[other] is not group and (extra_m < 0 or at_any_cost):
                    heapq.heappush(queue, (extra_m, cable, turbine, other))

    for group in forest.groups():
        offer(group.members, group)
    while queue:
        extra_m, cable, turbine, other = step = heapq.heappop(queue)
        tail, head = forest.group_of[turbine], forest.group_of[other]
        outdated = extra_m != limits.length_m[cable] - feeder_m(tail)
        if outdated or head.feeder is None or not forest.may_join(cable, tail, head):
            continue
        spare = forest.degree[tail.home] > limits.min_feeders[tail.home]
        if not (needed(tail) or (spare and extra_m < 0 and not only_if_needed)):
            continue
        if forest.blocked[cable]:
            in_the_way = forest.laid.intersection(limits.rivals(cable).tolist()) - {tail.feeder}
            if in_the_way:
                waiting[min(in_the_way)].append(step)
                continue
        for freed in waiting.pop(tail.feeder, ()):
            heapq.heappush(queue, freed)
        was_fed = tail.feeder is not None
        forest.join(cable, tail, head)
        offer(tail.members, head)
        if not was_fed:
            # Its neighbours can now reach a feeder through it.
            for near in {near for member in tail.members for _, near in limits.links[member]}:
                if forest.group_of[near].feeder is None:
                    offer([near], forest.group_of[near])
    return forest.laid != laid_before
