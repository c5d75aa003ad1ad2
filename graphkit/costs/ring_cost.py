"""The exact cost of one ring or string, with its best cable types, for compiled code.

With `before[j]` the output of the turbines before cable `j`, a fault of cable `k` before the tie
leaves unserved, once the tie is closed,

    max(0, max over j > k of (before[j] - before[k] - capacity[j]))

and likewise from the other end. That couples the cables' types, so they are branched on.
"""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, inline, subroutine
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK, Terms

_MOST_TRIES = 20_000
# The rows of `by_place`. A rate is the cost of each MW that stays unserved during a repair.
UNSERVED, _MEAN, _CAPACITY, _RATE, _LOW_RATE, _HIGH_RATE, _STRONGEST, _CHEAPEST = range(8)
# The rows of `chain`: its turbines and cables, and their options.
TURBINES, CABLES, BEST, _TRYING, _ORDER = range(5)
# The layers of `by_option`.
_BASE, _BOUND, _HIGH = range(3)


class RingPrices(NamedTuple):
    """Cost coefficients, and room to work in. One to a thread."""

    by_cable: np.ndarray  # cable x option x (fixed, linear, quadratic)
    limits: np.ndarray  # option x (MW of nameplate, turbines, MW of back-feed)
    output_mw: np.ndarray  # turbine x scenario, and a last column for the nameplate
    weight: np.ndarray
    restorable: float  # the share of a repair for which the tie is closed
    fully_rated: bool
    chain: np.ndarray  # the one to be priced
    before_mw: np.ndarray  # like `output_mw`, by place
    by_place: np.ndarray
    by_option: np.ndarray  # layer x place x option


def ring_prices(farm: PricedFarm, terms: Terms, fixed: np.ndarray) -> RingPrices:
    """`fixed` takes the place of that in `terms`, and is infinite where an option is barred."""
    tariff, places = farm.tariff, farm.turbines + 1
    return RingPrices(
        by_cable=np.stack([fixed, terms.linear, terms.quadratic], axis=2),
        limits=np.column_stack([tariff.capacity_mw, tariff.max_turbines, farm.back_feed_mw]),
        output_mw=np.ascontiguousarray(np.column_stack([farm.output_mw, farm.nameplate_mw])),
        weight=farm.weight,
        restorable=tariff.restorable,
        fully_rated=farm.rules.ring_rating == "full",
        chain=np.zeros((5, places), np.int64),
        before_mw=np.zeros((places, len(farm.weight) + 1)),
        by_place=np.zeros((8, places)),
        by_option=np.zeros((3, places, len(tariff.options))),
    )


@subroutine
def _unserved_cost(prices: RingPrices, size: int, tie: int) -> tuple[float, float]:
    """At the present capacities: with the present rates, and with the highest ones."""
    before_mw, by_place, weakest_mw = prices.before_mw, prices.by_place, np.inf
    for place in range(size + 1):
        by_place[UNSERVED, place], weakest_mw = 0.0, min(weakest_mw, by_place[_CAPACITY, place])
    for s in range(len(prices.weight)):
        if before_mw[size, s] <= weakest_mw:
            continue
        worst_mw, weight = -np.inf, prices.weight[s]
        for place in range(size, -1, -1):
            if place < tie:
                by_place[UNSERVED, place] += weight * max(worst_mw - before_mw[place, s], 0.0)
            worst_mw = max(worst_mw, before_mw[place, s] - by_place[_CAPACITY, place])
        worst_mw = np.inf
        for place in range(size + 1):
            if place > tie:
                by_place[UNSERVED, place] += weight * max(before_mw[place, s] - worst_mw, 0.0)
            worst_mw = min(worst_mw, before_mw[place, s] + by_place[_CAPACITY, place])
    cost = highest = 0.0
    for place in range(size + 1):
        cost += by_place[_RATE, place] * by_place[UNSERVED, place]
        highest += by_place[_HIGH_RATE, place] * by_place[UNSERVED, place]
    return cost, highest


@inline
def _rate(prices: RingPrices, place: int, option: int) -> float:
    return prices.by_cable[prices.chain[CABLES, place], option, 1] * prices.restorable


@inline
def _price_apart(prices: RingPrices, size: int, tie: int, closed: bool) -> float:
    """Fill in each option's cost if a closed tie restored everything. Returns the least sum."""
    by_cable, limits, before_mw = prices.by_cable, prices.limits, prices.before_mw
    by_place, scenarios, total = prices.by_place, len(prices.weight), 0.0
    for place in range(size + 1):
        if place == tie and not closed:
            continue
        cable, mean, square = prices.chain[CABLES, place], 0.0, 0.0
        for s in range(scenarios):
            flow_mw = abs(before_mw[place, s] - before_mw[tie, s])
            mean, square = mean + prices.weight[s] * flow_mw, square + prices.weight[s] * flow_mw**2
        own_mw = before_mw[place, scenarios]
        turbines, nameplate_mw = abs(place - tie), abs(own_mw - before_mw[tie, scenarios])
        if closed and prices.fully_rated:
            turbines = max(place, size - place)
            nameplate_mw = max(own_mw, before_mw[size, scenarios] - own_mw)
        cheapest, strongest_mw, low, high = np.inf, 0.0, np.inf, 0.0
        for option in range(len(limits)):
            cost = by_cable[cable, option, 0] + by_cable[cable, option, 2] * square
            cost += by_cable[cable, option, 1] * mean * (1 - closed * prices.restorable)
            if turbines > limits[option, 1] or nameplate_mw > limits[option, 0] * RATING_SLACK:
                cost = np.inf
            prices.by_option[_BASE, place, option] = cost
            if cost < cheapest:
                cheapest, prices.chain[BEST, place] = cost, option
            if cost < np.inf:
                rate = _rate(prices, place, option)
                strongest_mw = max(strongest_mw, limits[option, 2])
                low, high = min(low, rate), max(high, rate)
        by_place[_MEAN, place], by_place[_CHEAPEST, place] = mean, cheapest
        by_place[_CAPACITY, place] = by_place[_STRONGEST, place] = strongest_mw
        by_place[_RATE, place] = by_place[_LOW_RATE, place] = low
        by_place[_HIGH_RATE, place], total = high, total + cheapest
        if total == np.inf:
            break
    return total


