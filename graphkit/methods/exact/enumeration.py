"""Finds the feeders of least reduced cost.

A feeder is grown from its substation, depth first. A table of the cheapest way to fill any open
branch, which lets a turbine be used twice (a q-arborescence), prunes all that cannot end cheap.
"""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel
from graphkit.costs.feeder_cost import ABOVE, ITS_CABLE, TURBINE, Curtailing, Prices, feeder_cost

# By depth in the walk: the arc and the load placed there, and the earlier depth that it hangs
# from; the load still to hang from it, its first open position, and its children so far; the
# position and the load to try next, and its owner's position before.
_ARC, _LOAD, _OWNER, _MISSING, _OPEN, _CHILDREN, _NEXT, _NEXT_LOAD, _RESUME = range(9)
WALK_COLUMNS = 9


class Arcs(NamedTuple):
    """The arcs that feeders may hold."""

    ends: np.ndarray  # rows of (cable, tail, head)
    into: np.ndarray  # turbine x position, padded with -1
    # Arcs with the same tail share a table, unless they bar the arc back from their head.
    table: np.ndarray  # by arc
    barring: np.ndarray  # by table: rows of (tail, the turbine that may not be its child, or -1)
    demand: np.ndarray
    max_incoming: np.ndarray
    conflict_bits: np.ndarray  # the last row stands for all further cables, which have no conflicts
    cable_keys: np.ndarray


class Subsets(NamedTuple):
    """Subset rows. A feeder pays `penalty` for each one of which it holds two turbines."""

    of_turbine: np.ndarray  # turbine x position, padded with -1
    penalty: np.ndarray
    held: np.ndarray  # zeros


@Kernel
def fill_branches(
    arcs: Arcs,
    reduced: np.ndarray,
    behind: np.ndarray,
    whole: np.ndarray,
    around: np.ndarray,
    through: np.ndarray,
) -> None:
    """From the `reduced` cost by arc and load, fill in the least that q-arborescences can cost.

    `behind[table, position, load]` is for that load behind a tail, by its arcs from that position
    on, and `whole[arc, load]` is for the arc with all behind it. If `around` is not empty,
    `through` comes as 0 for the feeders' last cables, and becomes the least of the rest of a feeder
    that holds the arc with that load. All else comes as infinity.
    """
    ends, into, demand, loads = arcs.ends, arcs.into, arcs.demand, reduced.shape[1]
    for load in range(loads - 1):
        for table in range(len(behind)):
            tail, least = arcs.barring[table, 0], 0.0 if load == 0 else np.inf
            smallest = load if arcs.max_incoming[tail] == 1 else 1
            for position in range(into.shape[1] - 1, -1, -1):
                child = into[tail, position]
                if child >= 0 and ends[child, 1] != arcs.barring[table, 1]:
                    for part in range(smallest, load + 1):
                        least = min(
                            least, whole[child, part] + behind[table, position + 1, load - part]
                        )
                behind[table, position, load] = least
        for arc in range(len(ends)):
            sent = load + demand[ends[arc, 1]]
            if sent < loads:
                whole[arc, sent] = reduced[arc, sent] + behind[arcs.table[arc], 0, load]
    for load in range(loads - 2 if len(around) else 0, 0, -1):
        for arc in range(len(ends)):
            sent = load + demand[ends[arc, 1]]
            if sent < loads:
                table = arcs.table[arc]
                around[table, 0, load] = min(
                    around[table, 0, load], through[arc, sent] + reduced[arc, sent]
                )
        for table in range(len(behind)):
            tail, rest = arcs.barring[table, 0], np.inf
            smallest = load if arcs.max_incoming[tail] == 1 else 1
            for position in range(into.shape[1]):
                child, rest = into[tail, position], min(rest, around[table, position, load])
                if child >= 0 and rest < np.inf and ends[child, 1] != arcs.barring[table, 1]:
                    for part in range(smallest, load + 1):
                        through[child, part] = min(
                            through[child, part], rest + behind[table, position + 1, load - part]
                        )
                        around[table, position + 1, load - part] = min(
                            around[table, position + 1, load - part], rest + whole[child, part]
                        )


