"""`max_incoming` and any `topology` of strings: the most cables that may enter a turbine."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class MaxIncoming(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        incoming = np.bincount(layout.parent, minlength=farm.turbines)[: farm.turbines]
        for turbine in np.flatnonzero(incoming > _most(farm)):
            yield f"{farm.ids[turbine]} has {incoming[turbine]} cables in, over {_most(farm)}"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.max_incoming = np.minimum(constraints.max_incoming, _most(farm))


def _most(farm: PricedFarm) -> int:
    most = farm.turbines if farm.rules.max_incoming is None else farm.rules.max_incoming
    return min(most, farm.turbines if farm.rules.topology == "branched" else 1)
