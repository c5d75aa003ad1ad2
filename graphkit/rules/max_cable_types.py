"""`max_cable_types`: the most types that a layout may use, existing cables included."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints
from graphkit.wording import listed


class MaxCableTypes(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        tariff = farm.tariff
        names = dict.fromkeys(tariff.options[each].cable.name for each in np.unique(layout.options))
        if len(names) > tariff.max_types:
            yield f"{len(names)} cable types are used, over {tariff.max_types}: {listed(names)}"

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        pins = (farm.edge(*ends).get("cable_type") for ends in cables.ends[constraints.required])
        names = dict.fromkeys(str(name) for name in pins if name is not None)
        if len(names) > (most := farm.tariff.max_types):
            yield f"required cables are of the types {listed(names)}, and max_cable_types is {most}"
