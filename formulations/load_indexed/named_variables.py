"""The variables that users write their own blocks against. docs/scripting.md describes them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import LoadIndexed
from formulations.sparse_sums import weighted_sums

if TYPE_CHECKING:
    import linopy
    import pandas as pd


def add_named_variables(
    model: linopy.Model,
    data: LoadIndexed,
    cables: pd.Index,
    types: pd.Index,
    type_of_option: np.ndarray,
) -> None:
    """Add `built`, `forward`, `load` and `typed`, each tied to the arc-loads that it sums."""
    arc_loads = data.arc_loads
    as_typed = arc_loads.cable * len(types) + type_of_option[arc_loads.option]
    sums: dict[str, tuple[list[pd.Index], np.ndarray, np.ndarray | float]] = {
        "built": ([cables], arc_loads.cable, 1.0),
        "forward": ([cables], arc_loads.cable, arc_loads.tail < arc_loads.head),
        "load": ([cables], arc_loads.cable, arc_loads.load),
        "typed": ([cables, types], as_typed, 1.0),
    }
    for name, (coords, row, weight) in sums.items():
        most = data.limits.demand.sum() if name == "load" else 1
        variable = model.add_variables(lower=0, upper=most, coords=coords, name=name)
        rows = data.sums(row, variable.size, weight)
        flat = weighted_sums(variable, sparse.eye_array(variable.size), f"{name}_row")
        model.add_constraints(
            flat - arc_load_sums(model, data, rows, f"{name}_row") == 0, name=name
        )


def arc_load_sums(
    model: linopy.Model, data: LoadIndexed, rows: sparse.sparray, dim: str
) -> linopy.LinearExpression:
    """Rows over arc-loads as an expression in the model's columns."""
    return weighted_sums(model.variables["piece"], data.over_columns(rows), dim)
