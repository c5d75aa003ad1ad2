"""The edge attribute `forbidden`: no layout holds the cable."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule


class ForbiddenCables(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for ends in farm.edges_with("forbidden"):
            if ends in cables.index:
                yield f"cable {farm.cable_name(*ends)} is forbidden"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        return ~cables.among(farm.edges_with("forbidden"))[:, None]
