"""`detours: false`: a cable bends only for the area or the ground, unless it is drawn."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.hindrances import is_hindered
from graphkit.rules.base import Rule


class NoDetours(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        if farm.rules.detours:
            return
        is_free = cables.existing | cables.drawn | is_hindered(farm, cables.ends)
        for cable in np.flatnonzero(~is_free):
            if farm.router.bends_freely(cables.routes[cable]):
                yield f"cable {farm.cable_name(*cables.ends[cable])} bends though detours are off"
