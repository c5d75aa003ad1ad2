"""A tighter relaxation, on whole feeders at their exact cost, by column generation."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from graphkit.costs.congestion import congestible
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.master import TOLERANCE, Duals, Master
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.pricing import FeederLister, Listing, padded_lists
from graphkit.methods.exact.relaxation import Bound, Relaxation
from graphkit.methods.exact.tolls import Tolls

# A feeder's tag is this, plus one if its cost is capped, plus twice its number in `_delivered_mw`.
_FEEDER = 2
# Where the arc-loads' costs are far under the exact ones, there are too many feeders to try. So a
# feeder is taken to cost at most a cap above them, in usual cables, which rises while it can.
_FIRST_CAP, _LEAST_CAP = 0.3, 0.01
_MOST_SMOOTHING, _RADIUS = 0.8, 5.0  # how far, in usual cables, a multiplier moves at first
_MOST_FRUITLESS, _WIDEST = 30, 1e12
# Steps of one listing.
_LITTLE_WORK, _FIRST_WORK, _WORK, _WORK_PER_S = 100_000, 2_000_000, 400_000_000, 40_000_000


class FeederRelaxation:
    """Goes on from the relaxation on arc-loads. Its columns stay at a surcharge, where they keep
    the multipliers from swinging. Rows that hold each substation to its limit set the price of
    curtailment there.
    """

    tolls: Tolls
    _delivered_mw: list[np.ndarray]  # of each feeder that has been a column

    def __init__(self, model: Model, start: Relaxation, ceiling: float, surcharge: float) -> None:
        """It starts from the cuts and the columns that `start` has use for."""
        before, self.potential, self._farm = start.master, start.potential, model.problem.farm
        if self._farm.tariff.curtails and not isinstance(start, FeederRelaxation):
            self.potential = _radial_potential(model)
        self.master = master = Master(
            model, before.seconds_left, ceiling, {"intake": len(congestible(self._farm))}
        )
        self._width, self._surcharge, self.exhausted = 0.1, surcharge, False
        self._cap, self._may_sharpen, self._work, self._needed = np.inf, True, 0, 0
        if isinstance(start, FeederRelaxation):
            self._cap = start._cap
        elif self._farm.tariff.curtails:
            self._cap = _FIRST_CAP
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
        singles = np.unique(held[np.flatnonzero(kept & ~is_feeder)].indices)
        self._add_arc_loads(singles[model.arc_loads.load[singles] <= model.usual_load + 2])
        if len(feeders := np.flatnonzero(kept & is_feeder)):
            tags = before.tag[columns[feeders]]
            delivered_mw = (
                np.array([self._delivered_mw[(tag - _FEEDER) // 2] for tag in tags])
                if len(self.tolls.limits)
                else None
            )
            master.add_columns(
                held[feeders],
                before.cost[columns[feeders]],
                self.tolls.terms(held[feeders], delivered_mw),
                tags,
            )
        master.go_on_from(before)
        self._smoothing, self._centre_value = 0.0, -np.inf
        if isinstance(start, FeederRelaxation):
            self._smoothing, self._centre_value = _MOST_SMOOTHING, start._centre_value
        self.tolls.move(held=self._cap < np.inf)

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
        limits, radius = master.model.limits, _RADIUS
        most = int(min(master.upper[master.rows["max_feeders"]].sum(), limits.turbines))
        self._set_surcharge(min(self._surcharge, 1.0))
        fruitless = 0
        while True:
            if (prices := master.solve(added)) is None:
                return (
                    None if best == -np.inf else Bound(best, np.where(master.alive, best, np.inf))
                )
            # Pricing between the solver's multipliers and good ones keeps them from swinging.
            far = np.abs(prices.by_row - master.centre).max() if self._centre_value > -np.inf else 0
            weight = max(self._smoothing, 1 - radius / max(far, radius)) * (
                not len(self.tolls.limits)
            )
            smoothed = master.smoothed(prices, weight)
            base, steady = self._prepare(smoothed)
            listings, reduced = self._list(smoothed)
            if weight:
                reduced = [self._reduced(listing, prices) for listing in listings]
            least = np.min([listing.least for listing in listings], axis=0)
            per_load = min(listing.least_per_load for listing in listings)
            value = base + max(np.sort(least)[:most].sum(), per_load * limits.demand.sum())
            if master.on_bound:
                owed = (
                    self._farm.tariff.curtailment_per_mw * self._farm.output_mw @ self._farm.weight
                )
                master.on_bound(
                    master, smoothed, value, owed / master.model.costs.unit, self.tolls.price
                )
            before = best
            best = max(best, value)
            added = any((each < -TOLERANCE).any() for each in reduced)
            self._steer(smoothed, value, added)
            radius *= 1.1 if added else 5
            # Tolls can swing between two boxes for ever.
            fruitless = 0 if value > before + TOLERANCE or self._cap < np.inf else fruitless + 1
            is_stuck = fruitless > _MOST_FRUITLESS and len(self.tolls.limits) > 0
            done = best >= cutoff or self.exhausted or is_stuck or master.seconds_left() <= 0
            if not done and (not (added or weight) or best >= master.objective - slack) and steady:
                done = not self._leans_on_arc_loads() or self._surcharge > 1e3
                if not done:
                    self._set_surcharge(3 * self._surcharge)
            if done:
                master.age(prices)
                master.centre, self._centre_value = smoothed.by_row, value
                with_arc_load = np.full(len(master.alive), np.inf)
                for lister in self._listers:
                    np.minimum.at(
                        with_arc_load,
                        lister.rows,
                        lister.least_with().clip(0) if best < cutoff else 0,
                    )
                return Bound(best, np.maximum(value + with_arc_load, best))
            for listing, cost in zip(listings, reduced, strict=True):
                self._add(listing, cost)
            self.tolls.move(held=self._cap < np.inf)

    def discard(self, kept: np.ndarray) -> None:
        self.master.discard(kept)
        for lister in self._listers:
            if kept[lister.rows].sum() < 0.9 * len(lister.rows):
                lister.narrow(kept)

    def _listers_of(self, model: Model) -> Iterator[FeederLister]:
        """One for each label, or where limits set prices, for each substation."""
        arc_loads, turbines = model.arc_loads, model.limits.turbines
        label = model.limits.label[turbines:]
        is_priced_apart = len(congestible(self._farm)) and not model.costs.omits_heavy
        group = np.arange(len(label)) if is_priced_apart else label
        for substations in (np.flatnonzero(group == each) for each in np.unique(group)):
            ends_well = (arc_loads.head < turbines) | np.isin(
                arc_loads.head - turbines, substations
            )
            rows = np.flatnonzero(ends_well & (arc_loads.label == label[substations[0]]))
            yield FeederLister(model, rows, substations, self.potential)

    def _prepare(self, duals: Duals) -> tuple[float, bool]:
        """The base of the bound, and whether the prices of curtailment have come to rest."""
        master = self.master
        by_arc_load = self._by_arc_load(duals)
        correction, steady = self.tolls.take(duals)
        for lister in self._listers:
            price = None if self.tolls.price is None else self.tolls.price[lister.substations[0]]
            lister.prepare(by_arc_load, master.alive, price)
        return duals.base + correction, steady or self._cap < np.inf

    def _by_arc_load(self, duals: Duals) -> np.ndarray:
        price = np.zeros(len(self.master.alive))
        price[self.master.priced] = duals.by_arc_load
        return price

    def _subset_rows(self, duals: Duals) -> np.ndarray:
        return np.flatnonzero(self.master.pool.triple.any(axis=1) * duals.on_cuts)

    def _list(self, prices: Duals) -> tuple[list[Listing], list[np.ndarray]]:
        """Widen the search until it finds feeders, or proves that there are none."""
        pool = self.master.pool
        cuts = self._subset_rows(prices)
        subset, turbine = np.nonzero(pool.triple[cuts])
        subsets = Subsets(
            padded_lists(turbine, subset, self._farm.turbines),
            prices.on_cuts[cuts],
            np.zeros(len(cuts), np.int64),
        )
        width, most = self._width, min(_WORK, max(self.master.seconds_left(), 0.1) * _WORK_PER_S)
        allowed = int(min(max(_FIRST_WORK, self._needed), most))
        while True:
            work = np.array([allowed])
            listings = [lister.list(subsets, width, self._cap, work) for lister in self._listers]
            reduced = [self._reduced(listing, prices) for listing in listings]
            found = sum((each < -TOLERANCE).sum() for each in reduced)
            unproven = min(listing.least.min() for listing in listings) < -2 * TOLERANCE
            ran_out, self._work = work[0] <= 0, allowed - work[0]
            self.exhausted = ran_out and not found and allowed + 1 > most
            if self.exhausted and _LEAST_CAP < self._cap < np.inf and most == _WORK:
                self._cap, self._may_sharpen = 0.7 * self._cap, False
            elif found or not unproven or self.exhausted or width > _WIDEST:
                break
            elif ran_out:
                allowed = self._needed = int(min(8 * allowed, most))
            else:
                width *= 2
        if self._work < _LITTLE_WORK:
            width *= 2
        self._width = min(width / 1.5 if found > 20 or ran_out else width, 1e3)
        return listings, reduced

    def _steer(self, duals: Duals, value: float, added: bool) -> None:
        """Smooth more while bounds fall far short of the centre's, and less when pricing misses."""
        master = self.master
        centre_value = min(self._centre_value, master.objective)
        short = centre_value - value > master.objective - centre_value + 0.5
        if value > centre_value or not (added or self._smoothing):
            master.centre, self._centre_value = duals.by_row, value
        if short and added:
            self._smoothing += 0.5 * (_MOST_SMOOTHING - self._smoothing)
        else:
            self._smoothing = max(self._smoothing - (0.1 if added else 0.35), 0)

    def _reduced(self, listing: Listing, duals: Duals) -> np.ndarray:
        master, cuts = self.master, self._subset_rows(duals)
        reduced = listing.cost - listing.held @ self._by_arc_load(duals)
        if len(cuts) and len(reduced):
            tail = master.model.arc_loads.tail[listing.held.indices]
            counts = np.add.reduceat(master.pool.triple[cuts].T[tail], listing.held.indptr[:-1])
            reduced += (counts > 1) @ duals.on_cuts[cuts]
        terms = self.tolls.terms(listing.held, listing.delivered_mw)
        return reduced if terms is None else reduced - duals.multiplier @ terms

    def _add(self, listing: Listing, reduced: np.ndarray) -> None:
        best = np.argsort(reduced)[: min((reduced < -TOLERANCE).sum(), self._farm.turbines + 20)]
        if not len(best):
            return
        held = listing.held[best]
        delivered_mw = listing.delivered_mw[best]
        tags = _FEEDER + listing.capped[best]
        if len(self.tolls.limits):
            tags += 2 * (len(self._delivered_mw) + np.arange(len(best)))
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

    def sharpen(self) -> bool:
        """Raise the cap if the solution rests on it, by less as listing gets harder."""
        master = self.master
        capped = np.flatnonzero((master.tag > _FEEDER) & (master.tag % 2 == 1))
        if not self._may_sharpen or self._cap == np.inf:
            return False
        if master.values[capped].sum() > TOLERANCE:
            step = self._cap * (1 if self._work < _WORK / 100 else 0.25)
            master.set_costs(capped, master.cost[capped] + step)
            self._cap += step
        elif self._work < _WORK / 20 and not self.tolls.are_even:
            # A capped cost holds at one price of curtailment only, so that may move only now.
            master.set_costs(capped, master.cost[capped] + master.ceiling)
            self._cap = np.inf
            self.tolls.move(held=False)
        else:
            return False
        return True

    def _singles(self) -> np.ndarray:
        return np.flatnonzero(
            (self.master.tag < _FEEDER) & (np.diff(self.master.columns.indptr) > 0)
        )

    def _leans_on_arc_loads(self) -> bool:
        return bool(self.master.values[self._singles()].sum() > TOLERANCE)

    def _set_surcharge(self, surcharge: float) -> None:
        singles = self._singles()
        self.master.set_costs(singles, self.master.cost[singles] + surcharge - self._surcharge)
        self._surcharge = surcharge


def _radial_potential(model: Model) -> np.ndarray:
    """What a unit of surplus costs on a usual feeder, straight from each node to a substation."""
    farm, arc_loads = model.problem.farm, model.arc_loads
    feeders = np.flatnonzero(
        (arc_loads.head >= farm.turbines) & (arc_loads.load <= model.usual_load)
    )
    per_m = model.surplus.slope[feeders] / model.cables.cables.route_m[arc_loads.cable[feeders]]
    distance_m = np.linalg.norm(farm.xy[:, None] - farm.xy[farm.turbines :], axis=2).min(axis=1)
    return distance_m * (1.05 * np.median(per_m) if len(feeders) else 0)
