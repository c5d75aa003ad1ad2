"""Where a study describes the ground, a new cable that is fully suspended is straight."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.hindrances import can_hang
from graphkit.rules.base import Layout, Rule

_STRAIGHT_M = 0.001  # longer than the line between its ends


class StraightSpans(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        if farm.ground:
            is_bent = _is_bent(farm, layout.cables) & ~layout.cables.existing
            for u, v in layout.cables.ends[is_bent & farm.tariff.hangs[layout.options]]:
                yield f"cable {farm.cable_name(u, v)} is fully suspended, and cannot bend"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        if not (farm.ground and farm.tariff.hangs.any()):
            return True
        may_hang = can_hang(farm, cables.ends) & ~(cables.is_routed & _is_bent(farm, cables))
        return (may_hang | cables.existing)[:, None] | ~farm.tariff.hangs


def _is_bent(farm: PricedFarm, cables: Cables) -> np.ndarray:
    line_m = np.hypot(*(farm.xy[cables.ends[:, 0]] - farm.xy[cables.ends[:, 1]]).T)
    return cables.route_m > line_m + _STRAIGHT_M
