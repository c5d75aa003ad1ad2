"""No two cables cross. Touching, and running side by side, are not crossing."""

from collections.abc import Iterator

from geo.geometry.crossings import crossing_pairs
from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables, bendable
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints


class NoCrossing(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for one, other in cables.ends[crossing_pairs(cables.routes)]:
            yield f"cables {farm.cable_name(*one)} and {farm.cable_name(*other)} cross"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.crossings = crossing_pairs(cables.routes)

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        stuck = constraints.required & ~bendable(farm, cables)
        crossings = constraints.crossings
        for one, other in cables.ends[crossings[stuck[crossings].all(axis=1)]]:
            yield f"required cables {farm.cable_name(*one)} and {farm.cable_name(*other)} cross"
