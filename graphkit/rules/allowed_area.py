"""A new cable stays within the boundary and out of the exclusion zones."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule, faultless_if_drawn


class AllowedArea(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        return (fault for _, fault in _faults(farm, cables))

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        return faultless_if_drawn(farm, cables, _faults)


def _faults(farm: PricedFarm, cables: Cables) -> Iterator[tuple[int, str]]:
    for cable in np.flatnonzero(farm.router.leaves_area(cables.routes) & ~cables.existing).tolist():
        name = farm.cable_name(*cables.ends[cable])
        yield cable, f"cable {name} leaves the boundary or enters an exclusion zone"
