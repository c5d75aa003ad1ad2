"""The Clarke-Wright savings heuristic, which builds rings."""

from itertools import pairwise

import numpy as np

from graphkit.methods.baselines.limits import Limits
from graphkit.methods.baselines.spanning import mst_tree
from graphkit.methods.detours import with_detours
from graphkit.network.farm import pair
from graphkit.network.rings import OPEN_END, Chain, tree_of_chains
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem

_NO_FEEDER_M = 1e9  # so that a turbine without a feeder is linked before any other


def clarke_wright_tree(problem: Problem) -> Tree:
    """If some turbines reach no substation that way, it is the minimum spanning tree."""
    limits = Limits(problem, bending=True)
    chains = [
        _closed(limits, turbines) for turbines in _with_strays_taken_in(limits, _merged(limits))
    ]
    if any(chain.nodes[0] == OPEN_END for chain in chains):
        return mst_tree(problem)
    tree = tree_of_chains(limits.turbines, chains)
    return with_detours(problem, problem.chosen_in(tree), tree) or tree


def _merged(limits: Limits) -> list[list[int]]:
    """Join the ends of two chains by the link that saves most, while they fit in one ring."""
    feeder_m = [limits.length_m[own[0][0]] if own else _NO_FEEDER_M for own in limits.feeders]
    required = limits.problem.constraints.required
    chain_of = [[turbine] for turbine in range(limits.turbines)]
    blocked, room = np.zeros(len(limits.ends), bool), [2] * limits.turbines
    links = []
    for cable, (u, v) in enumerate(limits.ends):
        if v < limits.turbines:
            saved_m = feeder_m[u] + feeder_m[v] - limits.length_m[cable]
            links.append((not required[cable], -saved_m, cable, u, v))
        elif required[cable]:
            room[u] -= 1
        if required[cable]:
            blocked[limits.rivals(cable)] = True
    for is_free, _, cable, u, v in sorted(links):
        one, other = chain_of[u], chain_of[v]
        if one is other or min(room[u], room[v]) <= 0 or (is_free and blocked[cable]):
            continue
        joined = (one if one[-1] == u else one[::-1]) + (other if other[0] == v else other[::-1])
        if not is_free or _open_point(limits, joined) is not None:
            blocked[limits.rivals(cable)], room[u], room[v] = True, room[u] - 1, room[v] - 1
            for turbine in joined:
                chain_of[turbine] = joined
    return list({id(chain): chain for chain in chain_of}.values())


def _with_strays_taken_in(limits: Limits, chains: list[list[int]]) -> list[list[int]]:
    """A turbine alone makes no ring, so it takes the nearest end of a longer chain."""
    for stray in (chain for chain in chains if len(chain) == 1):
        ends = {chain[end]: chain for chain in chains if len(chain) > 2 for end in (0, -1)}
        for _, near in limits.links[stray[0]]:
            if near in ends and _open_point(limits, [*stray, near]) is not None:
                ends[near].remove(near)
                stray.append(near)
                break
    return chains


def _open_point(limits: Limits, turbines: list[int]) -> int | None:
    """The most even split that the cables carry."""

    def fits(part: list[int]) -> bool:
        return limits.feeder_takes(len(part), sum(limits.rating_mw[turbine] for turbine in part))

    if limits.problem.farm.rules.ring_rating == "full" and not fits(turbines):
        return None
    splits = sorted(range(len(turbines) + 1), key=lambda at: abs(2 * at - len(turbines)))
    return next((at for at in splits if fits(turbines[:at]) and fits(turbines[at:])), None)


def _closed(limits: Limits, turbines: list[int]) -> Chain:
    """With a feeder at each end that can have one: a required one, or else the shortest."""
    required = limits.problem.constraints.required
    first, last = (
        [node for _, node in sorted(limits.feeders[end], key=lambda own: not required[own[0]])]
        for end in (turbines[0], turbines[-1])
    )
    start, end = [*first, OPEN_END][0], [*last[len(turbines) == 1 :], OPEN_END][0]
    nodes = [start, *turbines, end]
    if OPEN_END in nodes:
        return Chain(nodes if end == OPEN_END else nodes[::-1], len(turbines))
    # Existing cables stay in use where a new one can be the tie.
    existing = limits.problem.cables.existing[
        [limits.problem.cables.index[pair(*ends)] for ends in pairwise(nodes)]
    ]
    if (~existing).sum() == 1:
        return Chain(nodes, int(existing.argmin()))
    tie = _open_point(limits, turbines)
    return Chain(nodes, len(turbines) // 2 if tie is None else tie)
