"""`spacing_m`: the least distance between two cables, except near a node that both join.

Two cables that lie there already may be closer.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from geo.geometry.polylines import linestrings
from geo.geometry.shapes import crowded_round
from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables, can_fan_out
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints

_SLACK_M = 0.04


class Spacing(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for both in _close_pairs(farm, cables):
            yield f"cables {_described(farm, cables, both)}"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.spacing_m = max(constraints.spacing_m, farm.rules.spacing_m or 0)
        constraints.add_clashes(_close_pairs(farm, cables, constraints.crossings))

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        for both in constraints.stuck_clashes(can_fan_out(farm, cables)):
            if len(_close_pairs(farm, cables[both])):
                yield f"required cables {_described(farm, cables, both)}"


def _close_pairs(farm: PricedFarm, cables: Cables, known: np.ndarray | None = None) -> np.ndarray:
    """Those that are not `known` to be in conflict."""
    if not ((spacing_m := farm.rules.spacing_m) and spacing_m > _SLACK_M and len(cables)):
        return np.empty((0, 2), int)
    lines, least_m = linestrings(cables.routes), spacing_m - _SLACK_M
    pairs = shapely.STRtree(lines).query(lines, "dwithin", least_m).T
    pairs = pairs[(pairs[:, 0] < pairs[:, 1]) & ~cables.existing[pairs].all(axis=1)]
    if known is not None:
        pairs = pairs[~np.isin(pairs @ [len(cables), 1], known @ [len(cables), 1])]
    # Cable x end: the part that is beyond the crowded water there.
    beyond = shapely.difference(lines[:, None], crowded_round(farm.xy, spacing_m)[cables.ends])
    row, end, other_end = np.nonzero(
        cables.ends[pairs[:, 0], :, None] == cables.ends[pairs[:, 1], None]
    )
    apart_m = shapely.distance(beyond[pairs[row, 0], end], beyond[pairs[row, 1], other_end])
    return np.delete(pairs, row[~(apart_m < least_m)], axis=0)


def _described(farm: PricedFarm, cables: Cables, both: np.ndarray) -> str:
    names = " and ".join(farm.cable_name(u, v) for u, v in cables.ends[both])
    return f"{names} come within {farm.rules.spacing_m:g} m of each other"
