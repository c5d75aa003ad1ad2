"""What a user's block is told about the candidate cables."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from graphkit.errors import InputError
from graphkit.network.farm import pair
from graphkit.problem.problem import Problem

if TYPE_CHECKING:
    import xarray as xr


class Candidates:
    """The second argument of a block. Arrays run along `cable`, like the model's variables.

    `u` and `v` are the ids at the ends, `route_km` the length in plan, and `is_feeder` says whether
    `v` is a substation. One unit of the variable `load` is `load_unit_mw` of nameplate: one
    turbine, where all are alike.
    """

    def __init__(self, problem: Problem, load_unit_mw: float) -> None:
        import pandas as pd

        farm, ends = problem.farm, problem.cables.ends
        self._problem, self._node = problem, {node: i for i, node in enumerate(farm.ids)}
        names = pd.Series([farm.cable_name(u, v) for u, v in ends])
        # Ids with hyphens can give two cables one name.
        names = names.where(~names.duplicated(), names + "#" + names.index.astype(str))
        self._labels = pd.Index(names, name="cable")
        ids = np.fromiter(farm.ids, object)
        self.u, self.v = self._along(ids[ends[:, 0]]), self._along(ids[ends[:, 1]])
        self.route_km = self._along(problem.cables.route_m / 1000)
        self.is_feeder = self._along(ends[:, 1] >= farm.turbines)
        self.load_unit_mw = load_unit_mw

    def between(self, u: Hashable, v: Hashable) -> str:
        """The label of the cable between two nodes, in either order."""
        cable = self._problem.cables.index.get(pair(self._number(u), self._number(v)))
        if cable is None:
            raise InputError(f"There is no candidate cable between {u} and {v}. Add that edge.")
        return self._labels[cable]

    def at(self, node: Hashable) -> xr.DataArray:
        """True for the cables that end at a node."""
        return self._along((self._problem.cables.ends == self._number(node)).any(axis=1))

    def _number(self, node: Hashable) -> int:
        if node not in self._node:
            raise InputError(f"The study has no node {node!r}.")
        return self._node[node]

    def _along(self, values: np.ndarray) -> xr.DataArray:
        import xarray as xr

        return xr.DataArray(values, [self._labels])
