"""`site.crossable_lines`: a new cable crosses each at its angle, and in a straight run."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Rule, faultless_if_drawn


class CrossableLines(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        return (fault for _, fault in _faults(farm, cables))

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        return faultless_if_drawn(farm, cables, _faults)


def _faults(farm: PricedFarm, cables: Cables) -> Iterator[tuple[int, str]]:
    for crossing in farm.ground.lines.crossings(cables.routes) if farm.ground else ():
        cable, line = crossing.route, crossing.line
        name = f"cable {farm.cable_name(*cables.ends[cable])}"
        if crossing.is_too_sharp and not cables.existing[cable]:
            angles = f"{crossing.angle_deg:.1f} degrees, under {line.min_angle_deg:g}"
            yield cable, f"{name} crosses {line.name} at {angles}"
        if crossing.bends_too_soon and not cables.existing[cable]:
            run = f"{crossing.bend_m:.0f} m from its crossing of {line.name}"
            yield cable, f"{name} bends {run}, and must run straight for {line.straight_m:g} m"
