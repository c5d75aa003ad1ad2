"""Of two cables that the user joined in `study.crossings`, at most one is built."""

from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.farm import pair
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints


class ExclusivePairs(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for both in _pairs_among(farm, cables):
            yield f"cables {_named(farm, cables, both)} exclude each other"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.add_exclusive(np.array(_pairs_among(farm, cables), int))

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        for both in _pairs_among(farm, cables):
            if constraints.required[both].all():
                yield f"required cables {_named(farm, cables, both)} exclude each other"


def _pairs_among(farm: PricedFarm, cables: Cables) -> list[list[int]]:
    return [
        [cables.index[first], cables.index[second]]
        for first, second in farm.declared_pairs
        if first in cables.index and second in cables.index
    ]


def _named(farm: PricedFarm, cables: Cables, both: list[int]) -> str:
    return " and ".join(farm.cable_name(*pair(*ends)) for ends in cables.ends[both])
