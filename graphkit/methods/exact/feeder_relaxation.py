"""A tighter relaxation, on whole feeders at their exact cost, by column generation."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from graphkit.costs.congestion import congestible
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.master import TOLERANCE, Duals, Master, P
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.pricing import FeederLister, Listing, padded_lists
from graphkit.methods.exact.relaxation import Bound, Relaxation
from graphkit.methods.exact.tolls import Tolls

_FEEDER = 2  # a feeder's tag is this, plus its number where its dispatch is kept
_WORK = 30_000_000  # steps of one listing: about a second
_PRICE_STEP = 1.4  # by which the price of curtailment may change from one solve to the next
_LEAST_VIOLATION = 0.05


class FeederRelaxation:
    """Goes on from the relaxation on arc-loads. Its columns stay at a surcharge, where they keep
    the multipliers from swinging. Rows that hold each substation to its limit set the price of
    curtailment there.
    """

    def __init__(self, model: Model, start: Relaxation, ceiling: float, surcharge: float) -> None:
        """It starts from the cuts and the columns that `start` has use for."""
        before, self.potential, self._farm = start.master, start.potential, model.problem.farm
        self.master = master = Master(
            model, before.seconds_left, ceiling, {"intake": len(congestible(self._farm))}
        )
        self._width, self._surcharge, self.exhausted = 0.1, surcharge, False
        self._listers = list(self._listers_of(model))
        self.tolls = Tolls(
            master, start.tolls.price if isinstance(start, FeederRelaxation) else None
        )
        columns = before.useful_columns()
        held = before.columns[columns]
        rows = model.rows_of(before.model, held.indices)
        # A cable that has been routed since has a new cost.
        same_m = (
            model.cables.cables.route_m[model.arc_loads.cable[rows]]
            == before.model.cables.cables.route_m[before.model.arc_loads.cable[held.indices]]
        )
        kept = (
            np.logical_and.reduceat((rows >= 0) & same_m, held.indptr[:-1])
            if len(columns)
            else columns > 0
        )
        held = sparse.csr_array(
            (held.data, rows.clip(0), held.indptr), shape=(len(columns), len(model.arc_loads))
        )
        is_feeder = before.tag[columns] >= _FEEDER
        self._delivered_mw = start._delivered_mw if isinstance(start, FeederRelaxation) else []
        self._add_arc_loads(np.unique(held[np.flatnonzero(kept & ~is_feeder)].indices))
        if len(feeders := np.flatnonzero(kept & is_feeder)):
            tags = before.tag[columns[feeders]]
            delivered_mw = (
                np.array([self._delivered_mw[tag - _FEEDER] for tag in tags])
                if len(self.tolls.limits)
                else None
            )
            master.add_columns(
                held[feeders],
                before.cost[columns[feeders]],
                self.tolls.terms(held[feeders], delivered_mw),
                tags,
            )
        master.add_cuts(before.useful_cuts())
        self.stats = np.zeros(6)

    def moved_to(self, model: Model, ceiling: float) -> "FeederRelaxation":
        return FeederRelaxation(model, self, ceiling, self._surcharge)

    def solve(self, cutoff: float, slack: float) -> Bound | None:
        """A turbine heads one feeder at most, and the loads add up to the whole demand. So

            cost >= base + sum over the worst heads, as many as there may be feeders, of the least
                    reduced cost of a feeder from there, if negative
            cost >= base + demand * the least reduced cost per unit of load

        A layout that holds a given feeder costs at least that feeder's reduced cost more.
        """
        master, added, best = self.master, False, -np.inf
        limits = master.model.limits
        most = int(min(master.upper[master.rows["max_feeders"]].sum(), limits.turbines))
        while True:
            t0 = time.process_time()
            prices = master.solve(added)
            if prices is None:
                return (
                    None if best == -np.inf else Bound(best, np.where(master.alive, best, np.inf))
                )
            t1 = time.process_time()
            base, steady = self._prepare(prices)
            t2 = time.process_time()
            listings, reduced = self._list(prices)
            t3 = time.process_time()
            self.stats += [1, t1 - t0, t2 - t1, t3 - t2, 0, 0]
            least = np.min([listing.least for listing in listings], axis=0)
            per_load = min(listing.least_per_load for listing in listings)
            value = base + max(np.sort(least)[:most].sum(), per_load * limits.demand.sum())
            best, added = max(best, value), any((each < -TOLERANCE).any() for each in reduced)
            if P("V", 0):
                print(
                    "   it",
                    round(master.objective, 3),
                    round(value, 3),
                    self._width,
                    sum(map(len, reduced)),
                    len(master.cost),
                    round(
                        master.values[
                            (master.tag < _FEEDER) & (np.diff(master.columns.indptr) > 0)
                        ].sum(),
                        2,
                    ),
                    self._surcharge,
                    np.round([t1 - t0, t2 - t1, t3 - t2], 3),
                    steady,
                    None
                    if self.tolls.price is None
                    else np.sort(self.tolls.price.ravel())[:5].round(),
                )
            done = best >= cutoff or self.exhausted
            if not done and (not added or best >= master.objective - slack) and steady:
                done = not self._leans_on_arc_loads() or self._surcharge > 1e3
                if not done:
                    self._raise_surcharge(3 * self._surcharge)
            if done:
                master.age(prices)
                with_arc_load = np.full(len(master.alive), np.inf)
                for lister in self._listers:
                    np.minimum.at(
                        with_arc_load,
                        lister.rows,
                        lister.least_with().clip(0) if best < cutoff else 0,
                    )
                self.stats[4] += time.process_time() - t3
                return Bound(best, np.maximum(value + with_arc_load, best))
            for listing, cost in zip(listings, reduced, strict=True):
                self._add(listing, cost)
            self.tolls.move()
            self.stats[5] += time.process_time() - t3

    def discard(self, kept: np.ndarray) -> None:
        self.master.discard(kept)
        for lister in self._listers:
            if kept[lister.rows].sum() < 0.9 * len(lister.rows):
                lister.narrow(kept)

    def _listers_of(self, model: Model) -> Iterator[FeederLister]:
        """One for each label, or where limits set prices, for each substation."""
        arc_loads, turbines = model.arc_loads, model.limits.turbines
        label = model.limits.label[turbines:]
        group = np.arange(len(label)) if len(congestible(self._farm)) else label
        for substations in (np.flatnonzero(group == each) for each in np.unique(group)):
            ends_well = (arc_loads.head < turbines) | np.isin(
                arc_loads.head - turbines, substations
            )
            rows = np.flatnonzero(ends_well & (arc_loads.label == label[substations[0]]))
            yield FeederLister(model, rows, substations, self.potential)

    def _prepare(self, duals: Duals) -> tuple[float, bool]:
        """The base of the bound, and whether the prices of curtailment have come to rest."""
        master = self.master
        self._by_arc_load = np.zeros(len(master.alive))
        self._by_arc_load[master.priced] = duals.by_arc_load
        correction, steady = self.tolls.take(duals)
        for lister in self._listers:
            price = None if self.tolls.price is None else self.tolls.price[lister.substations[0]]
            lister.prepare(self._by_arc_load, master.alive, price)
        return duals.base + correction, steady

    def _list(self, prices: Duals) -> tuple[list[Listing], list[np.ndarray]]:
        """Widen the search until it finds feeders, or proves that there are none."""
        pool = self.master.pool
        cuts = np.flatnonzero(pool.triple.any(axis=1) * prices.on_cuts)
        subset, turbine = np.nonzero(pool.triple[cuts])
        subsets = Subsets(
            padded_lists(turbine, subset, self._farm.turbines),
            prices.on_cuts[cuts],
            np.zeros(len(cuts), np.int64),
        )
        width = self._width
        while True:
            work = np.array([_WORK])
            listings = [lister.list(subsets, width, work) for lister in self._listers]
            reduced = [self._reduced(listing, prices, cuts) for listing in listings]
            found = sum((each < -TOLERANCE).sum() for each in reduced)
            unproven = min(listing.least.min() for listing in listings) < -2 * TOLERANCE
            self.exhausted = work[0] <= 0 and not found
            if found or not unproven or self.exhausted:
                self._width = (
                    width * 2
                    if work[0] > _WORK - P("WK", 100_000)
                    else width / 1.5
                    if found > 20 or work[0] <= 0
                    else width
                )
                self._width = min(self._width, 1e3)
                return listings, reduced
            width *= 2

    def _reduced(self, listing: Listing, duals: Duals, cuts: np.ndarray) -> np.ndarray:
        master = self.master
        reduced = listing.cost - listing.held @ self._by_arc_load
        if len(cuts) and len(reduced):
            tail = master.model.arc_loads.tail[listing.held.indices]
            counts = np.add.reduceat(master.pool.triple[cuts].T[tail], listing.held.indptr[:-1])
            reduced += (counts > 1) @ duals.on_cuts[cuts]
        terms = self.tolls.terms(listing.held, listing.delivered_mw)
        return reduced if terms is None else reduced - duals.multiplier @ terms

    def _add(self, listing: Listing, reduced: np.ndarray) -> None:
        best = np.argsort(reduced)[
            : min((reduced < -TOLERANCE).sum(), int(P("NC", 1.0) * self._farm.turbines) + 20)
        ]
        if not len(best):
            return
        held, delivered_mw, tags = (
            listing.held[best],
            listing.delivered_mw[best],
            np.full(len(best), _FEEDER),
        )
        if len(self.tolls.limits):
            tags += len(self._delivered_mw) + np.arange(len(best))
            self._delivered_mw += list(delivered_mw)
        self.master.add_columns(
            held, listing.cost[best], self.tolls.terms(held, delivered_mw), tags
        )

    def _add_arc_loads(self, rows: np.ndarray) -> None:
        model, count = self.master.model, len(rows)
        held = sparse.csr_array(
            (np.ones(count), rows, np.arange(count + 1)), shape=(count, len(model.arc_loads))
        )
        cost = (
            model.surplus.at(rows).least_costs(model.arc_loads[rows], self.potential)
            + self._surcharge
        )
        self.master.add_columns(held, cost, self.tolls.terms(held, None), 0)

    def _singles(self) -> np.ndarray:
        return np.flatnonzero(
            (self.master.tag < _FEEDER) & (np.diff(self.master.columns.indptr) > 0)
        )

    def _leans_on_arc_loads(self) -> bool:
        return bool(self.master.values[self._singles()].sum() > TOLERANCE)

    def _raise_surcharge(self, surcharge: float) -> None:
        singles = self._singles()
        self.master.set_costs(singles, self.master.cost[singles] + surcharge - self._surcharge)
        self._surcharge = surcharge
