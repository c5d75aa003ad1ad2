"""What a rule holds. A subclass of `Rule` in any file of this folder is in force."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.tree import gathered
from graphkit.rules.primitives import Constraints


@dataclass(frozen=True, eq=False)
class Layout:
    """A tree as it is built. Row `i` of each array is turbine `i` and the cable that leaves it.

    Any further rows of `cables` and `options` are ties.
    """

    parent: np.ndarray
    cables: Cables
    options: np.ndarray
    turbines: np.ndarray  # behind the cable
    nameplate_mw: np.ndarray  # behind the cable


def layout_of(farm: PricedFarm, parent: np.ndarray, cables: Cables, options: np.ndarray) -> Layout:
    behind = gathered(parent, np.ones_like(parent)), gathered(parent, farm.nameplate_mw)
    return Layout(parent, cables, options, *behind)


class Rule:
    """Override what applies. Messages are clauses, with no capital and no full stop."""

    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterable[str]:
        """What is wrong with these cables as lines on a map, whether or not they form a tree."""
        return ()

    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterable[str]:
        """What is wrong with the shape, the loads or the types of a tree."""
        return ()

    def allow(self, farm: PricedFarm, cables: Cables) -> np.ndarray | bool:
        """Cable x option, or cable x 1: how each cable may be built on its route, if at all."""
        return True

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        """Narrow `constraints`, whose cables are these candidates."""

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterable[str]:
        """Quick reasons why no layout can meet the rule, given the constraints of all rules."""
        return ()


def faultless_if_drawn(
    farm: PricedFarm,
    cables: Cables,
    faults: Callable[[PricedFarm, Cables], Iterable[tuple[int, str]]],
) -> np.ndarray | bool:
    """`allow` for a rule that the router keeps, so that only a route of the user's can break it."""
    if not len(drawn := np.flatnonzero(cables.drawn)):
        return True
    allowed = np.ones((len(cables), 1), bool)
    allowed[drawn[[cable for cable, _ in faults(farm, cables[drawn])]]] = False
    return allowed
