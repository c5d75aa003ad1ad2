"""What the constructive baselines look up as they go: capacities, neighbours and conflicts."""

from collections.abc import Collection

import numpy as np

from graphkit.costs.tariff import RATING_SLACK
from graphkit.problem.problem import Problem


class Limits:
    """A problem as plain lists, which Python loops read much faster than arrays.

    A link joins two turbines, and a feeder joins a turbine to a substation. If `bending` is true,
    a feeder that can take a detour is in no cable's way.
    """

    def __init__(self, problem: Problem, bending: bool) -> None:
        self.problem, self.bending = problem, bending
        farm, constraints, count = problem.farm, problem.constraints, len(problem.cables)
        self.turbines = farm.turbines
        self.ends: list[list[int]] = problem.cables.ends.tolist()
        self.length_m: list[float] = problem.cables.route_m.tolist()
        self.rating_mw: list[float] = farm.nameplate_mw.tolist()
        self.most_cables: list[int] = (constraints.max_incoming + 1).tolist()

        # By turbine and shortest first: (cable, the node at its other end).
        self.links: list[list[tuple[int, int]]] = [[] for _ in range(farm.turbines)]
        self.feeders: list[list[tuple[int, int]]] = [[] for _ in range(farm.turbines)]
        for cable in np.argsort(self.length_m, kind="stable").tolist():
            u, v = self.ends[cable]
            if v < farm.turbines:
                self.links[u].append((cable, v))
                self.links[v].append((cable, u))
            else:
                self.feeders[u].append((cable, v))

        conflicts = problem.conflicts
        if bending:
            conflicts = np.vstack([problem.firm_conflicts, constraints.clashes])
        one, other = np.concatenate([conflicts, conflicts[:, ::-1]]).T
        self._rivals = other[np.argsort(one)]
        self._starts = [0, *np.bincount(one, minlength=count).cumsum().tolist()]

        capacity_mw, intake_mw = constraints.max_nameplate_mw, constraints.max_intake_mw
        self.rated_mw = float(farm.tariff.capacity_mw.max()) * RATING_SLACK
        if farm.tariff.curtails:
            # Ratings are soft then. They are kept, unless the feeders allowed are too few for it.
            share = np.ceil(farm.turbines / max(constraints.max_feeders.sum(), 1))
            capacity_mw = np.maximum(farm.tariff.capacity_mw, share * farm.nameplate_mw.max())
            intake_mw = farm.substation_mw * max(
                1, farm.nameplate_mw.sum() / farm.substation_mw.sum()
            )
        ratings = np.column_stack([constraints.max_turbines, capacity_mw * RATING_SLACK])
        self._types = sorted(ratings.tolist(), reverse=True)
        self._per_feeder = self.per_feeder(range(farm.turbines))

        nodes = range(farm.turbines, len(farm.ids))
        self.min_feeders = dict(zip(nodes, constraints.min_feeders.tolist(), strict=True))
        self.max_feeders = dict(zip(nodes, constraints.max_feeders.tolist(), strict=True))
        self._intake_mw = dict(zip(nodes, (intake_mw * RATING_SLACK).tolist(), strict=True))

    def per_feeder(self, turbines: Collection[int]) -> int:
        """How many of these turbines one feeder carries, at their mean rating."""
        mean_mw = sum(self.rating_mw[turbine] for turbine in turbines) / len(turbines) or 1e-30
        carried = max(min(most, most_mw / mean_mw) for most, most_mw in self._types)
        return int(max(1, min(carried, self.turbines)))

    def rivals(self, cable: int) -> np.ndarray:
        """The cables that cannot be built together with this one."""
        return self._rivals[self._starts[cable] : self._starts[cable + 1]]

    def feeder_takes(self, turbines: int, load_mw: float) -> bool:
        return any(turbines <= most and load_mw <= most_mw for most, most_mw in self._types)

    def substation_takes(self, node: int, turbines: int, load_mw: float) -> bool:
        most = self.max_feeders[node] * self._per_feeder
        return turbines <= most and load_mw <= self._intake_mw[node]
