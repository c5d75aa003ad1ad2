"""The exact cost of one feeder, for compiled code."""

from typing import NamedTuple

import numpy as np

from geo.kernels import subroutine
from graphkit.costs.dispatch import CAPACITY, LINEAR, QUADRATIC, Dispatch
from graphkit.costs.joint_sizing import Choices, size_jointly, sizing_room
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK, Terms

_MEMORY_SLOTS, _MOST_TRIES = 1 << 19, 1000
# The rows of a feeder: its turbines, leaves first; their cables; and their parents' positions.
TURBINE, ITS_CABLE, ABOVE = range(3)


class Prices(NamedTuple):
    """Cost coefficients, with what sizing a cable needs, and room to work in. One to a thread."""

    by_cable: np.ndarray  # cable x option x (fixed, linear, quadratic)
    limits: np.ndarray  # option x (MW, turbines)
    output_mw: np.ndarray  # turbine x scenario, and a last column for the nameplate
    weight: np.ndarray
    per_branch: float
    feeder: np.ndarray  # the one to be priced
    sums: np.ndarray  # position x scenario, then the nameplate and the turbines
    keys: np.ndarray  # of feeders that were priced before
    known: np.ndarray  # their costs, and whether each is only a bound


class Curtailing(NamedTuple):
    """What a curtailed MW costs in each scenario, and room to size a feeder at that price."""

    price: np.ndarray
    tree: Dispatch
    choices: Choices


def prices_of(farm: PricedFarm, terms: Terms, fixed: np.ndarray) -> Prices:
    """`fixed` takes the place of that in `terms`, and is infinite where an option is barred."""
    slots = _MEMORY_SLOTS * (8 if farm.tariff.curtails and farm.turbines > 40 else 1)
    return Prices(
        by_cable=np.stack([fixed, terms.linear, terms.quadratic], axis=2),
        limits=np.column_stack([farm.tariff.capacity_mw, farm.tariff.max_turbines]),
        output_mw=np.ascontiguousarray(np.column_stack([farm.output_mw, farm.nameplate_mw])),
        weight=farm.weight,
        per_branch=farm.tariff.per_branch,
        feeder=np.zeros((3, farm.turbines), np.int64),
        sums=np.zeros((farm.turbines, len(farm.weight) + 2)),
        keys=np.zeros(slots, np.int64),
        known=np.zeros((slots, 2)),
    )


def curtailing_at(farm: PricedFarm, price: np.ndarray | None, longest: int) -> Curtailing | None:
    """For feeders of up to `longest` turbines."""
    if price is None:
        return None
    return Curtailing(
        price.copy(), *sizing_room(longest, len(farm.tariff.options), len(farm.weight))
    )


def cable_keys(cables: int) -> np.ndarray:
    """Random numbers: a set of cables is known by the sum of its keys."""
    return np.random.default_rng(0).integers(1, 2**55, cables)


@subroutine
def feeder_cost(
    prices: Prices, curtailing: Curtailing | None, size: int, key: int, cutoff: float
) -> float:
    """The cost of `prices.feeder` with the best types, or a lower bound if it has too many to try.

    It is infinite if no type fits, and at least `cutoff` if it is not below that. It is remembered
    under `key`, unless that is 0.
    """
    by_cable, limits, output_mw, weight, per_branch, feeder, sums, keys, known = prices
    slot, scenarios, cost = key & (len(keys) - 1), len(weight), 0.0
    if key and keys[slot] == key and (known[slot, 0] >= cutoff or not known[slot, 1]):
        return known[slot, 0]
    for place in range(size):
        sums[place, scenarios + 1] = 1
        for column in range(scenarios + 1):
            sums[place, column] = output_mw[feeder[TURBINE, place], column]
    leaves = 0
    for place in range(size):
        cable, mean, square, least = feeder[ITS_CABLE, place], 0.0, 0.0, np.inf
        for s in range(scenarios):
            mean += weight[s] * sums[place, s]
            square += weight[s] * sums[place, s] * sums[place, s]
            if curtailing is not None:
                curtailing.tree.output_mw[s, place] = output_mw[feeder[TURBINE, place], s]
        for column in range((scenarios + 2) * (place < size - 1)):
            sums[feeder[ABOVE, place], column] += sums[place, column]
        for option in range(len(limits)):
            fixed = by_cable[cable, option, 0]
            linear = by_cable[cable, option, 1]
            quadratic = by_cable[cable, option, 2]
            if sums[place, scenarios + 1] > limits[option, 1]:
                fixed = np.inf
            if sums[place, scenarios] <= limits[option, 0] * RATING_SLACK:
                least = min(least, fixed + linear * mean + quadratic * square)
            if curtailing is not None:
                choices = curtailing.choices
                choices.fixed[place, option] = fixed
                choices.rates[place, option, CAPACITY] = limits[option, 0]
                choices.rates[place, option, LINEAR] = linear
                choices.rates[place, option, QUADRATIC] = quadratic
                curtailing.tree.above[place], choices.best[place] = feeder[ABOVE, place], -1
        cost += least
        leaves += sums[place, scenarios + 1] == 1
    branches = per_branch * (leaves - 1)
    if curtailing is not None:
        cost = size_jointly(
            curtailing.tree,
            curtailing.choices,
            size,
            weight,
            curtailing.price,
            cutoff - branches,
            _MOST_TRIES,
        )[1]
    is_bound = cost >= cutoff - branches
    cost = max(cost + branches, cutoff) if is_bound else cost + branches
    keys[slot], known[slot, 0], known[slot, 1] = key, cost, is_bound
    return cost
