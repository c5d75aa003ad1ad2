"""The kernels that price rings of one shape: two strings of given loads, or one without a tie.

A ring is walked from the substation of its first string. A table of the cheapest way to finish a
walk, which may come back to a turbine but not at once (a q-route), gives a bound on its own, and
prunes the depth-first search for true rings.
"""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, inline, subroutine
from graphkit.costs.ring_cost import CABLES, TURBINES, RingPrices, add_up, ring_cost
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.rings.model import AS_TIE, USES
from graphkit.methods.exact.rings.shapes import Flows, Shape

_FROM, _TO, _CABLE = range(3)
# By depth in the walk: the arc taken, the load so far, and the next arc to try.
WALK_COLUMNS = 3
_ARC, _LOAD, _NEXT = range(WALK_COLUMNS)


class Graph(NamedTuple):
    """The arcs that may be walked, in the order of the node that they leave."""

    arcs: np.ndarray  # rows of (from, to, cable)
    first: np.ndarray  # by node
    demand: np.ndarray
    capacity: np.ndarray  # by option
    root: np.ndarray
    flows: Flows
    first_load: int  # among the features
    first_balance: int
    heaviest: int
    conflict_bits: np.ndarray  # the last row stands for all further cables
    keys: np.ndarray  # by use


class Tables(NamedTuple):
    """Reduced costs. The load is that of the turbines walked so far."""

    step: np.ndarray  # load x arc
    rest: np.ndarray  # load x turbine x (the least, the least by another next node)
    best_arc: np.ndarray  # likewise


class Found(NamedTuple):
    features: np.ndarray  # column x place, padded with -1
    imbalance: np.ndarray  # column x turbine: of the surplus on a q-route
    cost: np.ndarray
    filled: np.ndarray  # one number


@inline
def _use(graph: Graph, shape: Shape, arc: int, load: int) -> int:
    u, v, cable = graph.arcs[arc, _FROM], graph.arcs[arc, _TO], graph.arcs[arc, _CABLE]
    return USES * cable + (AS_TIE if load == shape.first else (u < v) == (load < shape.first))


@inline
def _feeder_load(graph: Graph, shape: Shape, arc: int, load: int) -> int:
    """The feature, or -1 for a link."""
    substation = max(graph.arcs[arc, _FROM], graph.arcs[arc, _TO]) - len(graph.demand)
    feature = graph.first_load + substation * (graph.heaviest + 1) + abs(shape.first - load)
    return feature if substation >= 0 else -1


@inline
def _rest(graph: Graph, tables: Tables, arc: int, load: int) -> tuple[float, int]:
    """The least cost after an arc, without turning back, and the arc to go on by."""
    u, v = graph.arcs[arc, _FROM], graph.arcs[arc, _TO]
    if v >= len(graph.demand):
        return 0.0, -1
    load += graph.demand[v]
    onward = tables.best_arc[load, v, 0]
    which = 1 if onward >= 0 and graph.arcs[onward, _TO] == u else 0
    return tables.rest[load, v, which], tables.best_arc[load, v, which]


@inline
def _tail_and_head(graph: Graph, shape: Shape, arc: int, load: int) -> tuple[int, int]:
    u, v = graph.arcs[arc, _FROM], graph.arcs[arc, _TO]
    return (v, u) if load < shape.first else (u, v)


@inline
def _least_cost(
    graph: Graph, prices: RingPrices, shape: Shape, paid: np.ndarray, arc: int, load: int
) -> tuple[float, float]:
    """The cost less what its surplus is paid, and that surplus.

    A tie restores at most what the other string's `limit` has room for:

        cost >= fixed + quadratic E[F^2] + linear ((1 - r) E[F] + r E[(F - that room)+])

    where `r` is the share of a repair for which the tie is closed.
    """
    flows, cable, own = graph.flows, graph.arcs[arc, _CABLE], abs(shape.first - load)
    rated = max(load, shape.total - load) if shape.closed and prices.fully_rated else own
    least_rank, limit = shape.least_rank[0], shape.limit[1]
    if load >= shape.first:
        least_rank, limit = max(shape.least_rank[1], least_rank * (own == 0)), shape.limit[0]
    lost_mw = lost_slope = square = drop = low = high = base = 0.0
    if own and flows.unit_mw:
        (tail, head), share = (
            _tail_and_head(graph, shape, arc, load),
            prices.restorable * shape.closed,
        )
        lost_mw = (1 - share) * own * flows.unit_mw + share * flows.overflow[limit, tail, own]
        lost_slope = 1 - share + share * flows.overflow_slope[limit, own]
        square = flows.square[tail, own]
        low = flows.z_range[tail, own, 0]
        high = flows.z_range[tail, own, 1]
        drop = paid[graph.first_balance + tail]
        base = drop * flows.surplus[tail]
        drop -= paid[graph.first_balance + head] if head < len(graph.demand) else 0.0
    least, carried = np.inf, 0.0
    for option in range(len(graph.capacity)):
        if rated <= graph.capacity[option] and flows.rank[option, own] >= least_rank:
            linear, quadratic = prices.by_cable[cable, option, 1], prices.by_cable[cable, option, 2]
            slope = linear * lost_slope + quadratic * flows.square_slope[own] - drop
            surplus = low if slope > 0 else high
            cost = (
                prices.by_cable[cable, option, 0]
                + linear * lost_mw
                + quadratic * square
                + slope * surplus
            )
            if cost < least:
                least, carried = cost, surplus
    return base + least, carried


