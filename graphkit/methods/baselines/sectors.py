"""The sweep heuristic."""

import heapq
import math

import numpy as np

from geo.geometry.polylines import as_complex
from graphkit.methods.baselines.finishing import best_tree, score_of
from graphkit.methods.baselines.forest import Forest
from graphkit.methods.baselines.limits import Limits
from graphkit.methods.baselines.savings import merge_by_savings
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem

_STARTS = 8


def sweep_tree(problem: Problem) -> Tree:
    modes = (False, True) if problem.bendable.any() else (False,)
    return best_tree(_best_sweep(Limits(problem, bending)) for bending in modes)


def _best_sweep(limits: Limits) -> Forest:
    """Try each start at all substations, and then the best start of each substation together."""
    starts = [(i / _STARTS, turn) for i in range(_STARTS) for turn in (1, -1)]
    tried = {start: _swept(limits, dict.fromkeys(limits.min_feeders, start)) for start in starts}
    best = {
        node: min(starts, key=lambda start: score_of(tried[start], node))
        for node in limits.min_feeders
    }
    return min([_swept(limits, best), *tried.values()], key=score_of)


def _swept(limits: Limits, starts: dict[int, tuple[float, int]]) -> Forest:
    forest = Forest(limits)
    for substation, start in starts.items():
        left = _in_ray_order(forest, substation, *start)
        while left:
            sectors = _sectors_needed(forest, substation, left)
            sector = _next_sector(forest, left, math.ceil(len(left) / sectors))
            _wire(forest, sector)
            left = {turbine: rank for turbine, rank in left.items() if turbine not in sector}
    merge_by_savings(forest, only_if_needed=True)
    return forest


def _sectors_needed(forest: Forest, substation: int, left: dict[int, int]) -> int:
    limits, built = forest.limits, forest.degree[substation]
    uncurtailed = math.ceil(sum(limits.rating_mw[turbine] for turbine in left) / limits.rated_mw)
    return max(
        math.ceil(len(left) / limits.per_feeder(left)),
        int(limits.min_feeders[substation]) - built,
        int(min(uncurtailed, limits.max_feeders[substation] - built)),
    )


def _in_ray_order(forest: Forest, substation: int, start: float, turn: int) -> dict[int, int]:
    """A substation's turbines and their ranks, from `start` of a turn past the widest gap."""
    turbines = np.flatnonzero([group.home == substation for group in forest.group_of])
    if not len(turbines):
        return {}
    problem = forest.limits.problem
    hub = as_complex(problem.farm.xy[substation])
    spokes = as_complex(problem.farm.xy[turbines]) - hub
    # Where a feeder must bend, the ray follows it.
    rays = spokes.copy()
    for i, turbine in enumerate(turbines.tolist()):
        if (cable := problem.cables.index.get((turbine, substation))) is not None:
            rays[i] = complex(*problem.cables.routes[cable][-2].tolist()) - hub
    angles, bends = turn * np.angle([rays, spokes * rays.conj()]).round(9)
    order = np.lexsort((np.abs(spokes), bends, angles))
    gaps = np.diff(angles[order], prepend=angles.max() - 2 * np.pi)
    order = np.roll(order, -int(gaps.argmax()) - int(start * len(order)))
    return {turbine: rank for rank, turbine in enumerate(turbines[order].tolist())}


def _next_sector(forest: Forest, left: dict[int, int], size: int) -> set[int]:
    """Up to `size` turbines that candidates hold together, the first that the ray meets."""
    limits = forest.limits
    sector: set[int] = set()
    load_mw, first = 0.0, next(iter(left))
    reachable = [(left[first], first)]
    while reachable and len(sector) < size:
        _, turbine = heapq.heappop(reachable)
        if turbine in sector:
            continue
        group = forest.group_of[turbine]
        load_mw += group.load_mw
        if sector and not limits.feeder_takes(len(sector) + len(group.members), load_mw):
            break
        sector.update(group.members)
        for member in group.members:
            for cable, other in limits.links[member]:
                if other in left and not forest.blocked[cable]:
                    heapq.heappush(reachable, (left[other], other))
    return sector


def _wire(forest: Forest, sector: set[int]) -> None:
    """Link a sector by Kruskal's algorithm, and feed it."""
    limits = forest.limits
    links = {cable for u in sector for cable, v in limits.links[u] if v in sector}
    for cable in sorted(links, key=lambda cable: (limits.length_m[cable], cable)):
        tail, head = (forest.group_of[end] for end in limits.ends[cable])
        if tail.feeder is not None:
            tail, head = head, tail
        if not forest.blocked[cable] and forest.may_join(cable, tail, head):
            forest.join(cable, tail, head)
    for group in dict.fromkeys(forest.group_of[turbine] for turbine in sorted(sector)):
        forest.feed(group)
