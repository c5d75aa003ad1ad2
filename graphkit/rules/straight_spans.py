"""Where a study describes the ground, a new cable that is fully suspended is straight."""

from collections.abc import Iterator

import numpy as np
import shapely

from geo.geometry.polylines import linestrings
from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.hindrances import can_hang
from graphkit.rules.base import Layout, Rule

_STRAIGHT_M = 0.01  # off the line between its ends


class StraightSpans(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        if farm.ground:
            hanging = farm.tariff.hangs[layout.options] & ~layout.cables.existing
            cables = layout.cables[np.flatnonzero(hanging)]
            for u, v in cables.ends[_is_bent(farm, cables)]:
                yield f"cable {farm.cable_name(u, v)} is fully suspended, and cannot bend"

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        if not (farm.ground and farm.tariff.hangs.any()):
            return True
        may_hang = can_hang(farm, cables.ends) & ~_is_bent(farm, cables)
        return (may_hang | cables.existing)[:, None] | ~farm.tariff.hangs


def _is_bent(farm: PricedFarm, cables: Cables) -> np.ndarray:
    """A bend that takes a cable past something is one, however slight."""
    is_bent = np.array([len(route) > 2 for route in cables.routes], bool)
    if len((kinked := cables[np.flatnonzero(is_bent)]).ends):
        lines = shapely.linestrings(farm.xy[kinked.ends])
        off_m = shapely.hausdorff_distance(linestrings(kinked.routes), lines)
        is_bent[is_bent] = (off_m > _STRAIGHT_M) | ~can_hang(farm, kinked.ends)
    return is_bent
