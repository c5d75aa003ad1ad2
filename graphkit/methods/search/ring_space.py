"""What the search for rings knows of costs, and its price of one chain."""

from typing import NamedTuple

import numpy as np

from geo.kernels import subroutine
from graphkit.costs.ring_cost import CABLES, TURBINES, RingPrices, add_up, ring_cost
from graphkit.methods.search.space import Space
from graphkit.network.rings import OPEN_END
from graphkit.problem.problem import Problem

MISSING = -1  # in place of a cable between two nodes that are no candidate pair
_MEMORY_SLOTS = 1 << 19
_ROUNDING = 1e-12


class RingSpace(NamedTuple):
    """Costs are those of turbines with the mean output, and of the types that suit each load."""

    cable_of: np.ndarray  # node x node
    xy: np.ndarray
    per_m: float  # what a missing cable is taken to cost
    rates: np.ndarray  # cable x rated load x (fixed, per unit of load, per unit squared)
    restored: np.ndarray  # load x the other string's: the load whose outage a tie saves
    nameplate_mw: np.ndarray
    intake_mw: np.ndarray
    longest_string: int
    must_tie: bool
    has_flow_costs: bool


class Memory(NamedTuple):
    """Chains that were priced exactly before, by the sum of their cables' keys. One to a thread."""

    keys: np.ndarray
    known: np.ndarray  # rows of (cost, tie)


def new_memory() -> Memory:
    return Memory(np.zeros(_MEMORY_SLOTS, np.int64), np.zeros((_MEMORY_SLOTS, 2)))


def ring_space_of(problem: Problem, space: Space, capacity: np.ndarray) -> RingSpace:
    """`capacity` is each option's, in the space's units of load."""
    farm, terms, cables, limits = problem.farm, problem.terms, problem.cables, problem.constraints
    mean_mw, load = farm.output_mw.sum(axis=0) / space.demand.sum(), np.arange(space.cost.shape[1])
    mean, square = farm.weight @ mean_mw, farm.weight @ mean_mw**2
    by_option = np.stack([problem.fixed, terms.linear * mean, terms.quadratic * square], axis=2)
    is_full, restorable = farm.rules.ring_rating == "full", farm.tariff.restorable
    rates = np.zeros((len(cables), len(load), 3))
    for rated in load.tolist():
        usual = rated / (1 + is_full)
        cost = by_option @ [1, usual * (1 - restorable / 2), usual**2]
        best = np.where(capacity >= rated, cost, np.inf).argmin(axis=1)
        rates[:, rated] = by_option[np.arange(len(cables)), best]
    # The other string is taken to end in the weakest type with a little room to spare.
    fits = capacity >= np.minimum(load + space.demand.max(), capacity.max())[:, None]
    spare_mw = (
        np.where(fits, farm.back_feed_mw, np.inf).min(axis=1)[:, None] - load[:, None] * mean_mw
    )
    restored_mw = np.minimum(load[:, None, None] * mean_mw, np.inf if is_full else spare_mw.clip(0))
    restored = np.zeros((len(load),) * 2) + restorable * (restored_mw @ farm.weight) / (mean or 1)
    cable_of = np.full((len(farm.ids),) * 2, MISSING, np.int32)
    usable = np.flatnonzero(space.capacity >= 0)
    cable_of[tuple(cables.ends[usable].T)] = cable_of[tuple(cables.ends[usable].T[::-1])] = usable
    per_m = (rates[usable, :, 0].max(axis=1) / cables.route_m[usable]).clip(0)
    return RingSpace(
        cable_of=cable_of,
        xy=farm.xy,
        per_m=float(np.median(per_m)) if len(usable) else 0.0,
        rates=np.where(np.isfinite(rates), rates, 0.0),
        restored=restored,
        nameplate_mw=farm.nameplate_mw,
        intake_mw=limits.max_intake_mw * (1 + 1e-9),
        longest_string=int(limits.turbines_per_feeder(farm.nameplate_mw)),
        must_tie=limits.must_tie,
        has_flow_costs=bool(terms.linear.any() or terms.quadratic.any()),
    )


