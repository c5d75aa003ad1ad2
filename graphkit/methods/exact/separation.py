"""Finds the cuts that a relaxation's solution breaks. A new family of cuts joins here."""

import numpy as np

from graphkit.methods.exact.barrier_cuts import keeps_off_turbines
from graphkit.methods.exact.cut_pool import Cut, SubsetRow
from graphkit.methods.exact.cut_separation import CutSeparator
from graphkit.methods.exact.master import TOLERANCE, Master

_LEAST_VIOLATION = 0.05


def violated_cuts(master: Master, separator: CutSeparator) -> list[Cut]:
    model, (rows, share) = master.model, master.shares()
    if not len(rows):
        return []
    arcs, arc, turbines = 2 * len(model.cables), model.arc_loads.arc, model.limits.turbines
    alive = np.bincount(master.priced_arc_loads.arc, minlength=arcs) > 0
    built, detours = np.bincount(arc[rows], share, arcs), master.detours()
    cliques = model.cliques.violated(built, detours, alive)
    if keeps_off_turbines(model.problem.farm):
        cliques += model.barriers.violated(built[::2] + built[1::2], detours)
    capacity = separator.violated(model.arc_loads[rows], share, int(turbines * 0.5) + 10)
    return [*cliques, *capacity, *_subset_rows(master)]


def _subset_rows(master: Master) -> list[SubsetRow]:
    turbines, values = master.model.limits.turbines, master.values
    partly = np.flatnonzero(
        (np.diff(master.columns.indptr) > 1) & (values > TOLERANCE) & (values < 1 - TOLERANCE)
    )
    if not len(partly):
        return []
    held, share = master.columns[partly].tocoo(), values[partly].astype(np.float32)
    holds = np.zeros((len(partly), turbines), np.float32)
    holds[held.row, master.model.arc_loads.tail[held.col]] = 1
    return [SubsetRow(triple) for triple in broken_triples(holds, share)]


def broken_triples(holds: np.ndarray, share: np.ndarray) -> list[tuple[int, int, int]]:
    """The triples of turbines for which the columns that hold two or more add up to most.

    `holds` is column x turbine.
    """
    turbines = holds.shape[1]
    together = (holds.T * share) @ holds
    one, other = np.nonzero(np.triu((together > 1 / 3) & (together < 0.99), 1))
    sums = together[one, other, None] + together[one] + together[other]
    sums -= 2 * (holds[:, one] * holds[:, other]).T * share @ holds
    sums[np.arange(len(one)), one] = sums[np.arange(len(one)), other] = 0
    uses, cuts = [0] * turbines, []
    thirds, highest = sums.argmax(axis=1).tolist(), sums.max(axis=1, initial=0)
    for pair in np.argsort(-highest)[: (highest > 1 + _LEAST_VIOLATION).sum()].tolist():
        a, b, c = sorted((int(one[pair]), int(other[pair]), thirds[pair]))
        if max(uses[a], uses[b], uses[c]) < 2 and (a, b, c) not in cuts:
            cuts.append((a, b, c))
            uses[a], uses[b], uses[c] = uses[a] + 1, uses[b] + 1, uses[c] + 1
    return cuts[: int(0.4 * turbines) + 5]
