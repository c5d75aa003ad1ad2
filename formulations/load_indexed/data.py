"""The arrays that the load-indexed model is built from."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from functools import cached_property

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
    label: np.ndarray  # shared by a whole feeder: see `Limits.label`
    cost: np.ndarray

    @cached_property
    def arc(self) -> np.ndarray:
        """Twice the cable's number, plus one if it runs from the higher node to the lower."""
        return 2 * self.cable + (self.tail > self.head)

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
    label: np.ndarray  # by node: that of its feeder, from 0 up; -1 for a turbine that takes any
    heaviest: int  # the largest load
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
class Clique:
    """Arcs of which all but `most` must give way: `sum(built - detour / penalty) <= most`.

    `detour` is what a cable's route costs beyond the shortest. A `penalty` is the least that giving
    way costs the arc's cable, and infinite if it cannot.
    """

    arcs: np.ndarray
    penalty: np.ndarray
    most: int = 1


@dataclass(frozen=True, eq=False)
class LoadIndexed:
    """All that one model holds. Its columns are `feeders`, or without them the arc-loads."""

    limits: Limits
    arc_loads: ArcLoads
    cables: int
    feeders: Feeders | None = None
    cliques: list[Clique] = field(default_factory=list)
    cuts: list[CapacityCut] = field(default_factory=list)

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

    def clique_rows(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Cliques x arc-loads, and cliques x cables for the cost of their detours."""
        on_arcs, on_detours = clique_terms(self.cliques, self.cables)
        return on_arcs @ self.sums(self.arc_loads.arc, 2 * self.cables), on_detours


def clique_terms(cliques: list[Clique], cables: int) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Cliques x arcs, and cliques x cables with the reciprocals of the penalties."""
    rows = np.repeat(np.arange(len(cliques)), [len(clique.arcs) for clique in cliques])
    arcs = np.concatenate([np.empty(0, int), *(clique.arcs for clique in cliques)])
    relief = 1 / np.concatenate([np.empty(0), *(clique.penalty for clique in cliques)])
    # A cable that is there in both directions gives way once.
    order = np.argsort(-relief)
    once = order[np.unique((rows * cables + arcs // 2)[order], return_index=True)[1]]
    once = once[relief[once] > 0]
    return (
        sparse.csr_array((np.ones(len(arcs)), (rows, arcs)), shape=(len(cliques), 2 * cables)),
        sparse.csr_array(
            (relief[once], (rows[once], arcs[once] // 2)), shape=(len(cliques), cables)
        ),
    )
