"""The edge attributes `route` and `existing`: the cable lies where the study has it."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables, default_routes, follows
from graphkit.rules.base import Rule


class FixedRoutes(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        fixed = np.flatnonzero(cables.drawn | cables.existing)
        for cable, route in zip(fixed, default_routes(farm, cables.ends[fixed]), strict=True):
            if route is not None and not follows(cables.routes[cable], route):
                name = farm.cable_name(*cables.ends[cable])
                if cables.existing[cable]:
                    yield f"existing cable {name} has been moved from its route in the study"
                else:
                    yield f"cable {name} leaves the route that the study gives it"
