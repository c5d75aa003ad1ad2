"""`clearance_m`: a new cable keeps that far from every node that it does not join."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule, faultless_if_drawn


class Clearance(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        return (fault for _, fault in _faults(farm, cables))

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        return faultless_if_drawn(farm, cables, _faults)


def _faults(farm: PricedFarm, cables: Cables) -> Iterator[tuple[int, str]]:
    for cable, node in farm.router.passes_close(cables.routes, cables.ends).tolist():
        if not cables.existing[cable]:
            name, clearance_m = farm.cable_name(*cables.ends[cable]), farm.rules.clearance_m
            yield cable, f"cable {name} passes within {clearance_m:g} m of {farm.ids[node]}"
