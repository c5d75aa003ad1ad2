"""Lists every feeder whose reduced cost is below a threshold.

A feeder is grown from its substation, depth first. A table of the cheapest way to fill any open
branch, which lets a turbine be used twice, prunes all that cannot end below the threshold.
"""

from typing import NamedTuple

import numpy as np

from graphkit.compiled import kernel
from graphkit.costs.feeder_cost import Prices, remembered_cost


class Branching(NamedTuple):
    """The candidate graph, as the enumeration walks it."""

    arcs: np.ndarray  # rows of (cable, tail, head)
    arcs_into: np.ndarray  # turbine x position, padded with -1
    demand: np.ndarray
    root: np.ndarray
    max_incoming: np.ndarray
    conflict_bits: np.ndarray
    cable_keys: np.ndarray


@kernel
def cheapest_branches(branching: Branching, reduced: np.ndarray) -> np.ndarray:
    """Arc x position x load: the least that load can cost behind the arc's tail.

    Only the arcs into the tail from that position on are used. `reduced` is arc x load.
    """
    arcs, arcs_into, demand = branching.arcs, branching.arcs_into, branching.demand
    positions, loads = arcs_into.shape[1], reduced.shape[1]
    behind = np.full((len(arcs), positions + 1, loads), np.inf)
    whole = np.full((len(arcs), loads), np.inf)
    for load in range(loads - 1):
        for arc in range(len(arcs)):
            tail, least = arcs[arc, 1], 0.0 if load == 0 else np.inf
            for position in range(positions, -1, -1):
                child = arcs_into[tail, position] if position < positions else -1
                if child >= 0 and arcs[child, 1] != arcs[arc, 2]:
                    for part in range(1, load + 1):
                        least = min(
                            least, whole[child, part] + behind[arc, position + 1, load - part]
                        )
                behind[arc, position, load] = least
            if load + demand[tail] < loads:
                whole[arc, load + demand[tail]] = reduced[arc, load + demand[tail]] + least
    return behind


@kernel
def list_feeders(
    branching: Branching,
    prices: Prices,
    curtailment_price: np.ndarray | None,
    memory: tuple[np.ndarray, np.ndarray],
    reduced: np.ndarray,
    price: np.ndarray,
    behind: np.ndarray,
    total: int,
    threshold: np.ndarray,
    unseen: np.ndarray,
    width: float,
    found: np.ndarray,
    costs: np.ndarray,
    stop: np.ndarray,
) -> tuple[int, bool]:
    """Find the feeders of load `total` whose cost less their `price` is below `threshold`.

    `threshold` is by turbine, for the feeders that leave from it. A row of `found` gets a feeder's
    (arc, load) pairs, and `costs` its exact cost. Returns how many, and whether the search ran to
    its end: setting `stop[0]` cuts it short.

    A finite `width` seeks only the cheapest: `threshold` falls to each feeder found, and only those
    within `width` of the most hopeful are tried. `unseen` falls to a bound on the rest.
    """
    arcs, arcs_into, demand = branching.arcs, branching.arcs_into, branching.demand
    turbines, positions = arcs_into.shape
    # By depth: the arc-load placed there, and which earlier depth it hangs from.
    arc_at, load_at, owner_at = np.empty((3, total + 1), np.int64)
    # By depth: the load still to hang from it, and the first position still open.
    missing, position_at, children = np.empty((3, total + 1), np.int64)
    # By depth: the position and load to try next, and the owner's position before.
    try_position, try_load, resume = np.empty((3, total + 1), np.int64)
    bound, used, feeder = (
        np.empty(total + 1),
        np.zeros(turbines, np.bool_),
        np.empty((3, total), np.int64),
    )
    count = 0
    for root in range(len(arcs)):
        start, substation = arcs[root, 1], arcs[root, 2]
        if substation < turbines or demand[start] > total:
            continue
        if branching.root[start] >= 0 and branching.root[start] != substation:
            continue
        bound[0] = reduced[root, total] + behind[root, 0, total - demand[start]]
        if not bound[0] < threshold[start]:
            continue
        arc_at[0], load_at[0], owner_at[0] = root, total, -1
        depth, placed, reach = 0, True, min(bound[0] + width, threshold[start])
        unseen[start] = min(unseen[start], reach)
        while True:
            if placed:
                tail = arcs[arc_at[depth], 1]
                used[tail], missing[depth] = True, load_at[depth] - demand[tail]
                position_at[depth], children[depth] = 0, 0
                owner = depth
                while owner >= 0 and missing[owner] == 0:
                    owner = owner_at[owner]
                depth += 1
                owner_at[depth], try_position[depth], try_load[depth] = owner, positions, 1
                if owner < 0:
                    key, paid = 0, 0.0
                    for place in range(depth):
                        arc, last = arc_at[place], depth - 1
                        feeder[0, last - place], feeder[1, last - place] = (
                            arcs[arc, 1],
                            arcs[arc, 0],
                        )
                        feeder[2, last - place] = last - owner_at[place]
                        key += branching.cable_keys[arcs[arc, 0]]
                        paid += price[arc, load_at[place]]
                    cutoff = threshold[start] + paid
                    cost = remembered_cost(
                        prices, curtailment_price, memory, key, feeder, depth, cutoff
                    )
                    if cost < cutoff:
                        if count == len(found):
                            return count, False
                        for place in range(depth):
                            found[count, place, 0], found[count, place, 1] = (
                                arc_at[place],
                                load_at[place],
                            )
                        costs[count], count = cost, count + 1
                        if width < np.inf:
                            threshold[start], reach = cost - paid, min(reach, cost - paid)
                elif children[owner] < branching.max_incoming[arcs[arc_at[owner], 1]]:
                    try_position[depth] = resume[depth] = position_at[owner]

            placed, owner = False, owner_at[depth]
            if try_position[depth] < positions:
                above, rest = arc_at[owner], missing[owner]
                others = bound[depth - 1] - behind[above, resume[depth], rest]
                position, load = try_position[depth], try_load[depth]
                while position < positions and not placed:
                    child = arcs_into[arcs[above, 1], position]
                    if child < 0 or not others + behind[above, position, rest] < reach:
                        break
                    cable, tail = arcs[child, 0], arcs[child, 1]
                    tie = branching.root[tail]
                    load = (
                        max(load, demand[tail])
                        if not used[tail] and tie in (-1, substation)
                        else rest + 1
                    )
                    while load <= rest and not placed:
                        bound[depth] = others + behind[above, position + 1, rest - load]
                        bound[depth] += reduced[child, load] + behind[child, 0, load - demand[tail]]
                        placed, load = bound[depth] < reach, load + 1
                    for place in range(depth if placed else 0):
                        other = arcs[arc_at[place], 0]
                        if (branching.conflict_bits[cable, other >> 3] >> (other & 7)) & 1:
                            placed = False
                    if placed:
                        arc_at[depth], load_at[depth] = child, load - 1
                        try_position[depth], try_load[depth] = position, load
                        missing[owner], position_at[owner] = rest - (load - 1), position + 1
                        children[owner] += 1
                    position, load = position + 1, 1
            if stop[0]:
                return count, False
            if not placed:
                depth -= 1
                used[arcs[arc_at[depth], 1]] = False
                if depth == 0:
                    break
                owner = owner_at[depth]
                missing[owner], position_at[owner] = missing[owner] + load_at[depth], resume[depth]
                children[owner] -= 1
    return count, True
