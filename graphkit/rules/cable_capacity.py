"""A cable carries the turbines behind it: their number, and their nameplate unless curtailed."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.sizing import rated_loads
from graphkit.costs.tariff import RATING_SLACK
from graphkit.network.cables import Cables
from graphkit.network.tree import Tree
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class CableCapacity(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        tariff, ends = farm.tariff, layout.cables.ends
        turbines, nameplate_mw = layout.turbines, layout.nameplate_mw
        if len(ends) > farm.turbines:
            tree = Tree(layout.parent, ties=ends[farm.turbines :])
            turbines, nameplate_mw = rated_loads(farm, tree)
        carries = tariff.carries(turbines, nameplate_mw)
        for cable in np.flatnonzero(~carries[np.arange(len(ends)), layout.options]):
            option = layout.options[cable]
            load, limit = f"{turbines[cable]} turbines", f"{tariff.max_turbines[option]:g}"
            if turbines[cable] <= tariff.max_turbines[option]:
                load = f"{nameplate_mw[cable]:.1f} MW"
                limit = f"{tariff.capacity_mw[option]:.1f} MW"
            is_normal = cable < farm.turbines and turbines[cable] == layout.turbines[cable]
            yield (
                f"cable {farm.cable_name(*ends[cable])} is overloaded"
                f"{'' if is_normal else ' after a fault'}: {load} on "
                f"{tariff.options[option].cable.name}, which takes {limit}"
            )

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.max_turbines = np.minimum(constraints.max_turbines, farm.tariff.max_turbines)
        if not farm.tariff.curtails:
            constraints.max_nameplate_mw = np.minimum(
                constraints.max_nameplate_mw, farm.tariff.capacity_mw
            )

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        largest, most_mw = int(farm.nameplate_mw.argmax()), constraints.max_nameplate_mw.max()
        if farm.nameplate_mw[largest] > most_mw * RATING_SLACK:
            yield (
                f"{farm.ids[largest]} has {farm.nameplate_mw[largest]:g} MW, and the largest "
                f"cable carries {most_mw:.1f} MW"
            )
