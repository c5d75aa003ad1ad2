"""The edge attributes `cable_type` and `configuration`: if the cable is built, it is built so."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables, attributes_along
from graphkit.rules.base import Layout, Rule


class PinnedTypes(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        allowed = self.allow(farm, layout.cables)
        for cable in np.flatnonzero(~allowed[np.arange(len(allowed)), layout.options]):
            laid = farm.tariff.options[layout.options[cable]]
            yield (
                f"cable {farm.cable_name(*layout.cables.ends[cable])} may not be "
                f"{laid.configuration.kind} {laid.cable.name}: it is pinned otherwise"
            )

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        allowed = np.ones((len(cables), len(farm.tariff.options)), bool)
        for cable, given in attributes_along(farm, cables.ends):
            allowed[cable] = farm.tariff.matching(
                given.get("cable_type"), given.get("configuration")
            )
        return allowed
