"""The arrays that the load-indexed model is built from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

import numpy as np
from scipy import sparse


@dataclass(frozen=True, eq=False)
class ArcLoads:
    """One row per arc-load. Nodes are numbered turbines first."""

    cable: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    load: np.ndarray
    option: np.ndarray  # the way the cable is built
    cost: np.ndarray

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, rows: np.ndarray) -> ArcLoads:
        return ArcLoads(*(getattr(self, column.name)[rows] for column in fields(self)))


@dataclass(frozen=True, eq=False)
class Feeders:
    """Whole feeders, each at its exact cost."""

    arc_loads: sparse.csc_array  # arc-load x feeder
    cost: np.ndarray

    def __len__(self) -> int:
        return len(self.cost)

    def __getitem__(self, columns: np.ndarray) -> Feeders:
        return Feeders(self.arc_loads[:, columns], self.cost[columns])


@dataclass(frozen=True, eq=False)
class Limits:
    """Arrays are by turbine or by substation, and a missing limit is infinite."""

    demand: np.ndarray
    min_feeders: np.ndarray
    max_feeders: np.ndarray
    substation_capacity: np.ndarray
    max_incoming: np.ndarray
    root: np.ndarray  # the node at which the turbine's feeder must end, or -1
    max_imbalance: float  # between the loads of two feeders of one substation
    required: np.ndarray  # cables

    @property
    def turbines(self) -> int:
        return len(self.demand)

    @property
    def substations(self) -> int:
        return len(self.max_feeders)


@dataclass(frozen=True, eq=False)
class CapacityCut:
    """The load balance of some turbines, scaled by `numerator / denominator` and rounded."""

    turbines: np.ndarray
    numerator: int
    denominator: int


@dataclass(frozen=True, eq=False)
class LoadIndexed:
    """All that one model holds. Its columns are `feeders`, or without them the arc-loads."""

    limits: Limits
    arc_loads: ArcLoads
    cables: int
    feeders: Feeders | None = None
    cliques: list[np.ndarray] = field(default_factory=list)  # of each, at most one cable is built
    cuts: list[CapacityCut] = field(default_factory=list)
    # Layouts to keep out: each turbine's cable, and its option unless any will do.
    excluded: list[tuple[np.ndarray, np.ndarray | None]] = field(default_factory=list)

    def sums(
        self, row: np.ndarray, rows: int, weight: np.ndarray | float = 1.0
    ) -> sparse.csr_array:
        """Rows x arc-loads, with each one's `weight` in its `row`, unless that is out of range."""
        weight = np.broadcast_to(weight, row.shape).astype(float)
        kept = np.flatnonzero((row >= 0) & (row < rows) & (weight != 0))
        return sparse.csr_array(
            (weight[kept], (row[kept], kept)), shape=(rows, len(self.arc_loads))
        )

    def over_columns(self, rows: sparse.sparray) -> sparse.csr_array:
        """Rows over arc-loads as rows over the model's columns."""
        return sparse.csr_array(rows if self.feeders is None else rows @ self.feeders.arc_loads)

    def built_among(self, groups: list[np.ndarray]) -> sparse.csr_array:
        """Groups x arc-loads: counts the cables of each group that are built."""
        return incidence(groups, self.cables) @ self.sums(self.arc_loads.cable, self.cables)


def incidence(groups: list[np.ndarray], members: int) -> sparse.csr_array:
    """Groups x members, with a one where the member belongs to the group."""
    starts = np.cumsum([0, *map(len, groups)])
    columns = np.concatenate([np.empty(0, int), *groups])
    return sparse.csr_array((np.ones(len(columns)), columns, starts), shape=(len(groups), members))
