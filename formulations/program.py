"""A mixed-integer linear program as sparse arrays, which HiGHS takes without importing linopy."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from formulations.sparse_sums import similar_rows, weighted_sums

if TYPE_CHECKING:
    import linopy


class Arrays(NamedTuple):
    """Minimise `cost @ x` with `lower <= x <= upper` and `row_lower <= rows @ x <= row_upper`."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    rows: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    columns: dict[str, np.ndarray]  # each variable's column numbers; -1 for a masked entry


class _Variables(NamedTuple):
    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    binary: bool


class _Constraints(NamedTuple):
    terms: dict[str, sparse.csr_array]
    sign: str
    limit: np.ndarray


class Program:
    """Named families of variables and of constraints, in the order in which they are added."""

    def __init__(self) -> None:
        self.variables: dict[str, _Variables] = {}
        self.constraints: dict[str, _Constraints] = {}

    def add_variables(
        self,
        name: str,
        cost: np.ndarray,
        lower: np.ndarray | float = 0.0,
        upper: np.ndarray | float = 1.0,
        binary: bool = False,
    ) -> None:
        zeros = np.zeros(len(cost))
        self.variables[name] = _Variables(cost, zeros + lower, zeros + upper, binary)

    def add_constraints(
        self, name: str, terms: Mapping[str, sparse.sparray], sign: str, limit: np.ndarray | float
    ) -> None:
        """Add the rows `sum(terms[variable] @ variable) sign limit`."""
        matrices = {key: sparse.csr_array(matrix) for key, matrix in terms.items()}
        if count := next(iter(matrices.values())).shape[0]:
            self.constraints[name] = _Constraints(matrices, sign, np.zeros(count) + limit)

    def arrays(self) -> Arrays:
        sizes = {name: len(family.cost) for name, family in self.variables.items()}
        starts = np.cumsum([0, *sizes.values()])
        rows, lower, upper = [], [], []
        for terms, sign, limit in self.constraints.values():
            parts = [
                terms[name] if name in terms else sparse.csr_array((len(limit), size))
                for name, size in sizes.items()
            ]
            rows.append(sparse.hstack(parts, format="csr") if len(parts) > 1 else parts[0])
            lower.append(limit - (np.inf if sign == "<=" else 0))
            upper.append(limit + (np.inf if sign == ">=" else 0))
        families = self.variables.values()
        return Arrays(
            cost=np.concatenate([family.cost for family in families]),
            lower=np.concatenate([family.lower for family in families]),
            upper=np.concatenate([family.upper for family in families]),
            integer=np.repeat([family.binary for family in families], list(sizes.values())),
            rows=sparse.vstack(rows, format="csr"),
            row_lower=np.concatenate(lower),
            row_upper=np.concatenate(upper),
            columns={name: np.arange(*starts[at : at + 2]) for at, name in enumerate(sizes)},
        )

    def to_linopy(self) -> linopy.Model:
        """The same program. A family of variables lies along the dimension `<name>_number`."""
        import linopy
        import pandas as pd

        model = linopy.Model()
        costs: list[linopy.LinearExpression] = []
        for name, (cost, lower, upper, binary) in self.variables.items():
            coords = [pd.RangeIndex(len(cost), name=f"{name}_number")]
            if binary:
                variable = model.add_variables(coords=coords, binary=True, name=name)
            else:
                variable = model.add_variables(lower, upper, coords=coords, name=name)
            if cost.any() or not costs:
                costs.append(weighted_sums(variable, cost[None], "total").sum())
        model.add_objective(sum(costs[1:], costs[0]))
        for name, family in self.constraints.items():
            _add_to_linopy(model, name, family)
        return model


def _add_to_linopy(model: linopy.Model, name: str, family: _Constraints) -> None:
    import xarray as xr

    terms, sign, limit = family
    widths = np.sum([np.diff(matrix.indptr) for matrix in terms.values()], axis=0)
    unmet = {"=": limit != 0, "<=": limit < 0, ">=": limit > 0}[sign]
    if (unmet & (widths == 0)).any():
        # Linopy drops a row without terms, so an unmet one is put as a bound that cannot be met.
        never = model.add_variables(lower=0, upper=0, name=f"{name}_unmet")
        model.add_constraints(never >= 1, name=name)
        return
    filled = np.flatnonzero(widths)
    for part, chosen in enumerate(similar_rows(widths[filled]) if len(filled) else []):
        label, numbers = f"{name}_{part + 1}" if part else name, filled[chosen]
        sums = [
            weighted_sums(model.variables[key], matrix[numbers], f"{label}_row", numbers)
            for key, matrix in terms.items()
        ]
        limits = xr.DataArray(limit[numbers], {f"{label}_row": numbers})
        model.add_constraints(sum(sums[1:], sums[0]), sign, limits, name=label)


def arrays_of(model: Program | linopy.Model) -> Arrays:
    """The arrays of either kind of linear model."""
    if isinstance(model, Program):
        return model.arrays()
    matrices, labels = model.matrices, model.variables.label_index.vlabels
    # The label -1, of a masked entry, points at a spare last place.
    column_of = np.full(labels.max() + 2, -1)
    column_of[labels] = np.arange(len(labels))
    return Arrays(
        cost=matrices.c,
        lower=matrices.lb,
        upper=matrices.ub,
        integer=matrices.vtypes != "C",
        rows=sparse.csr_array((0, len(labels)) if matrices.A is None else matrices.A),
        row_lower=np.where(matrices.sense != "<", matrices.b, -np.inf),
        row_upper=np.where(matrices.sense != ">", matrices.b, np.inf),
        columns={name: column_of[model.variables[name].labels.values] for name in model.variables},
    )
