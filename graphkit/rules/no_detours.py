"""`detours: false`: a cable bends only to stay in the allowed area, unless the user drew it."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class NoDetours(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for cable in [] if farm.rules.detours else np.flatnonzero(~cables.existing & ~cables.drawn):
            if farm.router.bends_freely(cables.routes[cable]):
                yield f"cable {farm.cable_name(*cables.ends[cable])} bends though detours are off"
