"""Cuts and cliques as rows `>= least`, whose coefficients are worked out only where needed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from formulations.load_indexed.capacity_cuts import rounded_loads
from formulations.load_indexed.data import ArcLoads, CapacityCut, Clique, Limits, clique_terms


@dataclass(frozen=True)
class SubsetRow:
    """Of three turbines, at most one feeder holds two or more."""

    turbines: tuple[int, int, int]


@dataclass(frozen=True)
class Built:
    """A branch on which the cable is built."""

    cable: int


Cut = CapacityCut | Clique | SubsetRow | Built
_CELLS_AT_A_TIME = 4_000_000


@dataclass(frozen=True, eq=False)
class CutPool:
    """A capacity cut fills `inside` and `by_load`, a subset row `triple`, and others `on_arcs`."""

    cuts: list[Cut]
    inside: np.ndarray  # row x node
    by_load: np.ndarray  # row x load, where a negative index is a load that enters
    on_arcs: sparse.csr_array
    on_detours: sparse.csr_array  # row x cable
    triple: np.ndarray  # row x node
    least: np.ndarray

    def __len__(self) -> int:
        return len(self.cuts)

    def __getitem__(self, rows: np.ndarray) -> "CutPool":
        _, *arrays = vars(self).values()
        return CutPool([self.cuts[row] for row in rows], *(array[rows] for array in arrays))

    def __add__(self, more: "CutPool") -> "CutPool":
        return CutPool(
            cuts=self.cuts + more.cuts,
            inside=np.vstack([self.inside, more.inside]),
            by_load=np.vstack([self.by_load, more.by_load]),
            on_arcs=sparse.vstack([self.on_arcs, more.on_arcs], format="csr"),
            on_detours=sparse.vstack([self.on_detours, more.on_detours], format="csr"),
            triple=np.vstack([self.triple, more.triple]),
            least=np.append(self.least, more.least),
        )

    def on_arc_loads(self, arc_loads: ArcLoads) -> sparse.csr_array:
        """Row x arc-load."""
        rows, step = [], max(_CELLS_AT_A_TIME // max(len(arc_loads), 1), 1)
        for first in range(0, max(len(self), 1), step):
            inside = self.inside[first : first + step]
            direction = np.take(inside, arc_loads.tail, axis=1) - np.take(
                inside, arc_loads.head, axis=1
            )
            row, column = np.divmod(np.flatnonzero(direction), max(len(arc_loads), 1))
            values = self.by_load[first + row, direction[row, column] * arc_loads.load[column]]
            starts = np.searchsorted(row, np.arange(len(inside) + 1))
            rows.append(sparse.csr_array((values, column, starts), shape=direction.shape))
        on_loads = rows[0] if len(rows) == 1 else sparse.vstack(rows, format="csr")
        return on_loads + self.on_arcs[:, arc_loads.arc]

    def on_columns(self, arc_loads: ArcLoads, columns: sparse.csr_array) -> sparse.csr_array:
        """Row x column, where `columns` says which of the arc-loads each one holds."""
        used, place = np.unique(columns.indices, return_inverse=True)
        held = sparse.csr_array(
            (columns.data, place, columns.indptr), shape=(columns.shape[0], len(used))
        )
        rows = self.on_arc_loads(arc_loads[used]) @ held.T
        if len(subsets := np.flatnonzero(self.triple.any(axis=1))):
            column, row = np.nonzero(held @ self.triple[subsets].T[arc_loads.tail[used]] > 1.5)
            rows -= sparse.csr_array((np.ones(len(row)), (subsets[row], column)), shape=rows.shape)
        return rows

    def prices(self, multiplier: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Arc x load: `multiplier @ coefficients` of the capacity cuts, between these ends."""
        rows = np.flatnonzero(multiplier * self.inside.any(axis=1))
        heaviest, member = self.by_load.shape[1] // 2, self.inside[rows].T.astype(float)
        weighted = multiplier[rows, None] * self.by_load[rows]
        leaving, entering = weighted[:, : heaviest + 1], weighted[:, -np.arange(heaviest + 1)]
        # A cable with both ends inside neither leaves nor enters.
        if len(ends) * len(rows) < _CELLS_AT_A_TIME:
            both = member[ends[:, 0]] * member[ends[:, 1]]
        else:
            few = sparse.csr_array(member)
            both = few[ends[:, 0]].multiply(few[ends[:, 1]])
        prices = (member @ leaving)[ends] + (member @ entering)[ends[:, ::-1]]
        return (prices - (both @ (leaving + entering))[:, None]).reshape(-1, heaviest + 1)


def pool_of(cuts: list[Cut], limits: Limits, cables: int) -> CutPool:
    inside, triple = np.zeros((2, len(cuts), len(limits.label)), np.int8)
    by_load, least = np.zeros((len(cuts), 2 * limits.heaviest + 1)), np.full(len(cuts), -1.0)
    cliques = [Clique(np.empty(0, int), np.empty(0))] * len(cuts)
    fractions = np.ones((2, len(cuts), 1), int)
    for row, cut in enumerate(cuts):
        if isinstance(cut, CapacityCut):
            inside[row, cut.turbines], fractions[:, row, 0] = 1, (cut.numerator, cut.denominator)
        elif isinstance(cut, SubsetRow):
            triple[row, list(cut.turbines)] = 1
        elif isinstance(cut, Built):
            cliques[row], least[row] = Clique(2 * cut.cable + np.arange(2), np.full(2, np.inf)), 1
        else:
            cliques[row] = cut
    on_arcs, on_detours = clique_terms(cliques, cables)
    on_arcs.data *= np.repeat(least, np.diff(on_arcs.indptr))
    least *= [clique.most for clique in cliques]
    sets, loads = inside.any(axis=1), np.r_[0 : limits.heaviest + 1, -limits.heaviest : 0]
    demand = inside[sets, : limits.turbines] @ limits.demand
    by_load[sets], rounded = rounded_loads(loads, demand[:, None], *fractions[:, sets])
    least[sets] = rounded[:, 0]
    return CutPool(list(cuts), inside, by_load, on_arcs, on_detours, triple, least)
