"""A cable carries the turbines behind it: their number, and their nameplate unless curtailed."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class CableCapacity(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        tariff = farm.tariff
        carries = tariff.carries(layout.turbines, layout.nameplate_mw)
        for turbine in np.flatnonzero(~carries[np.arange(farm.turbines), layout.options]):
            option = layout.options[turbine]
            load, limit = f"{layout.turbines[turbine]} turbines", f"{tariff.max_turbines[option]:g}"
            if layout.turbines[turbine] <= tariff.max_turbines[option]:
                load = f"{layout.nameplate_mw[turbine]:.1f} MW"
                limit = f"{tariff.capacity_mw[option]:.1f} MW"
            yield (
                f"cable {farm.cable_name(*layout.cables.ends[turbine])} is overloaded: {load} on "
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
