"""`balanced_feeders`: the feeders of a substation are within one turbine of each other."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class BalancedFeeders(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        for node in range(farm.turbines, len(farm.ids)) if farm.rules.balanced_feeders else ():
            sizes = layout.turbines[layout.parent == node]
            if len(sizes) and np.ptp(sizes) > 1:
                yield (
                    f"the feeders of {farm.ids[node]} are not balanced: they carry from "
                    f"{sizes.min()} to {sizes.max()} turbines"
                )

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        if farm.rules.balanced_feeders:
            constraints.max_imbalance = min(constraints.max_imbalance, 1)
