"""The linear relaxation, kept in HiGHS with only the columns and cuts that have mattered so far."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from formulations.load_indexed.blocks import build_program
from formulations.program import Arrays
from formulations.solvers.highs import quiet_highs
from graphkit.methods.exact.cut_pool import Built, Cut, pool_of
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.simplex import run_simplex

TOLERANCE = 1e-6
_NEARLY_BASIC = 0.05  # a reduced cost, in usual cables
_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
}


class Duals(NamedTuple):
    """For every layout: `cost >= base + sum over its columns of (cost - price)`.

    That holds for any multipliers of the rows, so a bound owes nothing to the solver's tolerances.
    """

    base: float
    multiplier: np.ndarray  # by row of the program
    on_cuts: np.ndarray
    by_arc_load: np.ndarray  # of `Master.priced`

    @property
    def by_row(self) -> np.ndarray:
        return np.append(self.multiplier, self.on_cuts)


class Master:
    """Rows are the program's, and then the cuts. A column is a variable of the program other than
    `piece`, a cable's detour, or some arc-loads with its own terms in the `extra` rows.
    """

    def __init__(
        self,
        model: Model,
        seconds_left: Callable[[], float],
        ceiling: float,
        extra: Mapping[str, int],
    ) -> None:
        """An artificial column, which meets every row and costs `ceiling`, keeps it feasible.

        `extra` names families of rows, with their sizes, that the caller gives a meaning.
        """
        self.seconds_left, self._extra = seconds_left, extra
        arrays = self._take(model)
        self.lower, self.upper = arrays.row_lower.copy(), arrays.row_upper.copy()
        nothing, empty = np.empty(0), sparse.csr_array((len(self.lower), 0))
        self.highs = quiet_highs(
            Arrays(nothing, nothing, nothing, nothing, empty, self.lower, self.upper, {})
        )
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        self.pool = pool_of([], model.limits, len(model.cables))
        self._idle_cuts = np.empty(0, int)
        self.centre = np.zeros(len(self.lower))  # by row: multipliers that gave a good bound
        self.columns = sparse.csr_array((0, len(model.arc_loads)))
        self.cost, self.values = np.empty((2, 0))
        self.tag, self._detour_of, self._idle_columns = np.empty((3, 0), int)
        self._shut = np.empty(0, bool)
        self.add_plain_columns(self._on_others, *self._others)
        activity = self._on_others @ np.zeros(len(self._others[0])).clip(*self._others[1:])
        artificial = activity.clip(self.lower, self.upper) - activity
        artificial[self.rows["other_pairs"]] = 1
        self._artificial = self.add_plain_columns(
            sparse.csc_array(artificial[:, None]), np.array([ceiling])
        )[0]
        self.alive = np.ones(len(model.arc_loads), bool)
        self.ceiling, self._reduced = ceiling, np.empty(0)
        self.objective, self._detour_weight = -np.inf, 1.0
        self.on_bound: Callable[..., None] | None = None  # see `HeavyFeeders.note`

    def _take(self, model: Model) -> Arrays:
        self.model, data, count = model, model.data(), len(model.arc_loads)
        self.program = program = build_program(data)
        is_other = data.sums(np.zeros(count, int), 1, model.is_other[model.arc_loads.cable])
        program.add_constraints("other_pairs", {"piece": is_other}, ">=", 0)
        arrays = program.arrays()
        starts = np.cumsum([0, *(len(family.limit) for family in program.constraints.values())])
        self.rows = dict(zip(program.constraints, map(np.arange, starts, starts[1:]), strict=False))
        if model.reviewer:
            arrays = model.reviewer.appended(arrays, data, model.costs.unit)
        for name, size in self._extra.items():
            self.rows[name] = len(arrays.row_lower) + np.arange(size)
            arrays = arrays._replace(
                row_lower=np.pad(arrays.row_lower, (0, size)),
                row_upper=np.pad(arrays.row_upper, (0, size)),
            )
        rows = sparse.csc_array(arrays.rows)
        rows.resize((len(arrays.row_lower), rows.shape[1]))
        self._on_arc_loads, self._on_others = rows[:, :count], rows[:, count:]
        self._others = arrays.cost[count:], arrays.lower[count:], arrays.upper[count:]
        self.has_other_integers = bool(arrays.integer[count:].any())
        self.priced = np.arange(count)
        self.priced_arc_loads = model.arc_loads
        self._on_priced = self._on_arc_loads.T
        return arrays

    def placed(self, name: str) -> sparse.csc_array:
        """Takes terms in a family of rows to terms in all the rows but the cuts."""
        return sparse.eye_array(len(self.lower), format="csc")[:, self.rows[name]]

    def add_columns(
        self,
        held: sparse.csr_array,
        cost: np.ndarray,
        extra: sparse.sparray | None,
        tag: np.ndarray | int,
    ) -> None:
        """`held` is column x arc-load, and `extra` is row x column. `tag` is the caller's own."""
        matrix = self._on_arc_loads @ held.T
        matrix = matrix if extra is None else matrix + extra
        if len(self.pool):
            matrix = sparse.vstack(
                [matrix.tocsr(), self.pool.on_columns(self.model.arc_loads, held)], format="csr"
            )
        self._append(matrix.tocsc(), cost, 0.0, np.inf, held, tag, -1)

    def add_plain_columns(
        self,
        matrix: sparse.csc_array,
        cost: np.ndarray,
        lower: Any = 0.0,
        upper: Any = np.inf,
        detour_of: Any = -1,
    ) -> np.ndarray:
        """Columns that hold no arc-load, and are never dropped. Returns their numbers."""
        self._append(
            matrix,
            cost,
            lower,
            upper,
            sparse.csr_array((len(cost), self.columns.shape[1])),
            0,
            detour_of,
        )
        return np.arange(len(self.cost) - len(cost), len(self.cost))

    def _append(
        self,
        matrix: sparse.csc_array,
        cost: np.ndarray,
        lower: Any,
        upper: Any,
        held: sparse.csr_array,
        tag: Any,
        detour_of: Any,
    ) -> None:
        zeros = np.zeros(len(cost), int)
        self.highs.addCols(
            len(cost),
            cost,
            zeros + lower,
            zeros + upper,
            matrix.nnz,
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        self.columns = sparse.vstack([self.columns, held], format="csr")
        self.cost, self.values = np.append(self.cost, cost), np.append(self.values, zeros)
        self.tag = np.append(self.tag, zeros + tag)
        self._detour_of = np.append(self._detour_of, zeros + detour_of)
        self._idle_columns = np.append(self._idle_columns, zeros)
        self._shut = np.append(self._shut, zeros > 0)

    def set_costs(self, columns: np.ndarray, cost: np.ndarray) -> None:
        self.cost[columns] = cost
        self.highs.changeColsCost(len(columns), columns, cost)

    def weigh_detours(self, weight: float) -> None:
        """Make detours dearer than their least cost. Bounds hold only at a weight of one."""
        columns, self._detour_weight = np.flatnonzero(self._detour_of >= 0), weight
        self.set_costs(columns, np.full(len(columns), weight))

    def set_rows(self, rows: np.ndarray, lower: Any, upper: Any) -> None:
        self.lower[rows], self.upper[rows] = lower, upper
        for row in rows.tolist():
            self.highs.changeRowBounds(row, self.lower[row], self.upper[row])

    def fix_rows(self, rows: np.ndarray, values: np.ndarray) -> None:
        """Make some `extra` rows equations, which the artificial column meets too."""
        self.set_rows(rows, values, values)
        for row, value in zip(rows.tolist(), values, strict=True):
            self.highs.changeCoeff(row, self._artificial, value)

    def add_cuts(self, cuts: list[Cut]) -> None:
        new = pool_of(cuts, self.model.limits, len(self.model.cables))
        if len(cables := np.setdiff1d(new.on_detours.indices, self._detour_of)):
            self.add_plain_columns(
                sparse.csc_array((1, len(cables))),
                np.full(len(cables), self._detour_weight),
                detour_of=cables,
            )
        rows, relief = new.on_columns(self.model.arc_loads, self.columns), new.on_detours.tocoo()
        column_of, needed = np.argsort(self._detour_of), np.flatnonzero(new.least > 0)
        detours = column_of[np.searchsorted(self._detour_of[column_of], relief.col)]
        at = (
            np.append(relief.row, needed),
            np.append(detours, np.full(len(needed), self._artificial)),
        )
        rows += sparse.csr_array((np.append(relief.data, new.least[needed]), at), shape=rows.shape)
        self.highs.addRows(
            len(new),
            new.least,
            np.full(len(new), np.inf),
            rows.nnz,
            rows.indptr,
            rows.indices,
            rows.data,
        )
        self.centre = np.pad(self.centre, (0, len(new)))
        self.pool = self.pool + new
        self._idle_cuts = np.append(self._idle_cuts, np.zeros(len(new), int))

    def restrict(self, alive: np.ndarray) -> None:
        """Allow only these arc-loads, until the next call."""
        shut = self.columns @ ~alive > 0
        changed = np.flatnonzero(shut != self._shut)
        self.highs.changeColsBounds(
            len(changed), changed, np.zeros(len(changed)), np.where(shut[changed], 0, np.inf)
        )
        self.alive, self._shut = alive, shut

    def require(self, built: frozenset[Built]) -> None:
        """Have just these cables built, until the next call."""
        rows = {cut: row for row, cut in enumerate(self.pool.cuts) if isinstance(cut, Built)}
        for cut, row in rows.items():
            if (least := float(cut in built)) != self.pool.least[row]:
                self.pool.least[row] = least
                self.highs.changeRowBounds(len(self.lower) + row, least, np.inf)
        if missing := list(built - rows.keys()):
            self.add_cuts([*missing])

    def discard(self, kept: np.ndarray) -> None:
        """Never price any arc-load but these again."""
        if len(rows := np.flatnonzero(kept)) < 0.9 * len(self.priced):
            self.priced, self.priced_arc_loads = rows, self.model.arc_loads[rows]
            self._on_priced = self._on_arc_loads[:, rows].T
        self.restrict(self.alive & kept)

    def tidy(self, idle_cuts: int, idle_columns: int) -> None:
        """Drop the cuts and the columns that have been of no use for so many solves."""
        basic = self.highs.getBasicVariables()[1]  # type: ignore[attr-defined]
        slack = np.zeros(len(self.lower) + len(self.pool), bool)
        slack[-1 - basic[basic < 0]] = True
        stale = slack[len(self.lower) :] & (self._idle_cuts >= idle_cuts)
        stale &= [
            not isinstance(cut, Built) or not least
            for cut, least in zip(self.pool.cuts, self.pool.least, strict=True)
        ] or True
        if stale.any():
            self.centre = np.delete(self.centre, np.flatnonzero(stale) + len(self.lower))
            self.highs.deleteRows(stale.sum(), np.flatnonzero(stale) + len(self.lower))
            self.pool, self._idle_cuts = self.pool[np.flatnonzero(~stale)], self._idle_cuts[~stale]
        stale = (np.diff(self.columns.indptr) > 0) & (self._idle_columns >= idle_columns)
        stale[basic[basic >= 0]] = False
        if stale.any():
            self.highs.deleteCols(stale.sum(), np.flatnonzero(stale))
            for name in (
                "columns",
                "cost",
                "values",
                "tag",
                "_detour_of",
                "_idle_columns",
                "_shut",
            ):
                setattr(self, name, getattr(self, name)[np.flatnonzero(~stale)])

    def run(self, after_columns: bool = False, most_iterations: int = 2**31 - 1) -> bool:
        """Solve on the columns that are there, and say whether that came to an end."""
        is_solved = run_simplex(self.highs, self.seconds_left(), after_columns, most_iterations)
        self.objective = self.highs.getObjectiveValue()
        return is_solved

    def restore(self, basis: highspy.HighsBasis) -> None:
        """Go back to a basis, in which any rows and columns that were added since play no part."""
        if more := self.highs.getNumCol() - len(basis.col_status):
            basis.col_status = basis.col_status + [highspy.HighsBasisStatus.kLower] * more
        if more := self.highs.getNumRow() - len(basis.row_status):
            basis.row_status = basis.row_status + [highspy.HighsBasisStatus.kBasic] * more
        self.highs.setBasis(basis)

    def solve(self, after_columns: bool) -> Duals | None:
        """`None` if time runs out."""
        if not self.run(after_columns):
            if self.seconds_left() <= 0:
                return None
            self.highs.clearSolver()  # a basis can become too ill-conditioned to go on from
            if not self.run() and self.seconds_left() <= 0:
                return None
        solution = self.highs.getSolution()
        self.values, self._reduced = np.array(solution.col_value), np.array(solution.col_dual)
        return self.duals_at(np.nan_to_num(solution.row_dual))

    def smoothed(self, duals: Duals, weight: float) -> Duals:
        """With this weight on the centre."""
        if not weight:
            return duals
        return self.duals_at(weight * self.centre + (1 - weight) * duals.by_row)

    def duals_at(self, multiplier: np.ndarray) -> Duals:
        """From any multipliers, by row."""
        own, pool = len(self.lower), self.pool
        side = np.where(
            multiplier > 0,
            np.append(self.lower, pool.least),
            np.append(self.upper, np.full(len(pool), np.inf)),
        )
        multiplier[~np.isfinite(side)] = side[~np.isfinite(side)] = 0
        multiplier, on_cuts = multiplier[:own], multiplier[own:]
        # No detour may earn more than it costs.
        if (
            pool.on_detours.nnz
            and (earned := (pool.on_detours.T @ on_cuts).max() / self._detour_weight) > 1
        ):
            on_cuts[np.diff(pool.on_detours.indptr) > 0] /= earned
        cost, lower, upper = self._others
        rest = cost - multiplier @ self._on_others
        at = np.where(rest > 0, lower, upper)
        at[~np.isfinite(at) & (np.abs(rest) < TOLERANCE)] = 0
        base = float(multiplier @ side[:own] + on_cuts @ side[own:] + rest @ at)
        by_arc = pool.prices(on_cuts, self.model.cables.ends) + (on_cuts @ pool.on_arcs)[:, None]
        price = (
            self._on_priced @ multiplier
            + by_arc[self.priced_arc_loads.arc, self.priced_arc_loads.load]
        )
        return Duals(base, multiplier, on_cuts, price)

    def age(self, prices: Duals) -> None:
        """Count a finished solve against the cuts and the columns that it had no use for."""
        self._idle_cuts = np.where(prices.on_cuts > 0, 0, self._idle_cuts + 1)
        useful = np.pad(
            self._reduced < _NEARLY_BASIC,
            (0, len(self.cost) - len(self._reduced)),
            constant_values=True,
        )
        self._idle_columns = np.where(useful & ~self._shut, 0, self._idle_columns + 1)

    @contextmanager
    def excursion(self, until_s: float) -> Iterator[None]:
        """Solves in here leave the basis, the centre and what is of use as they were."""
        alive, centre, basis = self.alive, self.centre, self.highs.getBasis()
        cuts, columns = self._idle_cuts, self._idle_columns
        seconds_left = self.seconds_left
        self.seconds_left = lambda: min(seconds_left(), until_s - time.monotonic())
        try:
            yield
        finally:
            self.seconds_left = seconds_left
            self.weigh_detours(1.0)
            self.restrict(alive)
            self.centre = np.pad(centre, (0, len(self.centre) - len(centre)))
            self._idle_cuts = np.append(cuts, self._idle_cuts[len(cuts) :] + 1)
            self._idle_columns = np.append(columns, self._idle_columns[len(columns) :] + 2)
            self.restore(basis)

    def go_on_from(self, before: "Master") -> None:
        """Take the cuts that another master has use for, and its centre."""
        self.add_cuts(before.useful_cuts())
        for name, rows in self.rows.items():
            if len(before.rows.get(name, ())) == len(rows) > 0:
                self.centre[rows] = before.centre[before.rows[name]]
        self.centre[len(self.lower) :] = before.centre[len(before.lower) :][before._idle_cuts == 0]

    def useful_cuts(self) -> list[Cut]:
        return [cut for cut, idle in zip(self.pool.cuts, self._idle_cuts, strict=True) if not idle]

    def useful_columns(self) -> np.ndarray:
        return np.flatnonzero(
            (self._idle_columns < 2) & (np.diff(self.columns.indptr) > 0) & ~self._shut
        )

    def raise_ceiling(self) -> bool:
        """Make the artificial column dearer, if the last solution needs it. Says if it did."""
        columns = np.array([self._artificial])
        if raises := self.is_artificial and self.cost[self._artificial] < 1e3 * self.ceiling:
            self.set_costs(columns, 10 * self.cost[columns])
        return raises

    @property
    def is_artificial(self) -> bool:
        """Whether the last solution needs the artificial column."""
        return bool(self.values[self._artificial] > TOLERANCE)

    def shares(self) -> tuple[np.ndarray, np.ndarray]:
        """The arc-loads in the last solution, and how much of each."""
        share = self.values @ self.columns
        rows = np.flatnonzero(share > TOLERANCE)
        return rows, share[rows]

    def detours(self) -> np.ndarray:
        """By cable, what the last solution spends on its detour."""
        return np.bincount(self._detour_of + 1, self.values, len(self.model.cables) + 1)[1:]
