"""The linear relaxation, kept in HiGHS so that rows and columns can be added between solves."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.capacity_cuts import cut_rows, violated_cuts
from formulations.load_indexed.cliques import violated_cliques
from formulations.load_indexed.data import CapacityCut, Feeders, LoadIndexed
from formulations.solvers.highs import INFEASIBLE, quiet_highs


@dataclass(frozen=True, eq=False)
class Duals:
    """For every layout: `cost >= base + sum(arc-load cost - price)`, over its arc-loads."""

    base: float
    price: np.ndarray


class Relaxation:
    """Starts on arc-loads. Feeders may be added beside the arc-loads."""

    def __init__(self, data: LoadIndexed, seconds_left: Callable[[], float]) -> None:
        self._data, self._seconds_left = replace(data, cliques=[], cuts=[]), seconds_left
        arrays = build_program(self._data).arrays()
        self._highs = quiet_highs(arrays)
        self._highs.setOptionValue("threads", 1)
        self._highs.resetGlobalScheduler(True)
        self._arc_loads, self._columns = len(data.arc_loads), self._highs.getNumCol()
        every = np.arange(self._columns, dtype=np.int32)
        self._highs.changeColsIntegrality(len(every), every, np.zeros(len(every), np.uint8))
        # One cable out of each turbine bounds the arc-loads; bounds of their own would draw duals.
        self.keep_arc_loads(np.ones(self._arc_loads, bool))
        self._rows, self._lower, self._upper = arrays.rows, arrays.row_lower, arrays.row_upper
        self._extra_bounds = np.stack([arrays.lower, arrays.upper])[:, self._arc_loads :]
        self._base_rows = len(self._lower)
        self._added: list[np.ndarray | CapacityCut] = []
        self._rng = np.random.default_rng(0)
        self.feeders = Feeders(sparse.csc_array((self._arc_loads, 0)), np.empty(0))
        self.objective = -np.inf
        self.share = np.zeros(self._arc_loads)  # of each arc-load, alone or within feeders
        self.share_alone = 0.0
        self._multiplier = np.zeros(self._base_rows)
        self.add_rows(data.cliques, data.cuts)
        self._lasting_rows = len(self._lower)

    def solve(self) -> bool:
        """Whether it was solved in time. If it is infeasible, `objective` becomes infinite."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + max(self._seconds_left(), 0.01))
        highs.run()
        if highs.getModelStatus() in INFEASIBLE:
            self.objective = np.inf
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        solution = highs.getSolution()
        values = np.array(solution.col_value)
        self.objective, self._multiplier = highs.getObjectiveValue(), np.array(solution.row_dual)
        self.share = values[: self._arc_loads] + self.feeders.arc_loads @ values[self._columns :]
        self.share_alone = values[: self._arc_loads].sum()
        return True

    def duals(self) -> Duals:
        """Worked out from the multipliers alone, so the bound owes nothing to solver tolerances."""
        side = np.where(self._multiplier > 0, self._lower, self._upper)
        multiplier = np.where(np.isfinite(side), self._multiplier, 0.0)
        price = multiplier @ self._rows
        extras = (-price[self._arc_loads :] * self._extra_bounds).min(axis=0, initial=np.inf).sum()
        base = multiplier @ np.where(np.isfinite(side), side, 0.0) + extras
        return Duals(float(base), price[: self._arc_loads])

    def separate(self, conflicts: np.ndarray, most_cuts: int) -> int:
        """Add cliques and capacity cuts that the solution breaks, and return how many."""
        data = self._data
        cliques = violated_cliques(
            conflicts, np.bincount(data.arc_loads.cable, self.share, data.cables)
        )
        cuts = violated_cuts(data, self.share, most_cuts, self._rng) if most_cuts else []
        self.add_rows(cliques, cuts)
        return len(cliques) + len(cuts)

    def add_rows(self, cliques: list[np.ndarray], cuts: list[CapacityCut]) -> None:
        rounded, least = cut_rows(cuts, self._data)
        rows = sparse.vstack([self._data.built_among(cliques), rounded], format="csr")
        lower = np.concatenate([np.full(len(cliques), -np.inf), least])
        upper = np.concatenate([np.ones(len(cliques)), np.full(len(cuts), np.inf)])
        on_feeders = rows @ self.feeders.arc_loads
        rows.resize((len(lower), self._columns))
        whole = sparse.hstack([rows, on_feeders], format="csr")
        self._highs.addRows(
            len(lower), lower, upper, whole.nnz, whole.indptr, whole.indices, whole.data
        )
        self._rows = sparse.vstack([self._rows, rows], format="csr")
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._multiplier = np.append(self._multiplier, np.zeros(len(lower)))
        self._added += [*cliques, *cuts]

    def drop_slack_rows(self) -> None:
        """Forget the separated rows that the solution does not touch."""
        basic = np.array(self._highs.getBasis().row_status) == highspy.HighsBasisStatus.kBasic
        basic[: self._lasting_rows] = False
        self._highs.deleteRows(basic.sum(), np.flatnonzero(basic).astype(np.int32))
        self._rows, self._multiplier = self._rows[~basic], self._multiplier[~basic]
        self._lower, self._upper = self._lower[~basic], self._upper[~basic]
        stays = ~basic[self._base_rows :]
        self._added = [row for row, kept in zip(self._added, stays, strict=True) if kept]

    def binding_rows(self) -> tuple[list[np.ndarray], list[CapacityCut]]:
        """The cliques and cuts that hold the bound up."""
        binding = [self._added[row] for row in np.flatnonzero(self._multiplier[self._base_rows :])]
        cuts = [row for row in binding if isinstance(row, CapacityCut)]
        return [row for row in binding if not isinstance(row, CapacityCut)], cuts

    def keep_arc_loads(self, kept: np.ndarray) -> None:
        every = np.arange(self._arc_loads, dtype=np.int32)
        upper = np.where(kept, np.inf, 0.0)
        self._highs.changeColsBounds(self._arc_loads, every, np.zeros(self._arc_loads), upper)

    def surcharge_arc_loads(self, surcharge: float) -> None:
        """Make arc-loads dearer than feeders. They then only keep the duals from swinging."""
        every = np.arange(self._arc_loads, dtype=np.int32)
        self._highs.changeColsCost(self._arc_loads, every, self._data.arc_loads.cost + surcharge)

    def add_feeders(self, feeders: Feeders) -> None:
        count = len(feeders)
        columns = sparse.csc_array(self._rows[:, : self._arc_loads] @ feeders.arc_loads)
        bounds = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(
            count, feeders.cost, *bounds, columns.nnz, columns.indptr, columns.indices, columns.data
        )
        self.feeders = Feeders(
            sparse.hstack([self.feeders.arc_loads, feeders.arc_loads], format="csc"),
            np.append(self.feeders.cost, feeders.cost),
        )
