"""What added rows and costs say about each arc-load on its own."""

import numpy as np
from scipy import sparse

from formulations.program import Arrays

_ROUNDING = 1e-7


def implied_costs(arrays: Arrays, cable: np.ndarray) -> np.ndarray:
    """By arc-load: the cost of the variables that it fixes, or infinity if a row bars it.

    The first columns are the arc-loads, each of its `cable`, and a cable takes at most one. Further
    variables count only if equations define them in terms of the arc-loads.
    """
    pieces = len(cable)
    columns = sparse.csc_array(arrays.rows)
    on_pieces = sparse.csr_array(columns[:, :pieces])
    on_rest = sparse.csr_array(columns[:, pieces:])
    lower, upper, cost = arrays.row_lower, arrays.row_upper, np.zeros(pieces)
    on_rest.eliminate_zeros()
    while len(rows := np.flatnonzero((np.diff(on_rest.indptr) == 1) & (lower == upper))):
        variables, first = np.unique(on_rest.indices[on_rest.indptr[rows]], return_index=True)
        rows = rows[first]
        scale = 1 / on_rest.data[on_rest.indptr[rows]]
        terms, uses = -(sparse.diags_array(scale) @ on_pieces[rows]), on_rest[:, variables]
        cost += arrays.cost[pieces:][variables] @ terms
        on_pieces, offset = on_pieces + uses @ terms, uses @ (scale * lower[rows])
        lower, upper = lower - offset, upper - offset
        on_rest.data[np.isin(on_rest.indices, variables)] = 0
        on_rest.eliminate_zeros()
    entries = sparse.coo_array(on_pieces)
    first, last = np.full(len(lower), np.inf), np.full(len(lower), -np.inf)
    np.minimum.at(first, entries.row, cable[entries.col])
    np.maximum.at(last, entries.row, cable[entries.col])
    alone = ((first == last) & (np.diff(on_rest.indptr) == 0))[entries.row]
    outside = np.maximum(lower[entries.row] - entries.data, entries.data - upper[entries.row])
    cost[entries.col[alone & (outside > _ROUNDING * (1 + np.abs(entries.data)))]] = np.inf
    return cost
