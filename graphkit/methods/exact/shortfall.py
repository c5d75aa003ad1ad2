"""What the feeders cannot bring to a substation whose limit holds the farm back.

The costs of arc-loads charge such a scenario's curtailment at a low price, and the rest of the
price on the output beyond the limits. That rest is also due on whatever the feeders fall short by:

    sum over a substation's feeders of the most that each can deliver + shortfall >= limit
"""

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import ArcLoads
from graphkit.costs.congestion import charged_apart
from graphkit.methods.exact.arc_costs import ArcCosts


class Shortfall:
    """One row for each substation and scenario, in units of one turbine's nameplate."""

    def __init__(self, costs: ArcCosts) -> None:
        self._costs, farm = costs, costs.farm
        full = np.full(len(farm.weight), farm.tariff.curtailment_per_mw)
        rest = full - (full if costs.curtailment_price is None else costs.curtailment_price)
        self._scenarios, self._unit_mw = np.flatnonzero(rest > 0), farm.nameplate_mw.mean()
        self.limit = farm.substation_mw.repeat(len(self._scenarios)) / (self._unit_mw or 1)
        cost = (farm.weight * rest)[self._scenarios] * self._unit_mw / costs.unit
        self.cost = np.tile(cost, farm.substations)

    def terms(self, arc_loads: ArcLoads) -> sparse.csc_array:
        """Row x arc-load."""
        shape, turbines = (len(self.limit), len(arc_loads)), self._costs.farm.turbines
        if not len(self.limit):
            return sparse.csc_array(shape)
        feeders, count = np.flatnonzero(arc_loads.head >= turbines), len(self._scenarios)
        most = self._costs.deliverable_mw(arc_loads[feeders], self._scenarios) / self._unit_mw
        rows = (arc_loads.head[feeders] - turbines) * count + np.arange(count)[:, None]
        return sparse.csc_array(
            (most.ravel(), (rows.ravel(), np.tile(feeders, count))), shape=shape
        )

    def owed_and_price(self, multiplier: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What a turbine's whole output costs to curtail, and a MW's worth at each substation."""
        costs, farm = self._costs, self._costs.farm
        assert costs.curtailment_price is not None
        price = np.tile(costs.curtailment_price, (farm.substations, 1))
        owed = charged_apart(farm, price[0]) + farm.output_mw @ (farm.weight * price[0])
        worth = multiplier.reshape(farm.substations, -1) * costs.unit / self._unit_mw
        price[:, self._scenarios] += worth / farm.weight[self._scenarios].clip(1e-30)
        return owed / costs.unit, price
