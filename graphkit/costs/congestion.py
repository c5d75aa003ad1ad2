"""A substation limit under curtailment, priced so that feeders can be costed one by one.

At least the farm's output less all its substations' limits is curtailed. So for any `part` of the
price, in each scenario,

    price * curtailed >= (price - part) * curtailed + part * (output - limits)
"""

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import Terms

_ROUNDABOUT = 1.25  # the longest paths of a layout, over the straight line


def path_costs(farm: PricedFarm, terms: Terms, route_m: np.ndarray) -> np.ndarray:
    """Turbine x scenario: about what the losses and outages of one more MW would cost."""
    capacity_mw = np.minimum(farm.tariff.capacity_mw, farm.nameplate_mw.sum())
    linear, quadratic = (
        np.median(rate / route_m[:, None], axis=0) for rate in (terms.linear, terms.quadratic)
    )
    loading = farm.output_mw.sum(axis=0) / farm.nameplate_mw.sum()
    per_m = (linear + 2 * quadratic * capacity_mw * 0.85 * loading[:, None]).mean(axis=1)
    distance_m = np.linalg.norm(farm.xy[: farm.turbines, None] - farm.xy[farm.turbines :], axis=2)
    return distance_m.min(axis=1)[:, None] * per_m


def likely_price(farm: PricedFarm, terms: Terms, route_m: np.ndarray) -> np.ndarray | None:
    """`price - part` by scenario: what it would cost to bring in the first MW that is left out.

    `None` where nothing may be curtailed.
    """
    if not farm.tariff.curtails:
        return None
    price = np.full(len(farm.weight), farm.tariff.curtailment_per_mw)
    costs, limit_mw = path_costs(farm, terms, route_m), _binding_limits_mw(farm).sum()
    for scenario in np.flatnonzero(farm.output_mw.sum(axis=0) > limit_mw):
        order = np.argsort(costs[:, scenario])
        last = order[
            np.searchsorted(np.cumsum(farm.output_mw[order, scenario]), limit_mw).clip(
                max=farm.turbines - 1
            )
        ]
        price[scenario] = min(_ROUNDABOUT * costs[last, scenario], price[scenario])
    return price


def charged_apart(farm: PricedFarm, price: np.ndarray) -> np.ndarray:
    """`part * (output - limits)`, shared out among the turbines by their output."""
    total_mw = farm.output_mw.sum(axis=0)
    excess = (total_mw - farm.substation_mw.sum()).clip(0) / np.maximum(total_mw, 1e-30)
    return farm.output_mw @ (farm.weight * (farm.tariff.curtailment_per_mw - price) * excess)


def congestible(farm: PricedFarm) -> np.ndarray:
    """Rows of (substation, scenario) in which the substation's limit could force curtailment."""
    return np.argwhere(
        (farm.output_mw.sum(axis=0) > _binding_limits_mw(farm)[:, None])
        & (farm.weight > 0)
        & farm.tariff.curtails
    )


def _binding_limits_mw(farm: PricedFarm) -> np.ndarray:
    """By substation; infinite if its feeders could never bring it so much."""
    feeders = np.maximum(farm.substation_limits("max_feeders", np.inf), 1)
    return np.where(
        farm.substation_mw < feeders * farm.tariff.capacity_mw.max(), farm.substation_mw, np.inf
    )
