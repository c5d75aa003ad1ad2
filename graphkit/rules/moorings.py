"""`site.moorings`: a new cable keeps clear of them, and leaves its own platform between them."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.hindrances import moorings_name
from graphkit.rules.base import Rule, faultless_if_drawn


class ClearOfMoorings(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        return iter(dict.fromkeys(fault for _, fault in _faults(farm, cables)))

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        return faultless_if_drawn(farm, cables, _faults)


def _faults(farm: PricedFarm, cables: Cables) -> Iterator[tuple[int, str]]:
    if not (farm.ground and (moorings := farm.ground.moorings) and len(cables)):
        return
    for found, words in (
        (
            moorings.too_sharp(cables.routes, cables.ends),
            f"leaves within {moorings.min_angle_deg:g} degrees of",
        ),
        (
            moorings.too_close(cables.routes, cables.ends),
            f"comes within {moorings.buffer_m:g} m of",
        ),
    ):
        for cable, line in found[~cables.existing[found[:, 0]]].tolist():
            yield (
                cable,
                f"cable {farm.cable_name(*cables.ends[cable])} {words} {moorings_name(farm, line)}",
            )
