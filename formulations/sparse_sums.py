"""Linopy expressions from sparse matrices."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    import linopy


def weighted_sums(
    variable: linopy.Variable, matrix: sparse.sparray, dim: str, labels: object = None
) -> linopy.LinearExpression:
    """`matrix @ variable`, with the variable flattened and the rows along `dim`."""
    import linopy
    import xarray as xr

    rows = sparse.csr_array(matrix)
    widths = np.diff(rows.indptr)
    filled = np.arange(max(widths.max(initial=0), 1)) < widths[:, None]
    coefficients, variables = np.zeros(filled.shape), np.full(filled.shape, -1)
    coefficients[filled] = rows.data
    variables[filled] = variable.labels.values.ravel()[rows.indices]
    dims = (dim, linopy.constants.TERM_DIM)
    coords = {dim: np.arange(len(widths)) if labels is None else labels}
    terms = xr.Dataset({"coeffs": (dims, coefficients), "vars": (dims, variables)}, coords)
    return linopy.LinearExpression(terms, variable.model)


def similar_rows(widths: np.ndarray) -> list[np.ndarray]:
    """The rows in as few groups as keep padding small: linopy pads each row to the longest."""
    if widths.max(initial=0) * len(widths) <= 4 * widths.sum() + 200_000:
        return [np.arange(len(widths))]
    sizes = np.log2(np.maximum(widths, 16)).astype(int) // 2
    return [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
