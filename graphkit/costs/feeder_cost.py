"""The exact cost of one feeder, for compiled code."""

from typing import NamedTuple

import numpy as np
from numba import njit

from graphkit.compiled import subroutine
from graphkit.costs.joint_sizing import size_jointly
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK, Terms

_MEMORY_SLOTS = 1 << 20


class Prices(NamedTuple):
    """The problem's cost coefficients, with what sizing a cable needs."""

    fixed: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray
    capacity_mw: np.ndarray
    max_turbines: np.ndarray
    nameplate_mw: np.ndarray
    output_mw: np.ndarray
    weight: np.ndarray


def prices_of(farm: PricedFarm, terms: Terms, fixed: np.ndarray) -> Prices:
    """`fixed` takes the place of that in `terms`, and is infinite where an option is barred."""
    arrays = {
        "fixed": fixed,
        "linear": terms.linear,
        "quadratic": terms.quadratic,
        "capacity_mw": farm.tariff.capacity_mw,
        "max_turbines": farm.tariff.max_turbines,
        "nameplate_mw": farm.nameplate_mw,
        "output_mw": farm.output_mw,
        "weight": farm.weight,
    }
    return Prices(**{name: np.ascontiguousarray(array, float) for name, array in arrays.items()})


@subroutine
def feeder_cost(
    prices: Prices,
    curtailment_price: np.ndarray | None,
    turbines: np.ndarray,
    cables: np.ndarray,
    above: np.ndarray,
    cutoff: float,
) -> float:
    """The cost with the best types, infinite if there are none; at least `cutoff` if not below it.

    `turbines` come leaves first, each with its cable and the position of its parent.
    `curtailment_price` is per MW in each scenario, or `None` where nothing may be curtailed.
    """
    size, options, scenarios = len(turbines), len(prices.capacity_mw), len(prices.weight)
    flow_mw, behind = np.empty((scenarios, size)), np.ones((size, 2))
    for place in range(size):
        behind[place, 1] = prices.nameplate_mw[turbines[place]]
        for scenario in range(scenarios):
            flow_mw[scenario, place] = prices.output_mw[turbines[place], scenario]
    for place in range(size - 1):
        behind[above[place], 0] += behind[place, 0]
        behind[above[place], 1] += behind[place, 1]

    if curtailment_price is not None:
        fixed, rates = np.empty((size, options)), np.empty((size, options, 3))
        for place in range(size):
            for option in range(options):
                fits = behind[place, 0] <= prices.max_turbines[option]
                fixed[place, option] = prices.fixed[cables[place], option] if fits else np.inf
                rates[place, option, 0] = prices.capacity_mw[option]
                rates[place, option, 1] = prices.linear[cables[place], option]
                rates[place, option, 2] = prices.quadratic[cables[place], option]
        choice = np.empty(size, np.int64)
        return size_jointly(
            above, flow_mw, prices.weight, curtailment_price, fixed, rates, cutoff, choice
        )[1]

    total = 0.0
    for place in range(size):
        cable, mean, square, least = cables[place], 0.0, 0.0, np.inf
        for scenario in range(scenarios):
            mean += prices.weight[scenario] * flow_mw[scenario, place]
            square += prices.weight[scenario] * flow_mw[scenario, place] ** 2
            if place < size - 1:
                flow_mw[scenario, above[place]] += flow_mw[scenario, place]
        for option in range(options):
            fits = behind[place, 1] <= prices.capacity_mw[option] * RATING_SLACK
            if fits and behind[place, 0] <= prices.max_turbines[option]:
                running = prices.linear[cable, option] * mean
                running += prices.quadratic[cable, option] * square
                least = min(least, prices.fixed[cable, option] + running)
        total += least
    return total


def feeder_memory() -> tuple[np.ndarray, np.ndarray]:
    """Room to remember feeder costs: keys, and for each a cost and whether it is only a bound."""
    return np.zeros(_MEMORY_SLOTS, np.int64), np.zeros((_MEMORY_SLOTS, 2))


@njit(inline="always")  # one level fewer for the compiler to optimise again
def remembered_cost(
    prices: Prices,
    curtailment_price: np.ndarray | None,
    memory: tuple[np.ndarray, np.ndarray],
    key: int,
    feeder: np.ndarray,
    size: int,
    cutoff: float,
) -> float:
    """`feeder_cost`, where `feeder` has rows of turbines, cables and parents' positions."""
    keys, known = memory
    slot = key & (_MEMORY_SLOTS - 1)
    if keys[slot] != key or (known[slot, 1] and known[slot, 0] < cutoff):
        cost = feeder_cost(
            prices, curtailment_price, feeder[0, :size], feeder[1, :size], feeder[2, :size], cutoff
        )
        keys[slot], known[slot, 0], known[slot, 1] = key, cost, cost >= cutoff
    return known[slot, 0]
