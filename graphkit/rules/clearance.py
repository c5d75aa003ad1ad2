"""`clearance_m`: a new cable keeps that far from every node that it does not join."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class Clearance(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for cable, node in farm.router.passes_close(cables.routes, cables.ends):
            if not cables.existing[cable]:
                name, clearance_m = farm.cable_name(*cables.ends[cable]), farm.rules.clearance_m
                yield f"cable {name} passes within {clearance_m:g} m of {farm.ids[node]}"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        # The router keeps the clearance, so only a route that the user drew can break it.
        allowed = np.ones((len(cables), 1), bool)
        if len(drawn := np.flatnonzero(cables.drawn & ~cables.existing)):
            close = farm.router.passes_close(cables[drawn].routes, cables.ends[drawn])
            allowed[drawn[close[:, 0]]] = False
        return allowed
