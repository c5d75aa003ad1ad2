"""The cheapest cable types for a tree that may curtail, where each choice affects the others."""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, inline, subroutine
from graphkit.costs.dispatch import CAPACITY, LINEAR, QUADRATIC, Dispatch, dispatch, dispatch_room

# Two separable bounds on a choice of options: see `_screen` and `_try`.
_BY_OVERFLOW, _BY_PRICES = range(2)


class Choices(NamedTuple):
    """The options of a tree's cables, and room to choose among them."""

    fixed: np.ndarray  # cable x option, infinite where it may not be used
    rates: np.ndarray  # cable x option x the rates of `Dispatch`
    best: np.ndarray  # by cable
    trying: np.ndarray
    offered_mw: np.ndarray  # scenario x cable
    least: np.ndarray  # bound x cable x option
    sums: np.ndarray  # bound x cable
    untried: np.ndarray  # cable x option


def sizing_room(cables: int, options: int, scenarios: int) -> tuple[Dispatch, Choices]:
    fixed, untried = np.zeros((2, cables, options))
    best, trying = np.zeros((2, cables), np.int64)
    return dispatch_room(cables, scenarios), Choices(
        fixed=fixed,
        rates=np.zeros((cables, options, 3)),
        best=best,
        trying=trying,
        offered_mw=np.zeros((scenarios, cables)),
        least=np.zeros((2, cables, options)),
        sums=np.zeros((2, cables + 1)),
        untried=untried,
    )


@inline
def _carrying(rates: np.ndarray, cable: int, option: int, offered_mw: float, price: float) -> float:
    """The least cost of carrying some of `offered_mw`, and paying `price` for the rest."""
    linear, quadratic = rates[cable, option, LINEAR], rates[cable, option, QUADRATIC]
    flow_mw = min(offered_mw, rates[cable, option, CAPACITY])
    if linear + 2 * quadratic * flow_mw > price:
        flow_mw = 0.0 if linear >= price else (price - linear) / (2 * quadratic)
    return (linear + quadratic * flow_mw) * flow_mw + price * (offered_mw - flow_mw)


@inline
def _screen(
    tree: Dispatch, choices: Choices, cables: int, weight: np.ndarray, price: np.ndarray
) -> float:
    """Fill in the first bound: `cost >= the result + sum(least[0, cable, its option])`.

    The result is the price of what the root's strongest option cannot carry. Each cable may count
    on all of that being curtailed behind it, and pays an equal share of the price for any more.
    """
    fixed = choices.fixed
    rates = choices.rates
    offered_mw = choices.offered_mw
    least = choices.least
    root, strongest_mw, overflow_cost = cables - 1, 0.0, 0.0
    for cable in range(cables):
        for option in range(fixed.shape[1]):
            least[_BY_OVERFLOW, cable, option] = fixed[cable, option]
            if cable == root and fixed[cable, option] < np.inf:
                strongest_mw = max(strongest_mw, rates[cable, option, CAPACITY])
    for s in range(len(weight)):
        for cable in range(cables):
            offered_mw[s, cable] = tree.output_mw[s, cable]
        for cable in range(root):
            offered_mw[s, tree.above[cable]] += offered_mw[s, cable]
        overflow_mw = max(offered_mw[s, root] - strongest_mw, 0.0)
        overflow_cost += weight[s] * price[s] * overflow_mw
        for cable in range(cables):
            needed_mw = max(offered_mw[s, cable] - overflow_mw, 0.0)
            for option in range(fixed.shape[1]):
                least[_BY_OVERFLOW, cable, option] += weight[s] * _carrying(
                    rates, cable, option, needed_mw, price[s] / cables
                )
    return overflow_cost