@subroutine
def price_chain(
    space: Space,
    rings: RingSpace,
    prices: RingPrices,
    memory: Memory,
    work: np.ndarray,
    row: int,
    size: int,
    only_tie: int,
    exact: bool,
    penalty: float,
) -> tuple[float, int, int]:
    """The cost, the best place for the tie unless `only_tie` is one, and the breaches.

    Those are overloads, missing cables and ties, and turbines that feed the wrong substation.
    """
    if size == 0:
        return 0.0, 0, 0
    first, last, closed = work[row, 0], work[row, size + 1], work[row, size + 1] != OPEN_END
    total, key, flat, missing, heaviest = 0, 0, 0.0, 0, len(rings.restored) - 1
    for place in range(size + closed):
        u, v = work[row, place], work[row, place + 1]
        cable = prices.chain[CABLES, place] = rings.cable_of[u, v]
        if cable == MISSING:
            across, along = rings.xy[u, 0] - rings.xy[v, 0], rings.xy[u, 1] - rings.xy[v, 1]
            flat, missing = flat + rings.per_m * np.sqrt(across**2 + along**2), missing + 1
        else:
            key += space.cable_keys[cable]
        if place < size:
            prices.chain[TURBINES, place], total = v, total + space.demand[v]
    is_forwards = work[row, 1] < work[row, size] if size > 1 else first < last
    low = high = size
    if closed:
        high = max(min(size, rings.longest_string), (size + 1) // 2)
        low = size - high
    if closed and only_tie >= 0:
        low = high = low + (only_tie - low) % (high - low + 1)
        key += 7919 * (1 + (low if is_forwards else size - low))
    best, best_tie, fewest, left, is_summed = np.inf, low, 0, 0, False
    slot = key & (len(memory.keys) - 1)
    exact = exact and not missing
    if exact and memory.keys[slot] == key:
        tie = int(memory.known[slot, 1])
        return (
            memory.known[slot, 0],
            tie if is_forwards else size - tie,
            int(rings.must_tie and not closed),
        )
    for tie in range(high + 1):
        left += space.demand[work[row, tie]] if tie else 0
        if tie < low:
            continue
        cost, before = flat, 0
        # Of open points that cost the same, the one nearest the middle is kept.
        to_beat = best + (_ROUNDING if 2 * tie <= size else -_ROUNDING) * min(abs(best), 1e300)
        breaches = max(max(tie, size - tie) - rings.longest_string, 0)
        for place in range(size + closed):
            cable, load = prices.chain[CABLES, place], abs(before - left)
            rated = max(before, total - before) if closed and prices.fully_rated else load
            if cable != MISSING:
                breaches += max(rated - space.capacity[cable], 0)
                rated = min(rated, space.capacity[cable])
                other = total - left if place < tie else left
                saved = closed * rings.restored[min(load, heaviest), min(other, heaviest)]
                cost += rings.rates[cable, rated, 0] + rings.rates[cable, rated, 1] * (load - saved)
                cost += rings.rates[cable, rated, 2] * load * load
            if place < size:
                turbine = work[row, place + 1]
                before, root = before + space.demand[turbine], space.root[turbine]
                breaches += root >= 0 and root != (first if place < tie else last)
        if exact and not breaches:
            if not is_summed:
                add_up(prices, size)
            cutoff, is_summed = to_beat if not fewest else np.inf, True
            exactly = ring_cost(prices, size, tie, closed, cutoff)[0]
            cost, breaches = (exactly, 0) if min(exactly, cutoff) < np.inf else (cost, 1)
        is_better = cost + penalty * (breaches - fewest) < to_beat
        if best == np.inf or (breaches < fewest if exact and breaches != fewest else is_better):
            best, best_tie, fewest = cost, tie, breaches
    if exact and not fewest:
        memory.keys[slot], memory.known[slot, 0] = key, best
        memory.known[slot, 1] = best_tie if is_forwards else size - best_tie
    return best, best_tie, fewest + missing + (rings.must_tie and not closed)
