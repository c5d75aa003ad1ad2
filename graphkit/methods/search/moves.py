"""The search's one move: build a cable, and drop another on the loop that it closes.

The turbines between the two are turned round to flow through the new cable. `nodes` has a row per
node with the columns named below, and `crossed` weighs each cable's conflicts with the built
ones.
"""

import numpy as np

from geo.kernels import inline
from graphkit.methods.search.space import FIRM, Space

COLUMNS = 8
PARENT, CABLE, LOAD, INCOMING, MARK, FOLLOWING, PLACE, SIZE = range(COLUMNS)


@inline
def random_below(state: np.ndarray, limit: int) -> int:
    """A linear congruential generator, read from its high bits."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    drawn = ((state[0] >> np.uint64(33)) * np.uint64(limit)) >> np.uint64(31)
    return int(np.int64(drawn))  # unsigned, it would turn sums with other integers into floats


@inline
def conflict(space: Space, one: int, other: int) -> int:
    """The weight of the conflict between two cables."""
    if not (space.conflict_bits[one, other >> 3] >> (other & 7)) & 1:
        return 0
    return FIRM if (space.firm_bits[one, other >> 3] >> (other & 7)) & 1 else 1


@inline
def _reload(space: Space, cable: int, before: int, after: int) -> tuple[float, int]:
    full = space.capacity[cable]
    cost = space.cost[cable, min(after, full)] - space.cost[cable, min(before, full)]
    return cost, max(after, full) - max(before, full)


@inline
def _shift(space: Space, nodes: np.ndarray, node: int, stop: int, load: int) -> tuple[float, int]:
    """The change from adding `load` to the path from `node` up to `stop`, or to the substation."""
    turbines, cost, overload = len(space.demand), 0.0, 0
    while node != stop and node < turbines:
        dearer, over = _reload(
            space, nodes[node, CABLE], nodes[node, LOAD], nodes[node, LOAD] + load
        )
        cost, overload, node = cost + dearer, overload + over, nodes[node, PARENT]
    if node != stop:
        before, substation = nodes[node, LOAD], node - turbines
        full, costs = space.substation_capacity[substation], space.substation_cost
        cost += costs[substation, before + load] - costs[substation, before]
        overload += max(before + load, full) - max(before, full)
    return cost, overload


@inline
def _regrade(space: Space, nodes: np.ndarray, node: int, change: int) -> int:
    before, fewest, most = nodes[node, INCOMING], space.incoming[node, 0], space.incoming[node, 1]
    after = before + change
    return max(after - most, fewest - after, 0) - max(before - most, fewest - before, 0)


@inline
def find_cut(
    space: Space, nodes: np.ndarray, tail: int, head: int, mark: int, rng: np.ndarray
) -> tuple[int, int]:
    """A random turbine whose cable may be dropped (or -1), and where the two paths meet (or -1)."""
    turbines, node = len(space.demand), head
    while node < turbines:
        nodes[node, MARK], node = mark, nodes[node, PARENT]
    root, node, hops = node, tail, 0
    while node < turbines and nodes[node, MARK] != mark:
        node, hops = nodes[node, PARENT], hops + 1
    if hops == 0:
        return -1, -1
    cut = tail
    for _ in range(random_below(rng, hops)):
        cut = nodes[cut, PARENT]
    return cut, node if node < turbines or node == root else -1


@inline
def price_move(
    space: Space, nodes: np.ndarray, cable: int, tail: int, head: int, cut: int, meet: int
) -> tuple[float, int, int]:
    """The change in cost, in overload, and in breaches of the limits on incoming cables."""
    load, left = nodes[cut, LOAD], nodes[cut, PARENT]
    cost, overload, node = 0.0, 0, tail
    for changed, sign in ((cable, 1), (nodes[cut, CABLE], -1)):
        full = space.capacity[changed]
        cost += sign * space.cost[changed, min(load, full)]
        overload += sign * max(load - full, 0)
    while node != cut:
        dearer, over = _reload(
            space, nodes[node, CABLE], nodes[node, LOAD], load - nodes[node, LOAD]
        )
        cost, overload, node = cost + dearer, overload + over, nodes[node, PARENT]
    for start, change in ((head, load), (left, -load)):
        dearer, over = _shift(space, nodes, start, meet, change)
        cost, overload = cost + dearer, overload + over
    degree = 0
    if left != head:
        degree = _regrade(space, nodes, head, 1) + _regrade(space, nodes, left, -1)
    if cut != tail:
        degree += _regrade(space, nodes, tail, 1) + _regrade(space, nodes, cut, -1)
    if space.per_branch:
        branches = (cut != tail) * (nodes[tail, INCOMING] > 0) - (cut != tail) * (
            nodes[cut, INCOMING] > 1
        )
        if left != head:
            branches += (head < len(space.demand)) & (nodes[head, INCOMING] > 0)
            branches -= (left < len(space.demand)) & (nodes[left, INCOMING] > 1)
        cost += space.per_branch * branches
    return cost, overload, degree


@inline
def make_move(space: Space, nodes: np.ndarray, cable: int, tail: int, head: int, cut: int) -> None:
    """Change the tree. The move that undoes it swaps the two cables, and `tail` with `cut`."""
    turbines, load = len(space.demand), nodes[cut, LOAD]
    for start, sign in ((nodes[cut, PARENT], -1), (head, 1)):
        nodes[start, INCOMING] += sign
        node = start
        while node < turbines:
            nodes[node, LOAD] += sign * load
            node = nodes[node, PARENT]
        nodes[node, LOAD] += sign * load
    nodes[tail, INCOMING] += 1
    nodes[cut, INCOMING] -= 1
    node, parent, behind = tail, head, 0
    while parent != cut:
        following = nodes[node, PARENT]
        next_cable = nodes[node, CABLE]
        next_behind = nodes[node, LOAD]
        nodes[node, PARENT], nodes[node, CABLE], nodes[node, LOAD] = parent, cable, load - behind
        node, parent, cable, behind = following, node, next_cable, next_behind


@inline
def recount(space: Space, crossed: np.ndarray, cable: int, change: int) -> None:
    """Note that a cable was built (`change` is 1) or dropped (-1)."""
    for place in range(space.first_conflict[cable], space.first_conflict[cable + 1]):
        crossed[space.conflicting[place, 0]] += change * space.conflicting[place, 1]