@subroutine
def _try(
    tree: Dispatch,
    choices: Choices,
    cables: int,
    weight: np.ndarray,
    price: np.ndarray,
    renew: bool,
) -> float:
    """The cost of the options in `trying`. To `renew` is to fill in the second bound from it.

    With shares of the price that sum to at most the whole along every path,

        cost >= sum over cables of (fixed + least cost of carrying, or paying its share)

    The shares are the dispatch's own price differences, which makes that exact for these options,
    and an equal part of whatever price is left at every turbine behind the cable.
    """
    fixed = choices.fixed
    rates = choices.rates
    trying = choices.trying
    least = choices.least
    spare = choices.untried
    cost = 0.0
    for cable in range(cables):
        cost += fixed[cable, trying[cable]]
        for term in range(3):
            tree.rates[cable, term] = rates[cable, trying[cable], term]
        for option in range(fixed.shape[1] * renew):
            least[_BY_PRICES, cable, option] = fixed[cable, option]
    for s in range(len(weight)):
        cost += weight[s] * dispatch(tree, cables, s, price[s])
        for cable in range(cables * renew):
            spare[cable, 0] = tree.price[s, cable]
        for cable in range(cables * renew):
            paid = price[s]
            if cable < cables - 1:
                paid = tree.price[s, tree.above[cable]]
                spare[tree.above[cable], 0] = min(spare[tree.above[cable], 0], spare[cable, 0])
            share = paid - tree.price[s, cable] + spare[cable, 0] / cables
            for option in range(fixed.shape[1]):
                least[_BY_PRICES, cable, option] += weight[s] * _carrying(
                    rates, cable, option, choices.offered_mw[s, cable], share
                )
    return cost


@subroutine
def size_jointly(
    tree: Dispatch,
    choices: Choices,
    cables: int,
    weight: np.ndarray,
    price: np.ndarray,
    cutoff: float,
    most_tries: int,
) -> tuple[float, float]:
    """The least cost that it finds below `cutoff`, or else `cutoff`, and a lower bound.

    It changes one option at a time while that pays, and then branches and bounds, root first.
    `best` holds the options to start from, or -1, and then the best ones, which `tree` is left
    dispatched for. The two results differ below `cutoff` only if it runs out of tries.
    """
    least = choices.least
    sums = choices.sums
    untried = choices.untried
    best = choices.best
    trying = choices.trying
    options, bound = least.shape[2], _screen(tree, choices, cables, weight, price)
    sums[_BY_OVERFLOW, cables] = bound
    for cable in range(cables):
        pick = 0
        for option in range(options):
            if least[_BY_OVERFLOW, cable, option] < least[_BY_OVERFLOW, cable, pick]:
                pick = option
        bound += least[_BY_OVERFLOW, cable, pick]
        trying[cable] = best[cable] = pick if best[cable] < 0 else best[cable]
    if not bound < cutoff:
        return cutoff, bound
    value, changed = np.inf, True
    while changed:
        value, changed, by_prices = _try(tree, choices, cables, weight, price, True), False, 0.0
        for cable in range(cables):
            lowest = np.inf
            for option in range(options):
                lowest = min(lowest, least[_BY_PRICES, cable, option])
            by_prices += lowest
        if by_prices >= min(cutoff, value - 1e-12 * abs(value)):
            return min(value, cutoff), min(value, by_prices)
        for cable in range(cables):
            for option in range(options):
                if least[_BY_PRICES, cable, option] < least[_BY_PRICES, cable, best[cable]]:
                    trying[cable] = option
                    cost = _try(tree, choices, cables, weight, price, False)
                    if cost < value - 1e-12 * abs(value):
                        value, best[cable], changed = cost, option, True
                    trying[cable] = best[cable]
        bound = max(bound, by_prices)
    sums[_BY_PRICES, cables] = 0.0
    for kind in range(2):
        for cable in range(cables):
            lowest = np.inf
            for option in range(options):
                lowest = min(lowest, least[kind, cable, option])
            sums[kind, cables] += lowest
            for option in range(options):
                least[kind, cable, option] -= lowest
                untried[cable, option] = 1
    level, tries = cables - 1, 0
    while level < cables and tries < most_tries:
        pick = -1
        for option in range(options):
            fits = untried[level, option] > 0
            for kind in range(2):
                fits &= sums[kind, level + 1] + least[kind, level, option] < min(value, cutoff)
            if fits and (
                pick < 0 or least[_BY_PRICES, level, option] < least[_BY_PRICES, level, pick]
            ):
                pick = option
        if pick < 0:
            for option in range(options):
                untried[level, option] = 1
            level += 1
            continue
        untried[level, pick], trying[level] = 0, pick
        for kind in range(2):
            sums[kind, level] = sums[kind, level + 1] + least[kind, level, pick]
        if level > 0:
            level -= 1
            continue
        cost, tries = _try(tree, choices, cables, weight, price, False), tries + 1
        if cost < value:
            value = cost
            for cable in range(cables):
                best[cable] = trying[cable]
    for cable in range(cables * (value < cutoff)):
        trying[cable] = best[cable]
    if value < cutoff:
        _try(tree, choices, cables, weight, price, False)
    return min(value, cutoff), min(value, cutoff) if level == cables else bound


sized_jointly = Kernel(size_jointly)
