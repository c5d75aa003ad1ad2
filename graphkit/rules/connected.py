"""Every turbine reaches a substation. A `Tree` always does, so this rule can only refute."""

from collections.abc import Iterator

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.tree import cut_off
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints


class Connected(Rule):
    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        if apart := cut_off(farm.turbines, cables.ends):
            yield (
                f"no chain of candidate cables joins {farm.names(apart)} to a substation. Look at "
                "the boundary, exclusions, depths, clearance_m, max_span_m and forbidden cables"
            )
