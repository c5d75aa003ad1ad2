"""Every turbine reaches a substation. A `Tree` always does, so this rule can only refute."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.hindrances import what_cuts_off
from graphkit.network.tree import cut_off
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints
from graphkit.wording import listed


class Connected(Rule):
    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        if apart := cut_off(farm.turbines, cables.ends):
            # A route from a node to itself passes close to just those within its clearance.
            selves = np.arange(len(farm.ids)).repeat(2).reshape(-1, 2)
            close = farm.router.passes_close(list(farm.xy[selves]), selves)
            pairs = listed(f"{farm.ids[u]} and {farm.ids[v]}" for u, v in close if u < v)
            cause = f"{pairs} are within clearance_m ({farm.rules.clearance_m:g}) of each other. "
            yield (
                f"no chain of candidate cables joins {farm.names(apart)} to a substation. "
                f"{cause if pairs else ''}{what_cuts_off(farm, apart)}Look at the boundary, "
                "exclusions, depths, clearance_m, max_span_m and forbidden cables"
            )
