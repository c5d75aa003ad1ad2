"""`min_angle_deg`: the least angle between two cables at a node, unless both lie there already."""

from collections.abc import Iterator

import numpy as np

from geo.geometry.polylines import leaving
from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables, can_fan_out
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints

_ROUNDING_DEG = 1e-6


class MinAngle(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for node, both, angle_deg in _sharp_pairs(farm, cables):
            yield f"cables {_described(farm, cables, node, both, angle_deg)}"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.min_angle_deg = max(constraints.min_angle_deg, farm.rules.min_angle_deg or 0)
        constraints.add_clashes(np.array([both for _, both, _ in _sharp_pairs(farm, cables)], int))

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        for both in constraints.stuck_clashes(can_fan_out(farm, cables)):
            for sharp in _sharp_pairs(farm, cables[both]):
                yield f"required cables {_described(farm, cables[both], *sharp)}"


def _sharp_pairs(farm: PricedFarm, cables: Cables) -> Iterator[tuple[int, list[int], float]]:
    """Each node with two cables that leave it too close together, and their angle."""
    if not (farm.rules.min_angle_deg and len(cables)):
        return
    chords = leaving(cables.routes).ravel()
    for node in np.unique(cables.ends).tolist():
        tips = np.flatnonzero(cables.ends.ravel() == node)
        angles_deg = np.abs(np.angle(chords[tips, None] * chords[tips].conj(), deg=True))
        sharp = np.triu(angles_deg < farm.rules.min_angle_deg - _ROUNDING_DEG, 1)
        sharp &= ~np.outer(cables.existing[tips // 2], cables.existing[tips // 2])
        for both, angle_deg in zip(tips[np.argwhere(sharp)] // 2, angles_deg[sharp], strict=True):
            yield node, both.tolist(), angle_deg


def _described(
    farm: PricedFarm, cables: Cables, node: int, both: list[int], angle_deg: float
) -> str:
    names = " and ".join(farm.cable_name(u, v) for u, v in cables.ends[both])
    least_deg = farm.rules.min_angle_deg
    return f"{names} meet at {farm.ids[node]} at {angle_deg:.1f} degrees, under {least_deg:g}"
