"""`substation_mw`: the most nameplate behind a substation. Under curtailment, dispatch holds it."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class SubstationPower(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        for node, limit_mw in enumerate(
            [] if farm.tariff.curtails else farm.substation_mw, farm.turbines
        ):
            taken_mw = layout.nameplate_mw[layout.parent == node].sum()
            if taken_mw > limit_mw * RATING_SLACK:
                yield f"{farm.ids[node]} is overloaded: {taken_mw:.1f} MW, over {limit_mw:g} MW"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        if not farm.tariff.curtails:
            constraints.max_intake_mw = np.minimum(constraints.max_intake_mw, farm.substation_mw)

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        intake_mw, total_mw = constraints.max_intake_mw.sum(), farm.nameplate_mw.sum()
        if intake_mw * RATING_SLACK < total_mw:
            yield (
                f"the substations take {intake_mw:g} MW, and the turbines have {total_mw:g} MW. "
                "Raise substation_mw, or allow curtailment"
            )
        room = constraints.turbines_per_substation(farm.nameplate_mw)
        if room.sum() < farm.turbines:
            shares = " + ".join(f"{share:g}" for share in room)
            yield (
                f"within their limits the substations take {shares} turbines, and there are "
                f"{farm.turbines}"
            )