@inline
def _weigh_options(prices: RingPrices, size: int, tie: int, place: int, others: float) -> None:
    """Bound each option of one more cable, and drop those that a weaker one outdoes.

    What a stronger cable saves can only shrink as further cables get weaker.
    """
    by_place, by_option, limits = prices.by_place, prices.by_option, prices.limits
    for option in range(len(limits)):
        base = by_option[_BOUND, place, option] = by_option[_BASE, place, option]
        if base < np.inf:
            by_place[_CAPACITY, place] = limits[option, 2]
            by_place[_RATE, place] = _rate(prices, place, option)
            cost, highest = _unserved_cost(prices, size, tie)
            by_option[_BOUND, place, option] += others + cost
            by_option[_HIGH, place, option] = base + highest
    for option in range(len(limits)):
        for weaker in range(len(limits)):
            if weaker == option or by_option[_BOUND, place, weaker] == np.inf:
                continue
            dearer = max(_rate(prices, place, weaker) - _rate(prices, place, option), 0.0)
            most = by_option[_HIGH, place, weaker] + dearer * by_place[_MEAN, place]
            if limits[weaker, 2] <= limits[option, 2] and most <= by_option[_HIGH, place, option]:
                by_option[_BOUND, place, option] = np.inf


@subroutine
def add_up(prices: RingPrices, size: int) -> None:
    """Take the first `size` turbines of `prices.chain`, for any number of calls of `ring_cost`."""
    for place in range(size):
        turbine = prices.chain[TURBINES, place]
        for column in range(prices.before_mw.shape[1]):
            prices.before_mw[place + 1, column] = (
                prices.before_mw[place, column] + prices.output_mw[turbine, column]
            )


@subroutine
def ring_cost(
    prices: RingPrices, size: int, tie: int, closed: bool, cutoff: float
) -> tuple[float, float]:
    """The least cost that it finds below `cutoff`, or else `cutoff`, and a lower bound.

    Unless it is `closed`, the tie is not there. The two results differ below `cutoff` only if it
    runs out of tries. The options are left in the row `BEST`.
    """
    by_place, by_option, chain = prices.by_place, prices.by_option, prices.chain
    apart = _price_apart(prices, size, tie, closed)
    if not (closed and prices.restorable > 0 and apart < cutoff):
        return min(apart, cutoff), apart
    bound = apart + _unserved_cost(prices, size, tie)[0]
    if bound >= cutoff:
        return cutoff, bound
    # The cables at the substations limit the back-feed most, so they are chosen first.
    for level in range(size + 1):
        chain[_ORDER, level] = level // 2 if level % 2 else size - level // 2
    value, level, tries, is_new = cutoff, 0, 0, True
    while level >= 0 and tries < _MOST_TRIES:
        place, pick = chain[_ORDER, level], 0
        if is_new:
            _weigh_options(prices, size, tie, place, apart - by_place[_CHEAPEST, place])
        else:
            apart -= by_option[_BASE, place, chain[_TRYING, place]] - by_place[_CHEAPEST, place]
        for option in range(len(prices.limits)):
            if by_option[_BOUND, place, option] < by_option[_BOUND, place, pick]:
                pick = option
        least, by_option[_BOUND, place, pick] = by_option[_BOUND, place, pick], np.inf
        is_new, tries = level < size, tries + 1
        if least >= value:
            by_place[_CAPACITY, place] = by_place[_STRONGEST, place]
            by_place[_RATE, place], level, is_new = by_place[_LOW_RATE, place], level - 1, False
            continue
        chain[_TRYING, place], by_place[_CAPACITY, place] = pick, prices.limits[pick, 2]
        by_place[_RATE, place] = _rate(prices, place, pick)
        apart += by_option[_BASE, place, pick] - by_place[_CHEAPEST, place]
        if level == size:
            value = least
            for each in range(size + 1):
                chain[BEST, each] = chain[_TRYING, each]
        level += is_new
    return value, value if level < 0 else bound


@Kernel
def size_ring(prices: RingPrices, size: int, tie: int) -> tuple[float, float]:
    """`ring_cost` of a closed ring, which also leaves each fault's `UNSERVED` MW."""
    add_up(prices, size)
    cost, bound = ring_cost(prices, size, tie, size > 0, np.inf)
    for place in range(size + 1):
        prices.by_place[_CAPACITY, place] = prices.limits[prices.chain[BEST, place], 2]
    _unserved_cost(prices, size, tie)
    return cost, bound
