"""The labelled arrays that the blocks read."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import linopy
    from xarray import DataArray


def labelled(values: object, *dims: str) -> DataArray:
    """An array whose dimensions are named, and numbered from zero."""
    import pandas as pd
    from xarray import DataArray

    array = np.asarray(values)
    return DataArray(
        array, [pd.RangeIndex(n, name=d) for d, n in zip(dims, array.shape, strict=True)]
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Power:
    """Output, and the cost of carrying `F` MW of it on a cable: `linear F + quadratic F^2`."""

    weight: DataArray  # scenario
    output_mw: DataArray  # scenario x turbine
    most_mw: DataArray  # scenario x edge x cable_type: the capacity, or less if no more can come
    substation_mw: DataArray  # substation
    susceptance: DataArray  # edge, in MW per milliradian
    linear: DataArray  # edge x cable_type
    quadratic: DataArray
    curtailment_cost: float | None  # per MW; None where all output must be carried


@dataclass(frozen=True, eq=False, kw_only=True)
class Load:
    """Something that each turbine sends to a substation in every scenario alike."""

    supply: DataArray  # turbine
    capacity: DataArray  # cable_type, finite
    intake: DataArray  # substation: the most that it takes, finite


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Nodes are numbered turbines first. An edge runs from its lower node, which is a turbine.

    Flow is positive in that direction. `loads` has `turbines`, the paper's fictitious commodity,
    and any others that the rules need.
    """

    turbines: int
    substations: int
    ends: np.ndarray  # edge x 2
    conflicts: np.ndarray  # pairs of edges
    required: DataArray  # edge
    allowed: DataArray  # edge x cable_type
    fixed: DataArray
    transported: DataArray  # edge x cable_type: what brings on the one-off `transport_cost`
    transport_cost: float
    min_feeders: DataArray  # substation, finite
    max_feeders: DataArray
    max_incoming: DataArray  # turbine
    max_imbalance: float  # between the turbines on two feeders of one substation
    loads: dict[str, Load]
    power: Power | None  # None when the objective does not depend on flow

    @property
    def is_feeder(self) -> DataArray:
        return labelled(self.ends[:, 1] >= self.turbines, "edge")

    def leaving(
        self, forward: linopy.Variable, backward: linopy.Variable
    ) -> linopy.LinearExpression:
        """By turbine, `forward` summed over edges that start there, `backward` over the others."""
        return picked(forward, "edge", self._starting) + picked(backward, "edge", self._ending)

    def outflow(self, flow: linopy.Variable) -> linopy.LinearExpression:
        """For each turbine, the flow that leaves less the flow that arrives."""
        return picked(flow, "edge", self._starting) + picked(flow, "edge", self._ending, -1.0)

    def at_substations(self, by_edge: linopy.Variable) -> linopy.LinearExpression:
        """For each substation, the sum over its feeders."""
        return picked(by_edge, "edge", self._feeding)

    def at_end(self, by_node: linopy.Variable, end: int) -> linopy.LinearExpression:
        """For each edge, the value at its first (0) or second (1) node."""
        return picked(by_node, "node", labelled(self.ends[:, end], "edge"))

    @cached_property
    def _starting(self) -> DataArray:
        return _edges_at(self.ends[:, 0], self.turbines, "turbine")

    @cached_property
    def _ending(self) -> DataArray:
        return _edges_at(self.ends[:, 1], self.turbines, "turbine")

    @cached_property
    def _feeding(self) -> DataArray:
        return _edges_at(self.ends[:, 1] - self.turbines, self.substations, "substation")


def picked(
    variable: linopy.Variable, dim: str, positions: DataArray, sign: float = 1.0
) -> linopy.LinearExpression:
    """The variable at `positions` along `dim`, summed over their `slot` where they have one.

    A position of -1 is left out. Made in one step, since each linopy operation takes milliseconds.
    """
    import linopy
    from linopy.constants import TERM_DIM
    from xarray import Dataset

    slots = positions if "slot" in positions.dims else positions.expand_dims(slot=1)
    slots = slots.drop_vars("slot", errors="ignore").rename(slot=TERM_DIM)
    labels = variable.labels.drop_vars(dim).isel({dim: slots}).where(slots >= 0, -1)
    terms = Dataset({"vars": labels, "coeffs": sign * (labels >= 0)})
    return linopy.LinearExpression(terms, variable.model)


def _edges_at(nodes: np.ndarray, count: int, dim: str) -> DataArray:
    """Node x slot: the edges whose entry in `nodes` is that node, padded with -1."""
    edges = np.flatnonzero((nodes >= 0) & (nodes < count))
    edges = edges[np.argsort(nodes[edges], kind="stable")]
    slots = np.arange(len(edges)) - np.searchsorted(nodes[edges], nodes[edges])
    table = np.full((count, slots.max(initial=0) + 1), -1)
    table[nodes[edges], slots] = edges
    return labelled(table, dim, "slot")
