"""The node attribute `substation`: a turbine feeds the substation that it names."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.tree import feeder_heads
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class SubstationAssignment(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        if ((assigned := _assigned(farm)) < 0).all():
            return
        ids, fed = farm.ids, layout.parent[feeder_heads(layout.parent)]
        for turbine in np.flatnonzero((assigned >= 0) & (assigned != fed)):
            name, own = ids[turbine], ids[assigned[turbine]]
            yield f"{name} is tied to {own} but feeds {ids[fed[turbine]]}"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.root = np.maximum(constraints.root, _assigned(farm))

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        room = constraints.turbines_per_substation(farm.nameplate_mw)
        for substation, most in enumerate(room, farm.turbines):
            if (count := (constraints.root == substation).sum()) > most:
                yield f"{count} turbines are tied to {farm.ids[substation]}, which takes {most:g}"


def _assigned(farm: PricedFarm) -> np.ndarray:
    assigned = np.full(farm.turbines, -1)
    for turbine, substation in farm.assigned_pairs():
        assigned[turbine] = substation
    return assigned
