"""What it costs at least to run a cable at a given load, where output may be curtailed.

A curtailed MW must be charged once, though it might be blamed on any cable of its path. So the
cables get shares of its price that sum to at most the whole along every path. With `offered` the
output behind a cable,

    running + price * curtailed >= sum over cables of min over F of (c(F) + share * (offered - F))

Loads rise along a path, so a share for each load keeps that sum in bounds.
"""

import math
from typing import NamedTuple

import numpy as np

from graphkit.costs.congestion import path_costs
from graphkit.methods.exact.running_costs import Outputs, Running
from graphkit.problem.problem import Problem

_INNER_SHARE, _FEEDER_SHARE = 0.8, 0.15
_CHEAP_PATHS = 3  # a price is cheap if under this many times what the longest path costs


class Rows(NamedTuple):
    """Cables, each in one direction and at one load, with their running rates by option."""

    tail: np.ndarray
    head: np.ndarray
    load: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray


class CurtailingCosts:
    """Every turbine is one unit of load."""

    def __init__(self, problem: Problem, outputs: Outputs) -> None:
        self._farm, self._outputs = problem.farm, outputs
        farm, self._capacity_mw = problem.farm, problem.farm.tariff.capacity_mw
        self._path_cost = path_costs(farm, problem.terms, problem.cables.route_m)
        self._mean_mw, self._strongest_mw = farm.output_mw.mean(axis=0), self._capacity_mw.max()
        self._forced = math.ceil(farm.turbines / max(problem.constraints.max_feeders.sum(), 1))
        fitting = min(self._strongest_mw / farm.nameplate_mw.mean(), farm.turbines)
        self._usual = max(self._forced, int(fitting), 1)
        self._cable_cost = float(np.median(problem.terms.fixed.min(axis=1)))
        # Scenario x turbine x load: the range of the output behind a cable.
        self._least_mw = np.array([outputs.least(each) for each in farm.output_mw.T])
        self.most_mw = np.array([-outputs.least(-each) for each in farm.output_mw.T])

    def least(self, rows: Rows, price: np.ndarray, total: int | None) -> Running:
        """By option, in a feeder of any size, or far tighter in one of exactly `total` turbines."""
        tail, _, load, linear, quadratic = rows
        cheap, weight = price < _CHEAP_PATHS * self._path_cost.max(axis=0), self._farm.weight
        running = self._outputs.running(linear, quadratic, tail[:, None], load[:, None])
        scale, cost = self._where_dear(rows, price, weight * ~cheap, total)
        cost += scale * running.cost
        # Only the dear scenarios' part of the running cost is scaled.
        mean, square = (np.tensordot(weight * cheap, self._least_mw**n, 1) for n in (1, 2))
        cost += (1 - scale) * (
            linear * mean[tail, load, None] + quadratic * square[tail, load, None]
        )
        for scenario in np.flatnonzero(cheap).tolist():
            cost += weight[scenario] * self._where_cheap(rows, price[scenario], scenario, total)
        return Running(cost, scale * running.slope)

    def _where_dear(
        self, rows: Rows, price: np.ndarray, weight: np.ndarray, total: int | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns a `scale <= 1` such that `scale * marginal <= share`, and the rest of

            c(F) + share * (offered - F) >= scale * c(offered)
                                            + (share - scale * marginal) * overflow

        The last cable pays a further share on its overflow. Where the usual feeder overflows, each
        turbine pays that on its own deviation, so the cable need not assume the weakest turbines.
        What a feeder of known size must curtail is charged in full, and relieves its cables.
        """
        farm, (tail, head, load, linear, quadratic) = self._farm, rows
        if not weight.any():
            return np.ones(linear.shape), np.zeros(linear.shape)
        priced, is_feeder, loads = weight * price, head >= farm.turbines, np.arange(load.max() + 1)
        # Weak turbines would earn credit in a scenario where they do not overflow.
        low_mw = self._mean_mw - farm.output_mw.std(axis=0) * bool(total)
        full = (total or self._forced) * low_mw > self._strongest_mw
        inner, prepaid, relief_mw = _INNER_SHARE, priced * full * (not total), np.zeros(len(weight))
        if total:
            relief_mw = full * (self.most_mw[:, :, total].max(axis=1) - self._strongest_mw)
        elif (forced := (self._forced * self._mean_mw - self._strongest_mw) @ prepaid) > 0:
            inner = float(np.clip(0.05 * self._forced * self._cable_cost / forced, 0.05, inner))
        may_overflow = loads * self._mean_mw.max() > self._capacity_mw.min()
        shares = np.where(may_overflow & (loads <= (total or self._usual + 1)), 1, 0.25) * (
            loads > 0
        )
        shares *= (1 - _FEEDER_SHARE) / shares.sum()
        share = inner * (shares[load] + _FEEDER_SHARE * is_feeder)[:, None]
        marginal = linear + 2 * quadratic * load[:, None] * farm.output_mw.max()
        lowest = price[weight > 0].min()
        scale = np.minimum(share * lowest / (marginal + 1e-30), 1)
        overflow, unpaid = self._overflows(loads, priced, prepaid, relief_mw)
        cost = (share - scale * marginal / lowest) * overflow[tail, load]
        own = (farm.output_mw - self._mean_mw) @ prepaid
        cost += (1 - inner) * (is_feeder[:, None] * unpaid[tail, load] + own[tail, None])
        if total:
            cost += ((farm.output_mw - self._strongest_mw / total) @ (priced * full))[tail, None]
            relieved = np.minimum(relief_mw, loads[:, None] * farm.output_mw.max(axis=0)) @ weight
            cost -= scale * marginal * relieved[load, None]
        return scale, cost

    def _overflows(
        self, loads: np.ndarray, priced: np.ndarray, prepaid: np.ndarray, relief_mw: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Turbine x load x option: the least cost of the overflow, and of what is not prepaid."""
        least, deviation_mw = self._outputs.least, self._farm.output_mw - self._mean_mw
        overflow, unpaid = np.zeros((2, len(deviation_mw), len(loads), len(self._capacity_mw)))
        unpaid += least(deviation_mw @ -prepaid)[:, loads, None]
        over_mw = loads[:, None, None] * self._mean_mw - self._capacity_mw[:, None] - relief_mw
        for size, option in np.argwhere((priced * over_mw > 0).any(axis=2)):
            full = priced * (over_mw[size, option] > 0)
            mean = full @ over_mw[size, option]
            overflow[:, size, option] = (mean + least(deviation_mw @ full)[:, size]).clip(0)
            tangent = mean + least(deviation_mw @ (full - prepaid))[:, size]
            unpaid[:, size, option] = np.maximum(unpaid[:, size, option], tangent)
        return overflow, unpaid

    def _where_cheap(
        self, rows: Rows, price: float, scenario: int, total: int | None
    ) -> np.ndarray:
        """What curtailing adds to the running cost, where it costs about as much as carrying.

        A share is `r(tail, load) - r(head, load + 1)`, for an `r` that falls with the load and is 0
        at a substation. Along a path they sum to at most `r`, and what that exceeds the price by is
        paid back on the turbine's whole output.
        """
        farm, (tail, head, load, linear, quadratic) = self._farm, rows
        path, size = self._path_cost[:, scenario], total or self._usual
        # The more a feeder overflows, the more of the price its last cable takes.
        excess = (total or 0) * self._mean_mw[scenario] / self._strongest_mw - 1
        inner = np.clip(1 - 3 * excess, 0.2, 1)
        rest = 1 - inner + inner * (size + 1 - np.arange(load.max() + 2)).clip(0) / size
        reached = path[:, None] + (price - path).clip(0)[:, None] * rest
        reached = np.pad(reached, ((0, farm.substations), (0, 0)))
        share = (reached[tail, load] - reached[head, load + 1])[:, None]
        # Beyond this flow it is cheaper to pay the share.
        worth_mw = ((share - linear) / (2 * quadratic + 1e-30)).clip(0)
        most_mw = self.most_mw[scenario, tail, load, None]
        sent_mw = np.minimum(most_mw, worth_mw)
        saved = (most_mw - sent_mw) * (linear + quadratic * (most_mw + sent_mw) - share)
        sent_mw = np.minimum(self._least_mw[scenario, tail, load, None], worth_mw)
        fits_mw = np.minimum(sent_mw, self._capacity_mw)
        overflow = (sent_mw - fits_mw) * (share - linear - quadratic * (sent_mw + fits_mw))
        paid_back = farm.output_mw[:, scenario] * (path - price).clip(0)
        return overflow - saved - paid_back[tail, None]
