"""The few kinds of constraint that every method understands. A rule says what it means in these."""

from dataclasses import dataclass

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK


@dataclass(eq=False)
class Constraints:
    """Starts out allowing everything, and each rule narrows it. An absent limit is infinite.

    Every valid layout of the candidates on their default routes keeps within it, and each method
    keeps its layouts within it. A cable that is forbidden is no candidate: see `Rule.allow`.
    """

    # Cables.
    required: np.ndarray  # by cable
    exclusive: np.ndarray  # pairs of cables that are never built together, on any routes
    clashes: np.ndarray  # pairs whose default routes do not go together
    crossings: np.ndarray  # the same, where a detour of one round the other resolves it
    # The room that two routes need. Default routes that lack it are among the `clashes`.
    spacing_m: float
    min_angle_deg: float
    # Degrees.
    max_incoming: np.ndarray  # by turbine
    min_feeders: np.ndarray  # by substation
    max_feeders: np.ndarray
    may_tie: bool  # whether the end of a string may have one more cable, which carries no load
    must_tie: bool
    # Loads.
    max_turbines: np.ndarray  # by option
    max_nameplate_mw: np.ndarray  # by option
    max_intake_mw: np.ndarray  # the nameplate, by substation
    max_imbalance: float  # between the turbine counts of two feeders of one substation
    # Labels.
    root: np.ndarray  # by turbine: the node at which its feeder must end, or -1

    def add_clashes(self, pairs: np.ndarray) -> None:
        self.clashes = np.vstack([self.clashes, np.sort(pairs.reshape(-1, 2))])

    def add_exclusive(self, pairs: np.ndarray) -> None:
        self.exclusive = np.vstack([self.exclusive, np.sort(pairs.reshape(-1, 2))])

    def stuck_clashes(self, can_move: np.ndarray) -> np.ndarray:
        """Those between required cables of which neither is laid again."""
        return self.clashes[(self.required & ~can_move)[self.clashes].all(axis=1)]

    def turbines_per_feeder(self, nameplate_mw: np.ndarray) -> float:
        """The most turbines that any one feeder can hold."""
        return self.turbines_per_cable(nameplate_mw) if self.max_incoming.any() else 1

    def turbines_per_cable(self, nameplate_mw: np.ndarray) -> float:
        """The most turbines that the strongest cable can carry."""
        return np.minimum(_fitting(nameplate_mw, self.max_nameplate_mw), self.max_turbines).max()

    def turbines_per_substation(self, nameplate_mw: np.ndarray) -> np.ndarray:
        """The most turbines that each substation can take."""
        by_feeders = self.max_feeders * max(self.turbines_per_feeder(nameplate_mw), 1)
        return np.minimum(by_feeders, _fitting(nameplate_mw, self.max_intake_mw))


def unconstrained(farm: PricedFarm, cables: int) -> Constraints:
    no_pairs, options = np.empty((0, 2), int), len(farm.tariff.options)
    return Constraints(
        required=np.zeros(cables, bool),
        exclusive=no_pairs,
        clashes=no_pairs,
        crossings=no_pairs,
        spacing_m=0.0,
        min_angle_deg=0.0,
        max_incoming=np.full(farm.turbines, farm.turbines),
        min_feeders=np.zeros(farm.substations),
        max_feeders=np.full(farm.substations, np.inf),
        may_tie=False,
        must_tie=False,
        max_turbines=np.full(options, np.inf),
        max_nameplate_mw=np.full(options, np.inf),
        max_intake_mw=np.full(farm.substations, np.inf),
        max_imbalance=np.inf,
        root=np.full(farm.turbines, -1),
    )


def _fitting(nameplate_mw: np.ndarray, limit_mw: np.ndarray) -> np.ndarray:
    """How many of the smallest turbines fit within each limit."""
    return np.searchsorted(np.cumsum(np.sort(nameplate_mw)), limit_mw * RATING_SLACK, "right")