@Kernel
def list_feeders(
    arcs: Arcs,
    subsets: Subsets,
    prices: Prices,
    curtailing: Curtailing | None,
    reduced: np.ndarray,
    paid: np.ndarray,
    behind: np.ndarray,
    total: int,
    cap: float,
    threshold: np.ndarray,
    unseen: np.ndarray,
    width: float,
    found: np.ndarray,
    costs: np.ndarray,
    walk: np.ndarray,
    bound: np.ndarray,
    used: np.ndarray,
    work: np.ndarray,
) -> int:
    """Find feeders of load `total` whose cost less what their arc-loads are `paid` is low.

    `threshold` and `unseen` are by turbine, for the feeders that leave from it. A feeder is listed
    if it is below `threshold`, which falls to it. Only those within `width` of the most hopeful are
    tried, and `unseen` falls to a bound on the rest. A row of `found` gets a feeder's (arc, load)
    pairs, and `costs` its cost, and whether that was cut to `cap` above the sum of `reduced` and
    `paid`.
    Returns how many. Each step takes from `work[0]`, and none is made without.
    """
    ends, into, demand, feeder = arcs.ends, arcs.into, arcs.demand, prices.feeder
    count, positions, unlisted = 0, into.shape[1] - 1, len(arcs.conflict_bits) - 1
    for root in range(len(ends)):
        start = ends[root, 1]
        if ends[root, 2] < len(demand) or not reduced[root, total] < np.inf:
            continue
        bound[0] = hoped = reduced[root, total] + behind[arcs.table[root], 0, total - demand[start]]
        if not hoped < threshold[start]:
            continue
        walk[0, _ARC], walk[0, _LOAD], walk[0, _OWNER] = root, total, -1
        depth, placed, reach, penalty = 0, True, min(hoped + width, threshold[start]), 0.0
        unseen[start] = min(unseen[start], reach)
        while True:
            if placed:
                tail = ends[walk[depth, _ARC], 1]
                used[tail], walk[depth, _MISSING] = True, walk[depth, _LOAD] - demand[tail]
                walk[depth, _OPEN], walk[depth, _CHILDREN], owner = 0, 0, depth
                for place in range(subsets.of_turbine.shape[1]):
                    subset = subsets.of_turbine[tail, place]
                    if subset < 0:
                        break
                    subsets.held[subset] += 1
                    penalty += subsets.penalty[subset] * (subsets.held[subset] == 2)
                while owner >= 0 and walk[owner, _MISSING] == 0:
                    owner = walk[owner, _OWNER]
                depth += 1
                walk[depth, _OWNER] = owner
                walk[depth, _NEXT] = positions
                walk[depth, _NEXT_LOAD] = 1
                if (
                    owner >= 0
                    and walk[owner, _CHILDREN] < arcs.max_incoming[ends[walk[owner, _ARC], 1]]
                ):
                    walk[depth, _NEXT] = walk[depth, _RESUME] = walk[owner, _OPEN]
                elif owner < 0 and bound[depth - 1] + penalty < reach:
                    key, earned, last = 0, -penalty, depth - 1
                    for place in range(depth):
                        arc = walk[place, _ARC]
                        feeder[TURBINE, last - place] = ends[arc, 1]
                        feeder[ITS_CABLE, last - place] = ends[arc, 0]
                        feeder[ABOVE, last - place] = last - walk[place, _OWNER]
                        key += arcs.cable_keys[ends[arc, 0]]
                        earned += paid[arc, walk[place, _LOAD]]
                    cost, cutoff = bound[last] + earned + penalty, threshold[start] + earned
                    most = cost + cap
                    if cap > 0:
                        cost = min(
                            feeder_cost(prices, curtailing, depth, key, min(cutoff, most)), most
                        )
                        work[0] -= 10 if curtailing is None else 200
                    if cost < cutoff and count < len(found):
                        for place in range(depth):
                            found[count, place, 0] = walk[place, _ARC]
                            found[count, place, 1] = walk[place, _LOAD]
                        costs[count, 0], costs[count, 1], count = cost, cost >= most, count + 1
                    if cost < cutoff:
                        threshold[start], reach = cost - earned, min(reach, cost - earned)
            placed, owner, work[0] = False, walk[depth, _OWNER], work[0] - 1
            if work[0] <= 0:
                unseen[start] = min(unseen[start], hoped)
            elif walk[depth, _NEXT] < positions:
                above, rest = arcs.table[walk[owner, _ARC]], walk[owner, _MISSING]
                others = bound[depth - 1] - behind[above, walk[depth, _RESUME], rest]
                position, load, room = walk[depth, _NEXT], walk[depth, _NEXT_LOAD], reach - penalty
                while not placed:
                    child = into[arcs.barring[above, 0], position]
                    if child < 0 or not others + behind[above, position, rest] < room:
                        break
                    cable, tail = min(ends[child, 0], unlisted), ends[child, 1]
                    load = rest + 1 if used[tail] else max(load, demand[tail])
                    while load <= rest and not placed:
                        bound[depth] = others + behind[above, position + 1, rest - load]
                        bound[depth] += (
                            reduced[child, load] + behind[arcs.table[child], 0, load - demand[tail]]
                        )
                        placed, load = bound[depth] < room, load + 1
                    for place in range(depth if placed else 0):
                        other = min(ends[walk[place, _ARC], 0], unlisted)
                        placed &= not (arcs.conflict_bits[cable, other >> 3] >> (other & 7)) & 1
                    if placed:
                        walk[depth, _ARC], walk[depth, _LOAD] = child, load - 1
                        walk[depth, _NEXT], walk[depth, _NEXT_LOAD] = position, load
                        walk[owner, _MISSING], walk[owner, _OPEN] = rest - (load - 1), position + 1
                        walk[owner, _CHILDREN] += 1
                    position, load = position + 1, 1
            if not placed:
                depth -= 1
                tail = ends[walk[depth, _ARC], 1]
                used[tail] = False
                for place in range(subsets.of_turbine.shape[1]):
                    subset = subsets.of_turbine[tail, place]
                    if subset < 0:
                        break
                    penalty -= subsets.penalty[subset] * (subsets.held[subset] == 2)
                    subsets.held[subset] -= 1
                if depth == 0:
                    break
                owner = walk[depth, _OWNER]
                walk[owner, _MISSING] += walk[depth, _LOAD]
                walk[owner, _OPEN], walk[owner, _CHILDREN] = (
                    walk[depth, _RESUME],
                    walk[owner, _CHILDREN] - 1,
                )
    return count


@Kernel
def dispatch_feeders(
    prices: Prices,
    curtailing: Curtailing,
    feeders: np.ndarray,
    sizes: np.ndarray,
    delivered_mw: np.ndarray,
) -> None:
    """Fill in what each feeder, given as in `Prices.feeder`, delivers in each scenario."""
    for number in range(len(sizes)):
        for row in range(3):
            for place in range(sizes[number]):
                prices.feeder[row, place] = feeders[number, row, place]
        feeder_cost(prices, curtailing, sizes[number], sizes[number] * 0, np.inf)
        for scenario in range(len(prices.weight)):
            delivered_mw[number, scenario] = curtailing.tree.flow_mw[scenario, sizes[number] - 1]
