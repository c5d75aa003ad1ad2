"""`topology: rings` and `optional-rings`: ties join the ends of strings, each or where it pays."""

import math
from collections.abc import Iterator

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.rules.base import Layout, Rule
from graphkit.rules.primitives import Constraints
from graphkit.wording import counted


class Rings(Rule):
    def check_layout(self, farm: PricedFarm, layout: Layout) -> Iterator[str]:
        ends, topology = layout.cables.ends, farm.rules.topology
        degree = np.bincount(ends.ravel())[: farm.turbines]
        for u, v in ends[farm.turbines :].tolist():
            name = farm.cable_name(u, v)
            if not farm.rules.has_rings:
                yield f"cable {name} is a tie, and the topology is {topology}"
            elif layout.parent[u] == v or (v < farm.turbines and layout.parent[v] == u):
                yield f"tie {name} doubles a cable"
            elif inner := [node for node in (u, v) if node < farm.turbines and degree[node] > 2]:
                yield f"tie {name} makes the string branch at {farm.names(inner)}"
        for turbine in np.flatnonzero(degree == 1) if topology == "rings" else ():
            yield f"the string that ends at {farm.ids[turbine]} is in no ring"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.may_tie = farm.rules.has_rings
        constraints.must_tie = farm.rules.topology == "rings"

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        if not constraints.must_tie:
            return
        degree = np.bincount(cables.ends.ravel(), minlength=len(farm.ids))
        if len(lone := np.flatnonzero(degree[: farm.turbines] == 1)):
            yield f"a turbine in a ring has two cables, and only one can reach {farm.names(lone)}"
        two_strings = 2 * constraints.turbines_per_feeder(farm.nameplate_mw)
        one_cable = constraints.turbines_per_cable(farm.nameplate_mw)
        is_full = farm.rules.ring_rating == "full" and one_cable < two_strings
        size = one_cable if is_full else two_strings
        if not size:
            return
        holds = f"a ring holds at most {counted(int(size), 'turbine')}"
        if is_full:
            holds += ", as one feeder must carry them all (ring_rating: full)"
        if size == 1 and farm.substations == 1:
            yield f"{holds}, and a tie may not double its cable. Add a larger cable"
        elif size == 2 and farm.substations == 1 and farm.turbines % 2:
            yield f"{holds}, and needs 2, but {farm.turbines} is odd. Add a larger cable"
        rings, feeders = math.ceil(farm.turbines / size), constraints.max_feeders.sum()
        if 2 * rings > feeders:
            yield (
                f"{holds}, so {farm.turbines} turbines need {counted(rings, 'ring')} and "
                f"{2 * rings} feeders, and {feeders:g} are allowed. Allow more feeders, or add a "
                "larger cable"
            )
        elif constraints.min_feeders.sum() == feeders and feeders % 2:
            yield f"every ring has two feeders, and the limits ask for exactly {feeders:g}"
