"""The prices at which the router weighs a longer way against dearer ground and crossings."""

import numpy as np

from geo.routing.least_cost import RoutePrice
from graphkit.costs.tariff import Tariff
from graphkit.network.farm import Farm

_USUAL_OUTPUT = 0.5  # of the nameplate
_LINK_TURBINES = 3


def route_prices(farm: Farm, tariff: Tariff) -> list[RoutePrice]:
    """By node: a cable to a turbine has a light load, and one to a substation a full one."""
    lengths_km, factors = np.array([1.0, 2, 1, 2]), np.array([1.0, 1, 0, 0])
    terms = tariff.terms(lengths_km, lengths_km, 0 * factors, factors, factors < 0, {})
    each_mw = farm.nameplate_mw.mean()
    turbines = np.minimum(tariff.max_turbines, tariff.capacity_mw / (each_mw or 1e-30)).clip(
        1, farm.turbines
    )
    turbines *= ~tariff.hangs | tariff.hangs.all()

    def price(load: float) -> RoutePrice:
        flow_mw = _USUAL_OUTPUT * load * each_mw
        cost = terms.fixed + (terms.linear + terms.quadratic * flow_mw) * flow_mw
        whole, plain = cost[1::2] - cost[::2]
        option = np.where(turbines >= load, whole, np.inf).argmin()
        if whole[option] <= 0:
            return RoutePrice(0.0, 0.0)
        return RoutePrice(
            float(np.clip(plain[option] / whole[option], 0, 1)),
            float(1000 * tariff.per_purchase / whole[option]),
        )

    link, feeder = price(min(_LINK_TURBINES, turbines.max())), price(turbines.max())
    return [link] * farm.turbines + [feeder] * farm.substations
