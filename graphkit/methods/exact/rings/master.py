"""The linear relaxation over rings, kept in HiGHS with the columns and rows that have mattered."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.rings.model import RingModel
from graphkit.methods.exact.simplex import run_simplex

RING, Q_ROUTE, ARTIFICIAL, DETOUR = range(4)
_NEARLY_BASIC = 0.1


class Rows(NamedTuple):
    """`lower <= features - detours + subset <= upper`. A ring is in a subset row if it holds two
    of its three turbines. Rows with a key stay for good, and their limits can be changed.
    """

    on_features: sparse.csr_array
    lower: Any
    upper: Any
    keys: list[Hashable] | None = None
    on_detours: sparse.csr_array | None = None  # row x cable
    triples: np.ndarray | None = None  # row x turbine


class Duals(NamedTuple):
    """For every layout: `cost >= base + sum over its rings of (cost - paid + penalties)`."""

    base: float
    paid: np.ndarray  # by feature
    by_row: np.ndarray


class RingMaster:
    """Each row with a key has an artificial column, which keeps the program feasible."""

    def __init__(self, model: RingModel, seconds_left: Callable[[], float]) -> None:
        self.model, self.seconds_left, self.highs = model, seconds_left, highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self._on_features, self.held = (sparse.csr_array((0, model.features)) for _ in range(2))
        self._on_detours = sparse.csr_array((0, len(model.cables)))
        self.triples = np.zeros((0, model.farm.turbines), np.float32)
        self._lower, self._upper, self._cost, self.values = np.empty((4, 0))
        self.kind, self._cable, self._idle_columns, self._idle_rows = np.empty((4, 0), int)
        self._keys: list[Hashable] = []
        self._usual: dict[Hashable, tuple[float, float]] = {}
        self._shut, self.extra = np.empty(0, bool), np.array([0.0, 0.0, 20.0, 0.0])  # by kind
        uses = np.flatnonzero(model.tail >= 0)
        self.holds = model.on_uses(model.tail[uses], uses, model.farm.turbines)  # turbine x feature
        self.objective = -np.inf

    def __contains__(self, key: Hashable) -> bool:
        return key in self._usual

    def add_rows(self, rows: Rows) -> None:
        count, first = rows.on_features.shape[0], len(self._keys)
        lower, upper = np.zeros(count) + rows.lower, np.zeros(count) + rows.upper
        triples = np.zeros((count, self.triples.shape[1]), np.float32) + (
            0 if rows.triples is None else rows.triples
        )
        detours = (
            sparse.csr_array((count, len(self.model.cables)))
            if rows.on_detours is None
            else rows.on_detours
        )
        if len(cables := np.setdiff1d(detours.indices, self._cable)):
            self._append(sparse.csc_array((1, len(cables))), np.ones(len(cables)), DETOUR, cables)
        at = np.flatnonzero(self.kind == DETOUR)
        placed = sparse.csr_array(
            (np.ones(len(at)), (self._cable[at], at)), shape=(detours.shape[1], len(self.kind))
        )
        matrix = (
            self._terms(rows.on_features, triples, self.held, self.kind == RING) - detours @ placed
        )
        self.highs.addRows(
            count, lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        self._on_features = sparse.vstack([self._on_features, rows.on_features], format="csr")
        self._on_detours = sparse.vstack([self._on_detours, detours], format="csr")
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self.triples = np.vstack([self.triples, triples])
        self._idle_rows = np.pad(self._idle_rows, (0, count))
        self._keys += rows.keys or [None] * count
        if rows.keys:
            self._usual |= zip(rows.keys, zip(lower, upper, strict=True), strict=True)
            self._append(
                sparse.eye_array(first + count, count, k=-first, format="csc"),
                np.zeros(count),
                ARTIFICIAL,
            )

    def add_columns(self, held: sparse.csr_array, cost: np.ndarray, kind: int) -> None:
        matrix = self._terms(
            self._on_features, self.triples, held, np.full(len(cost), kind == RING)
        )
        self._append(matrix.tocsc(), cost, kind, held=held)

    def _terms(
        self,
        on_features: sparse.csr_array,
        triples: np.ndarray,
        held: sparse.csr_array,
        is_ring: np.ndarray,
    ) -> sparse.csr_array:
        """Row x column. A q-route has no part in subset rows, which its table could not price."""
        matrix = sparse.csr_array(on_features @ held.T)
        if len(subsets := np.flatnonzero(triples.any(axis=1))):
            row, column = np.nonzero((triples[subsets] @ (self.holds @ held.T) > 1.5) & is_ring)
            matrix += sparse.csr_array(
                (np.ones(len(row)), (subsets[row], column)), shape=matrix.shape
            )
        return matrix

    def _append(
        self,
        matrix: sparse.csc_array,
        cost: np.ndarray,
        kind: int,
        cable: Any = -1,
        held: sparse.csr_array | None = None,
    ) -> None:
        zeros = np.zeros(len(cost), int)
        self.highs.addCols(
            len(cost),
            cost + self.extra[kind],
            0.0 * zeros,
            zeros + np.inf,
            matrix.nnz,
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        held = sparse.csr_array((len(cost), self.model.features)) if held is None else held
        self.held = sparse.vstack([self.held, held], format="csr")
        self._cost = np.append(self._cost, cost)
        self.kind = np.append(self.kind, zeros + kind)
        self._cable = np.append(self._cable, zeros + cable)
        self.values, self._shut = np.append(self.values, zeros), np.append(self._shut, zeros > 0)
        self._idle_columns = np.append(self._idle_columns, zeros)

    def set_extra(self, kind: int, extra: float) -> None:
        """What each column of this kind costs beyond its own cost."""
        columns, self.extra[kind] = np.flatnonzero(self.kind == kind), extra
        self.highs.changeColsCost(len(columns), columns, self._cost[columns] + extra)

    def restrict(self, alive: np.ndarray, limits: Mapping[Hashable, tuple[float, float]]) -> None:
        """Allow only these features, and give some rows other limits, until the next call."""
        shut = self.held @ ~alive > 0
        changed, self._shut = np.flatnonzero(shut != self._shut), shut
        self.highs.changeColsBounds(
            len(changed), changed, np.zeros(len(changed)), np.where(shut[changed], 0, np.inf)
        )
        for row, key in enumerate(self._keys):
            if key is not None and (wanted := limits.get(key, self._usual[key])) != (
                self._lower[row],
                self._upper[row],
            ):
                self._lower[row], self._upper[row] = wanted
                self.highs.changeRowBounds(row, *wanted)

    def limits_of(self, key: Hashable) -> tuple[float, float]:
        row = self._keys.index(key)
        return self._lower[row], self._upper[row]

    def run(self, after_columns: bool = False, most_iterations: int = 2**31 - 1) -> bool:
        is_solved = run_simplex(self.highs, self.seconds_left(), after_columns, most_iterations)
        self.objective = self.highs.getObjectiveValue()
        return is_solved

    def solve(self, after_columns: bool) -> np.ndarray:
        """The rows' multipliers. Any give a true bound, even if the solve did not finish."""
        if not self.run(after_columns) and self.seconds_left() > 0:
            self.highs.clearSolver()
            self.run()
        solution = self.highs.getSolution()
        self.values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
        self._idle_columns = np.where(
            (reduced < _NEARLY_BASIC) & ~self._shut, 0, self._idle_columns + 1
        )
        return np.nan_to_num(solution.row_dual)

    def duals_at(self, multiplier: np.ndarray) -> Duals:
        side = np.where(multiplier > 0, self._lower, self._upper)
        multiplier = np.where(np.isfinite(side), multiplier, 0)
        # No detour may earn more than it costs.
        if (earned := (-multiplier @ self._on_detours).max(initial=0)) > 1:
            multiplier[np.diff(self._on_detours.indptr) > 0] /= earned
        base = multiplier @ np.where(np.isfinite(side), side, 0)
        return Duals(float(base), multiplier @ self._on_features, multiplier)

    def reduced(
        self, held: sparse.csr_array, cost: np.ndarray, kind: int, duals: Duals
    ) -> np.ndarray:
        reduced = cost + self.extra[kind] - held @ duals.paid
        if kind == RING and len(rows := np.flatnonzero(self.triples.any(axis=1) * duals.by_row)):
            reduced -= duals.by_row[rows] @ (self.triples[rows] @ (self.holds @ held.T) > 1.5)
        return reduced

    def leans_on(self, kind: int) -> bool:
        return bool(self.values[self.kind == kind].sum() > TOLERANCE)

    def detours(self) -> np.ndarray:
        """By cable, what the last solution spends on its detour."""
        return np.bincount(self._cable + 1, self.values, len(self.model.cables) + 1)[1:]

    def drop_idle_columns(self, solves: int) -> None:
        basic = self.highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        stale = (self.kind <= Q_ROUTE) & (self._idle_columns >= solves)
        stale[basic[basic >= 0]] = False
        self.highs.deleteCols(stale.sum(), np.flatnonzero(stale))
        for name in ("held", "_cost", "values", "kind", "_cable", "_idle_columns", "_shut"):
            setattr(self, name, getattr(self, name)[np.flatnonzero(~stale)])

    def drop_idle_cuts(self, times: int) -> None:
        """Those that were slack at so many calls in a row."""
        basic, is_slack = self.highs.getBasicVariables()[1], np.zeros(len(self._keys), bool)  # type: ignore[attr-defined]
        is_slack[-1 - basic[basic < 0]] = True
        self._idle_rows = np.where(is_slack, self._idle_rows + 1, 0)
        stale = (self._idle_rows >= times) & [key is None for key in self._keys]
        self.highs.deleteRows(stale.sum(), np.flatnonzero(stale))
        self._keys = [key for key, goes in zip(self._keys, stale, strict=True) if not goes]
        for name in ("_on_features", "_on_detours", "triples", "_lower", "_upper", "_idle_rows"):
            setattr(self, name, getattr(self, name)[np.flatnonzero(~stale)])