@Kernel
def fill_tables(
    graph: Graph, prices: RingPrices, shape: Shape, paid: np.ndarray, tables: Tables
) -> float:
    """Each feature is `paid` so much. Returns the least reduced cost of any q-route."""
    arcs, demand, (step, rest, best_arc) = graph.arcs, graph.demand, tables
    turbines, lowest = len(demand), np.inf
    for load in range(shape.total, -1, -1):
        is_end, limit = load == shape.total, shape.first if load < shape.first else shape.total
        for u in range(turbines if load else len(graph.first) - 1):
            if (u < turbines) == (load == 0):
                continue
            one = other = 0.0 if is_end and not shape.closed else np.inf
            one_arc = other_arc = -1
            for arc in range(graph.first[u], graph.first[u + 1]):
                v, step[load, arc] = arcs[arc, _TO], np.inf
                fits = is_end and shape.closed if v >= turbines else load + demand[v] <= limit
                if not fits or (u < turbines and demand[u] > load):
                    continue
                earned = paid[_use(graph, shape, arc, load)]
                after = _rest(graph, tables, arc, load)[0]
                feature = _feeder_load(graph, shape, arc, load)
                if feature >= 0:
                    earned += paid[feature]
                if after - earned == np.inf:
                    continue
                step[load, arc] = _least_cost(graph, prices, shape, paid, arc, load)[0] - earned
                cost = step[load, arc] + after
                if cost < one:
                    one, other, one_arc, other_arc = cost, one, arc, one_arc
                elif cost < other:
                    other, other_arc = cost, arc
            if load:
                rest[load, u, 0], rest[load, u, 1] = one, other
                best_arc[load, u, 0], best_arc[load, u, 1] = one_arc, other_arc
            else:
                lowest = min(lowest, one)
    return lowest


@subroutine
def _note(
    graph: Graph, shape: Shape, walk: np.ndarray, arcs: int, paid: np.ndarray, found: Found
) -> float:
    """Write a walk's features into the next row of `found`, and return what they are paid."""
    row, count, earned = found.filled[0], 0, 0.0
    for depth in range(arcs):
        arc, load = walk[depth, _ARC], walk[depth, _LOAD]
        for feature in (_use(graph, shape, arc, load), _feeder_load(graph, shape, arc, load)):
            if feature >= 0:
                found.features[row, count] = feature
                count += 1
                earned += paid[feature]
    for place in range(count, found.features.shape[1]):
        found.features[row, place] = -1
    return earned


@inline
def _note_imbalance(
    graph: Graph,
    prices: RingPrices,
    shape: Shape,
    walk: np.ndarray,
    arcs: int,
    paid: np.ndarray,
    found: Found,
) -> float:
    """Likewise for the surplus that the walk's cables are taken to carry."""
    row, turbines, earned = found.filled[0], found.imbalance.shape[1], 0.0
    for depth in range(arcs * (turbines > 0)):
        arc, load = walk[depth, _ARC], walk[depth, _LOAD]
        if load != shape.first:
            tail, head = _tail_and_head(graph, shape, arc, load)
            carried = _least_cost(graph, prices, shape, paid, arc, load)[1]
            for node, net in ((tail, carried - graph.flows.surplus[tail]), (head, -carried)):
                if node < turbines:
                    found.imbalance[row, node] += net
                    earned += net * paid[graph.first_balance + node]
    return earned


@Kernel
def list_q_routes(
    graph: Graph,
    prices: RingPrices,
    shape: Shape,
    paid: np.ndarray,
    tables: Tables,
    threshold: float,
    walk: np.ndarray,
    found: Found,
) -> None:
    """Add the cheapest q-route from each feeder, if its reduced cost is below `threshold`."""
    for start in range(graph.first[len(graph.demand)], len(graph.arcs)):
        if tables.step[0, start] == np.inf:
            continue
        reduced = tables.step[0, start] + _rest(graph, tables, start, 0)[0]
        if reduced < threshold and found.filled[0] < len(found.cost) - 1:
            arc, load, depth = start, 0, 0
            while arc >= 0:
                walk[depth, _ARC], walk[depth, _LOAD], depth = arc, load, depth + 1
                v, arc = graph.arcs[arc, _TO], _rest(graph, tables, arc, load)[1]
                load += graph.demand[v] if arc >= 0 else 0
            reduced += _note_imbalance(graph, prices, shape, walk, depth, paid, found)
            found.cost[found.filled[0]] = reduced + _note(graph, shape, walk, depth, paid, found)
            found.filled[0] += 1


