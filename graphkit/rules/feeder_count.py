"""`min_feeders` and `max_feeders`: the number of cables into each substation, ties included."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints


class FeederCount(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        feeders = np.bincount(layout.cables.ends.ravel(), minlength=len(farm.ids))[farm.turbines :]
        for name, count, least, most in zip(
            farm.ids[farm.turbines :], feeders, *_limits(farm), strict=True
        ):
            if count > most:
                yield f"{name} has {count} feeders, over {most:g}"
            if count < least:
                yield f"{name} has {count} feeders, under {least:g}"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        least, most = _limits(farm)
        constraints.min_feeders = np.maximum(constraints.min_feeders, least)
        constraints.max_feeders = np.minimum(constraints.max_feeders, most)

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        if (least := constraints.min_feeders.sum()) > farm.turbines * (1 + constraints.may_tie):
            yield f"{farm.turbines} turbines cannot fill {least:g} feeders"
        for substation, least in enumerate(constraints.min_feeders, farm.turbines):
            if least > (offered := (cables.ends[:, 1] == substation).sum()):
                name = farm.ids[substation]
                yield f"{name} needs {least:g} feeders, and only {offered} candidates reach it"
        feeders, total_mw = constraints.max_feeders.sum(), farm.nameplate_mw.sum()
        if feeders == np.inf or constraints.must_tie:
            return
        these = f"{feeders:g} feeder" + ("" if feeders == 1 else "s")
        fix = "Allow more feeders, or add a larger cable"
        if feeders * (each := constraints.turbines_per_feeder(farm.nameplate_mw)) < farm.turbines:
            yield f"{these} of {each:g} turbines cannot collect {farm.turbines}. {fix}"
        elif feeders * (each_mw := constraints.max_nameplate_mw.max()) * RATING_SLACK < total_mw:
            yield f"{these} of {each_mw:.1f} MW cannot collect {total_mw:g} MW. {fix}"


def _limits(farm: PricedFarm) -> tuple[np.ndarray, np.ndarray]:
    return farm.substation_limits("min_feeders", 0), farm.substation_limits("max_feeders", np.inf)
