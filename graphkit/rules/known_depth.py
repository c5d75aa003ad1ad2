"""A cable lies where the depth is known."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class KnownDepth(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for u, v in cables.ends[np.isnan(cables.draped_m)]:
            yield f"cable {farm.cable_name(u, v)} runs over land or missing depths"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        return ~np.isnan(cables.draped_m)[:, None]
