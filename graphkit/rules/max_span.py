"""`max_span_m`: the longest route of a new cable, and of any cable in a given configuration."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule


class MaxSpan(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for cable in np.flatnonzero(_too_long(farm, cables)):
            name, span_m = farm.cable_name(*cables.ends[cable]), cables.route_m[cable]
            yield f"cable {name} spans {span_m:.0f} m, over {farm.rules.max_span_m:g} m"

    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        limits_m = _configuration_limits_m(farm)[layout.options]
        for cable in np.flatnonzero(layout.cables.route_m > limits_m):
            laid = farm.tariff.options[layout.options[cable]]
            yield (
                f"cable {farm.cable_name(*layout.cables.ends[cable])} may not be "
                f"{laid.configuration.kind} {laid.cable.name}: it is longer than that "
                "configuration's max_span_m"
            )

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray:
        fits = cables.route_m[:, None] <= _configuration_limits_m(farm)
        return fits & ~_too_long(farm, cables)[:, None]


def _too_long(farm: PricedFarm, cables: Cables) -> np.ndarray:
    return (cables.route_m > (farm.rules.max_span_m or np.inf)) & ~cables.existing


def _configuration_limits_m(farm: PricedFarm) -> np.ndarray:
    return np.array([option.configuration.max_span_m or np.inf for option in farm.tariff.options])
