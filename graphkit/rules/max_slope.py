"""`max_slope_deg`: a new cable on the seabed keeps off ground that is steeper."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule


class MaxSlope(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        is_steep = _is_steep(farm, layout.cables) & ~farm.tariff.hangs[layout.options]
        for u, v in layout.cables.ends[is_steep]:
            limit = f"{farm.rules.max_slope_deg:g} degrees"
            yield f"cable {farm.cable_name(u, v)} runs over ground steeper than {limit}"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        return ~_is_steep(farm, cables)[:, None] | farm.tariff.hangs


def _is_steep(farm: PricedFarm, cables: Cables) -> np.ndarray:
    is_steep = np.zeros(len(cables), bool)
    if farm.ground and len(farm.ground.steep):
        routed = np.flatnonzero(cables.is_routed & ~cables.existing)
        is_steep[routed] = farm.ground.is_steep(cables[routed].routes)
    return is_steep
