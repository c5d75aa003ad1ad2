"""Column generation on rings.

Q-routes are columns too, at a surcharge. They keep the multipliers where few true rings look
cheap, so those can be listed. The surcharge starts at nothing, and rises while listing is quick.
"""

import itertools
import time

import numpy as np

from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.pricing import padded_lists
from graphkit.methods.exact.rings.master import ARTIFICIAL, Q_ROUTE, RING, Duals, RingMaster
from graphkit.methods.exact.rings.pricing import Listing, RingPricer

_FIRST_SURCHARGE, _MOST_SURCHARGE = 0.05, 1e8
_FIRST_WORK, _MOST_WORK, _WORK_PER_S = 3_000_000, 200_000_000, 30_000_000  # steps of one listing
_LEAST_SHARE_BY_WORK = ([1e5, 3e5, 3e6], [TOLERANCE, 0.1, 0.25])
_SMOOTHING, _IDLE_SOLVES, _PARTIAL_ROUNDS, _TURN_S = 0.7, 15, 8, 3.0


class RingRelaxation:
    def __init__(self, master: RingMaster) -> None:
        self.master, self.pricer = master, RingPricer(master.model)
        self._work, self._may_rise = 0, True
        # Multipliers to begin the next solve from, and the best of the first one that ended.
        self.start: np.ndarray | None = None
        self.first_centre: np.ndarray | None = None

    def solve(self, cutoff: float, slack: float) -> tuple[float, bool]:
        """Add columns until the bound reaches `cutoff`, or comes within `slack` of the objective.

        Returns the bound, and whether that happened within one turn. The loads add up to the whole
        demand, so for any multipliers

            cost >= base + demand * the least reduced cost of a ring for each unit of its load
        """
        master, best, added, weight = self.master, -np.inf, False, 0.0
        centre, model, until_s = np.empty(0), master.model, time.monotonic() + _TURN_S
        if self.start is not None:
            duals, weight = master.duals_at(self.start), _SMOOTHING
            listing = self.pricer.q_routes(duals.paid, master.extra[Q_ROUTE])
            best = duals.base + listing.least_per_load * model.loads.total
            centre = duals.by_row
            self.start = None
        for iteration in itertools.count():
            actual = master.duals_at(master.solve(added))
            # Pricing between the solver's multipliers and good ones keeps them from swinging.
            duals = (
                master.duals_at(weight * centre + (1 - weight) * actual.by_row)
                if weight
                else actual
            )
            kind, listing = self._list(duals, in_part=added and iteration % _PARTIAL_ROUNDS > 0)
            value = duals.base + listing.least_per_load * model.loads.total
            if value > best:
                best, centre = value, duals.by_row
            reduced = master.reduced(listing.held, listing.cost, kind, actual)
            wanted = np.argsort(reduced)[
                : min((reduced < -TOLERANCE / 2).sum(), 40 + model.farm.turbines)
            ]
            # Beside very large costs, rounding makes columns look new that are there already.
            if added and not master.highs.getInfo().simplex_iteration_count and value > -np.inf:
                wanted = wanted[:0]
            if best >= cutoff:
                break
            if best >= master.objective - slack or not (len(wanted) or weight or value == -np.inf):
                if (
                    not master.leans_on(ARTIFICIAL)
                    or master.extra[ARTIFICIAL] > 1e3 * model.dearest
                ):
                    break
                master.set_extra(ARTIFICIAL, 5 * master.extra[ARTIFICIAL])
            if len(master.values) > 15 * model.farm.turbines + 500:
                master.drop_idle_columns(_IDLE_SOLVES)
            if added := len(wanted) > 0:
                master.add_columns(listing.held[wanted], listing.cost[wanted], kind)
            if master.seconds_left() <= 0 or (time.monotonic() > until_s and value > -np.inf):
                self.start = centre
                return best, False
            is_far = master.objective - best > 0.01 * abs(best) and kind == Q_ROUTE
            weight = _SMOOTHING * (added and is_far)
        self.first_centre = centre if self.first_centre is None else self.first_centre
        return best, True

    def sharpen(self) -> bool:
        """Raise the surcharge if the solution rests on q-routes. Says if it did.

        The more slowly rings are listed, the more of the solution they must make up.
        """
        master, surcharge = self.master, self.master.extra[Q_ROUTE]
        share = master.values[master.kind == Q_ROUTE].sum() / master.values[
            master.kind <= Q_ROUTE
        ].sum().clip(1)
        least_share = np.interp(self._work, *_LEAST_SHARE_BY_WORK)
        if (
            share < least_share
            or surcharge > _MOST_SURCHARGE
            or self._work > _MOST_WORK / 5
            or not self._may_rise
        ):
            return False
        growth = 3 if self._work < _FIRST_WORK / 100 else 1.6 if self._work < _FIRST_WORK else 1.2
        master.set_extra(Q_ROUTE, max(growth * surcharge, _FIRST_SURCHARGE))
        return True

    def _list(self, duals: Duals, in_part: bool) -> tuple[int, Listing]:
        master = self.master
        if in_part and self.pricer.has_many_shapes:
            listing = self.pricer.likely_q_routes(duals.paid, master.extra[Q_ROUTE])
            if len(listing.cost):
                return Q_ROUTE, listing
        listing = self.pricer.q_routes(duals.paid, master.extra[Q_ROUTE])
        if len(listing.cost) or not master.extra[Q_ROUTE]:
            return Q_ROUTE, listing
        rows = np.flatnonzero(master.triples.any(axis=1) * duals.by_row)
        subset, turbine = np.nonzero(master.triples[rows])
        lists = padded_lists(turbine, subset, master.model.farm.turbines)
        subsets = Subsets(lists, -duals.by_row[rows], np.zeros(len(rows), np.int64))
        work = max(_FIRST_WORK, 2 * self._work)
        most = min(_MOST_WORK, master.seconds_left() * _WORK_PER_S)
        while (listing := self.pricer.rings(duals.paid, subsets, work)).work < 0 and not len(
            listing.cost
        ):
            if work >= most:
                master.set_extra(Q_ROUTE, 0.7 * master.extra[Q_ROUTE])
                self._may_rise = False
                return Q_ROUTE, self.pricer.q_routes(duals.paid, master.extra[Q_ROUTE])
            work = int(min(8 * work, most + 1))
        self._work = listing.work if listing.work >= 0 else self._work
        return RING, listing
