"""The relaxation on arc-loads, and what any relaxation offers the search for a proof."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import ArcLoads
from graphkit.methods.exact.master import Master
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.shortfall import Shortfall

_COLUMNS_PER_TURBINE, _NEARLY_NEGATIVE = 8, 0.02


class Bound(NamedTuple):
    """Over the layouts of the arc-loads that are alive."""

    value: float
    with_arc_load: np.ndarray  # over those that hold it; infinite unless it is alive


class Relaxation(Protocol):
    master: Master
    potential: np.ndarray  # of the surplus, by node
    exhausted: bool  # whether the last solve had too many columns to look through

    def solve(self, cutoff: float, slack: float) -> Bound | None:
        """Add columns until the bound reaches `cutoff`, or comes within `slack` of the objective.

        `None` if time runs out before there is any bound.
        """

    def sharpen(self) -> bool:
        """Bring the costs nearer the exact ones, if that could raise the bound. Says if it did."""

    def discard(self, kept: np.ndarray) -> None:
        """Never price any arc-load but these again."""

    def moved_to(self, model: Model, ceiling: float) -> "Relaxation":
        """The same on a model with other cables, starting from the cuts and columns of use."""


class ArcLoadRelaxation:
    """A column is an arc-load with the least or the most surplus that it can carry."""

    exhausted = False

    def __init__(
        self,
        model: Model,
        seconds_left: Callable[[], float],
        ceiling: float,
        rows: np.ndarray | None = None,
    ) -> None:
        """It starts from the arc-loads in `rows`, or else from likely ones."""
        self._shortfall = shortfall = Shortfall(model.costs)
        extra = {
            "surplus": model.limits.turbines * model.costs.runs,
            "shortfall": len(shortfall.cost),
        }
        self.master = master = Master(model, seconds_left, ceiling, extra)
        if len(shortfall.cost):
            master.set_rows(master.rows["shortfall"], shortfall.limit, np.inf)
            master.add_plain_columns(master.placed("shortfall"), shortfall.cost)
        if model.costs.runs:
            master.set_rows(master.rows["surplus"], model.surplus.supply, model.surplus.supply)
            supply = master.placed("surplus") @ model.surplus.supply[:, None]
            master.add_plain_columns(sparse.csc_array(supply), np.array([ceiling]))
        self.potential = np.zeros(len(model.limits.label))
        rows = _likely_rows(model) if rows is None else rows
        self._add(rows, np.zeros(len(rows), bool))
        rows = rows[model.surplus.high[rows] > model.surplus.low[rows] + 1e-9]
        self._add(rows, np.ones(len(rows), bool))

    def solve(self, cutoff: float, slack: float) -> Bound | None:
        """Each turbine takes one arc-load. So for any prices, and a layout with the arc-load `a`,

        cost >= base + sum of each turbine's least reduced cost + what that of `a` exceeds it by
        """
        master, added = self.master, False
        model, rows, arc_loads = master.model, master.priced, master.priced_arc_loads
        surplus, alive = model.surplus.at(rows), master.alive[rows]
        while prices := master.solve(added):
            self.potential[: len(master.rows["surplus"])] = prices.multiplier[
                master.rows["surplus"]
            ]
            own = self.potential[: len(surplus.supply)] * surplus.supply
            reduced = (
                surplus.least_costs(arc_loads, self.potential)
                - own[arc_loads.tail]
                - prices.by_arc_load
            )
            multiplier = prices.multiplier[master.rows["shortfall"]]
            self._on_shortfall = np.minimum(multiplier, self._shortfall.cost)
            excess = (multiplier - self._on_shortfall) @ self._shortfall.limit
            prices = prices._replace(base=prices.base - excess)
            reduced -= self.earned(arc_loads)
            reduced[~alive] = np.inf
            least = np.full(model.limits.turbines, np.inf)
            np.minimum.at(least, arc_loads.tail, reduced)
            value = prices.base + least.sum()
            if master.on_bound:
                owed, price = self._shortfall.owed_and_price(self._on_shortfall)
                master.on_bound(master, prices, value, owed - least - own, price)
            at_most = (
                surplus.slope < self.potential[arc_loads.tail] - self.potential[arc_loads.head]
            )
            wanted = self._wanted(reduced, at_most & (surplus.high > surplus.low + 1e-9))
            if value >= min(cutoff, master.objective - slack) or not len(wanted):
                master.age(prices)
                master.centre = prices.by_row
                self.duals, self.least = prices, least + own
                with_arc_load = np.full(len(master.alive), np.inf)
                if value < np.inf:
                    with_arc_load[rows] = value + reduced - least[arc_loads.tail]
                return Bound(value, with_arc_load)
            self._add(rows[wanted], at_most[wanted] & (surplus.high > surplus.low + 1e-9)[wanted])
            added = True
        return None

    def sharpen(self) -> bool:
        return False

    def earned(self, arc_loads: ArcLoads) -> np.ndarray:
        """What they earn against the shortfall, at the last prices."""
        return self._on_shortfall @ self._shortfall.terms(arc_loads)

    def discard(self, kept: np.ndarray) -> None:
        self.master.discard(kept)

    def moved_to(self, model: Model, ceiling: float) -> "ArcLoadRelaxation":
        master = self.master
        rows = model.rows_of(
            master.model, np.unique(master.columns[master.useful_columns()].indices)
        )
        moved = ArcLoadRelaxation(model, master.seconds_left, ceiling, rows[rows >= 0])
        moved.master.go_on_from(master)
        return moved

    def _wanted(self, reduced: np.ndarray, at_most: np.ndarray) -> np.ndarray:
        """The best few of each turbine that are not there yet, if any of them is negative."""
        master = self.master
        there = np.zeros((len(master.alive), 2), bool)
        there[master.columns.indices, master.tag[np.diff(master.columns.indptr) > 0]] = True
        wanted = np.flatnonzero((reduced < _NEARLY_NEGATIVE) & ~there[master.priced, 1 * at_most])
        if not (reduced[wanted] < -1e-9).any():
            return wanted[:0]
        tail = master.priced_arc_loads.tail
        wanted = wanted[np.lexsort((reduced[wanted], tail[wanted]))]
        return wanted[
            np.arange(len(wanted)) - np.searchsorted(tail[wanted], tail[wanted])
            < _COLUMNS_PER_TURBINE
        ]

    def _add(self, rows: np.ndarray, at_most: np.ndarray) -> None:
        master, count = self.master, len(rows)
        arc_loads, surplus = master.model.arc_loads[rows], master.model.surplus.at(rows)
        carried, extra = np.where(at_most, surplus.high, surplus.low), None
        if len(balance := master.rows["surplus"]):
            inner = np.flatnonzero(arc_loads.head < len(balance))
            at = (
                balance[np.append(arc_loads.tail, arc_loads.head[inner])],
                np.append(np.arange(count), inner),
            )
            extra = sparse.csc_array(
                (np.append(carried, -carried[inner]), at), shape=(len(master.lower), count)
            )
        if len(self._shortfall.cost):
            extra = extra + master.placed("shortfall") @ self._shortfall.terms(arc_loads)
        held = sparse.csr_array(
            (np.ones(count), rows, np.arange(count + 1)), shape=(count, len(master.alive))
        )
        master.add_columns(held, arc_loads.cost + surplus.slope * carried, extra, 1 * at_most)


def _likely_rows(model: Model) -> np.ndarray:
    """Arc-loads to start from: the links to the nearest neighbours, and the full feeders."""
    arc_loads, turbines = model.arc_loads, model.limits.turbines
    length_m = model.cables.cables.route_m[arc_loads.cable]
    nearest_m = np.full((turbines, 2), np.inf)
    is_feeder = 1 * (arc_loads.head >= turbines)
    np.minimum.at(nearest_m, (arc_loads.tail, is_feeder), length_m)
    return np.flatnonzero(
        (length_m <= 1.45 * nearest_m[arc_loads.tail, is_feeder])
        & (arc_loads.load <= model.usual_load + 1)
    )