@inline
def _subset_penalty(subsets: Subsets, turbine: int, change: int) -> float:
    penalty = 0.0
    for place in range(subsets.of_turbine.shape[1]):
        subset = subsets.of_turbine[turbine, place]
        if subset < 0:
            break
        penalty += subsets.penalty[subset] * (2 * subsets.held[subset] + change == 3)
        subsets.held[subset] += change
    return penalty


@inline
def _exact_cost(
    graph: Graph,
    prices: RingPrices,
    shape: Shape,
    walk: np.ndarray,
    arcs: int,
    cutoff: float,
    known: np.ndarray,
    work: np.ndarray,
) -> float:
    """At least `cutoff` if it is not below that. `known` has rows of (key, cost, is a bound)."""
    size, tie, key = arcs - shape.closed, arcs, 0
    for depth in range(arcs):
        arc, load = walk[depth, _ARC], walk[depth, _LOAD]
        prices.chain[CABLES, depth] = graph.arcs[arc, _CABLE]
        prices.chain[TURBINES, depth] = graph.arcs[arc, _TO]
        key += graph.keys[_use(graph, shape, arc, load)]
        tie = depth if load == shape.first else tie
    slot = key & (len(known) - 1)
    if known[slot, 0] != key or (known[slot, 2] and known[slot, 1] < cutoff):
        add_up(prices, size)
        cost = ring_cost(prices, size, tie, shape.closed, cutoff)[1]
        known[slot, 0], known[slot, 1], known[slot, 2] = key, cost, cost >= cutoff
        work[0] -= 1000
    return known[slot, 1]


@Kernel
def list_rings(
    graph: Graph,
    prices: RingPrices,
    shape: Shape,
    paid: np.ndarray,
    tables: Tables,
    subsets: Subsets,
    threshold: float,
    tables_are_exact: bool,
    known: np.ndarray,
    walk: np.ndarray,
    reached: np.ndarray,
    used: np.ndarray,
    found: Found,
    work: np.ndarray,
) -> float:
    """Add true rings whose reduced cost is below `threshold`, which falls as it finds them.

    Returns a bound on them all, unless `work[0]`, from which each step takes, runs out.
    """
    arcs = graph.arcs
    demand = graph.demand
    turbines = len(graph.demand)
    unlisted = len(graph.conflict_bits) - 1
    depth, penalty, reached[0], lowest = 0, 0.0, 0.0, threshold
    walk[0, _LOAD], walk[0, _NEXT] = 0, graph.first[turbines]
    while True:
        load, arc = walk[depth, _LOAD], walk[depth, _NEXT]
        last = graph.first[arcs[walk[depth - 1, _ARC], _TO] + 1] if depth else len(arcs)
        if depth == 0:  # so that other feeders get their rings in too
            threshold = 0.3 * lowest
        room, work[0] = threshold - penalty - reached[depth], work[0] - 1 - (last - arc) // 4
        while arc < last and not (
            tables.step[load, arc] < np.inf
            and not used[arcs[arc, _TO]]
            and tables.step[load, arc] + _rest(graph, tables, arc, load)[0] < room
        ):
            arc += 1
        if arc == last or work[0] <= 0:
            if depth == 0:
                return lowest
            depth -= 1
            v = arcs[walk[depth, _ARC], _TO]
            used[v], penalty = False, penalty - _subset_penalty(subsets, v, -1)
            continue
        walk[depth, _ARC], walk[depth, _NEXT], v = arc, arc + 1, arcs[arc, _TO]
        cable, is_possible = min(arcs[arc, _CABLE], unlisted), True
        if v < turbines and load < shape.first and graph.root[v] >= 0:
            is_possible = graph.root[v] == arcs[walk[0, _ARC], _FROM]
        for before in range(depth):
            earlier = walk[before, _ARC]
            other = min(arcs[earlier, _CABLE], unlisted)
            is_possible &= not (graph.conflict_bits[cable, other >> 3] >> (other & 7)) & 1
            is_possible &= arcs[earlier, _CABLE] != arcs[arc, _CABLE]
            if v >= turbines and walk[before, _LOAD] >= shape.first:
                is_possible &= graph.root[arcs[earlier, _TO]] in (-1, v)
        if not is_possible:
            continue
        reduced, count = reached[depth] + tables.step[load, arc], depth + 1
        if v < turbines:
            used[v], penalty, depth = True, penalty + _subset_penalty(subsets, v, 1), depth + 1
            reached[depth] = reduced
            walk[depth, _LOAD] = load + demand[v]
            walk[depth, _NEXT] = graph.first[v]
            if shape.closed or walk[depth, _LOAD] < shape.total:
                continue
        if reduced + penalty < threshold:
            earned = _note(graph, shape, walk, count, paid, found)
            cost, cutoff = reduced + earned, threshold + earned - penalty
            if not tables_are_exact:
                cost = _exact_cost(graph, prices, shape, walk, count, cutoff, known, work)
            if cost < cutoff:
                found.cost[found.filled[0]], threshold = cost, cost - earned + penalty
                lowest = min(lowest, threshold)
                found.filled[0] += found.filled[0] < len(found.cost) - 1
