"""The substations' limits under curtailment, as rows over whole feeders.

The multiplier of a limit is a *toll* on each MW that is delivered. A feeder then curtails as if a
MW cost the price less the toll, and for any tolls from 0 up to the price,

    cost >= sum over feeders of (cost + toll * delivered) - toll * limit
"""

import numpy as np
from scipy import sparse

from graphkit.costs.congestion import congestible
from graphkit.methods.exact.master import TOLERANCE, Duals, Master

_STEP = 1.4  # by which a price may change from one solve to the next


class Tolls:
    """Each limit is met exactly, with the help of two columns whose costs box its toll in."""

    def __init__(self, master: Master, price: np.ndarray | None) -> None:
        """`price` is less the toll, by substation and scenario. The default is a likely one."""
        self._master, self._farm = master, master.model.problem.farm
        farm, likely = self._farm, master.model.costs.curtailment_price
        # On a large farm they stay the same at all substations, so that one listing serves them.
        self.are_even = master.model.costs.omits_heavy
        self.limits, self._rows = congestible(farm), master.rows["intake"]
        self.price = (
            price if price is not None or likely is None else np.tile(likely, (farm.substations, 1))
        )
        if not len(self.limits):
            return
        (substation, scenario), self._unit_mw = self.limits.T, farm.nameplate_mw.mean()
        self._per_multiplier = master.model.costs.unit / self._unit_mw / farm.weight[scenario]
        limit = farm.substation_mw[substation] / self._unit_mw
        master.fix_rows(self._rows, limit)
        self._in_rows = master.placed("intake")
        box = sparse.hstack([self._in_rows, -self._in_rows], format="csc")
        self._step, self._pushed = np.full(len(limit), _STEP), np.zeros(len(limit), int)
        self._box = master.add_plain_columns(box, np.zeros(box.shape[1]))

    def terms(
        self, held: sparse.csr_array, delivered_mw: np.ndarray | None
    ) -> sparse.sparray | None:
        """Row x column. An arc-load has no dispatch, and delivers its even share of the limits."""
        if not len(self.limits):
            return None
        farm, arc_loads = self._farm, self._master.model.arc_loads
        head, load = arc_loads.head[held.indices], arc_loads.load[held.indices]
        if delivered_mw is None:
            each_mw = (
                np.minimum(farm.output_mw.sum(axis=0), farm.substation_mw.sum()) / farm.turbines
            )
            delivered_mw = load[:, None] * each_mw
        substation, scenario = self.limits.T
        ends_at = (
            np.maximum.reduceat(head, held.indptr[:-1]) - farm.turbines
            if held.shape[0]
            else np.empty(0)
        )
        intake = delivered_mw[:, scenario] * (ends_at[:, None] == substation) / self._unit_mw
        return self._in_rows @ sparse.csc_array(intake.T)

    def take(self, duals: Duals) -> tuple[float, bool]:
        """Set `price`. Returns what to add to the duals' base, and whether no box held it back."""
        if self.price is None or not len(self.limits):
            return 0.0, True
        master, full = self._master, self._farm.tariff.curtailment_per_mw
        multiplier = duals.multiplier[self._rows]
        toll = (-multiplier * self._per_multiplier).clip(0, full)
        if self.are_even:
            toll = full - self.price[tuple(self.limits.T)]
        self.price[tuple(self.limits.T)] = full - toll
        least, most = np.abs(master.cost[self._box]).reshape(2, -1) * self._per_multiplier
        pressed = master.values[self._box].reshape(2, -1) > TOLERANCE
        boxed_in = pressed[0] & (least > 1e-9 * full) | pressed[1] & (most < full * (1 - 1e-9))
        # A price that keeps going one way takes longer steps.
        pushed = 1 * pressed[0] - pressed[1]
        self._step = np.where(pushed * self._pushed > 0, (self._step**1.7).clip(max=4), _STEP)
        self._pushed = pushed
        return -(multiplier + toll / self._per_multiplier) @ master.upper[
            self._rows
        ], not boxed_in.any()

    def move(self, held: bool) -> None:
        """Centre the boxes on the present prices, which stay as they are if `held`."""
        if self.price is None or not len(self.limits):
            return
        full, price = self._farm.tariff.curtailment_per_mw, self.price[tuple(self.limits.T)]
        highest = np.minimum((price + 1e-3 * full) * self._step, full)
        lowest = (price / self._step - 1e-3 * full).clip(0)
        highest, lowest = (price, price) if held else (highest, lowest)
        costs = np.append(highest - full, full - lowest) / np.tile(self._per_multiplier, 2)
        self._master.set_costs(self._box, costs)
