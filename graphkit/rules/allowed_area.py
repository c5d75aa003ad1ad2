"""A new cable stays within the boundary and out of the exclusion zones."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class AllowedArea(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for u, v in cables.ends[farm.router.leaves_area(cables.routes) & ~cables.existing]:
            yield f"cable {farm.cable_name(u, v)} leaves the boundary or enters an exclusion zone"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        # The router keeps to the area, so only a route that the user drew can leave it.
        allowed = np.ones((len(cables), 1), bool)
        if len(drawn := np.flatnonzero(cables.drawn & ~cables.existing)):
            allowed[drawn, 0] = ~farm.router.leaves_area(cables[drawn].routes)
        return allowed
