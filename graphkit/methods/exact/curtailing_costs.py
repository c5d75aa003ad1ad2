"""What it costs at least to run a cable at a given load, where output may be curtailed.

A curtailed MW must be charged once, though it might be blamed on any cable of its path. So the
cables get shares of its price that sum to at most the whole along every path. With `offered` the
output behind a cable,

    running + price * curtailed >= sum over cables of min over F of (c(F) + share * (offered - F))

Loads rise along a path, so a share for each load keeps that sum in bounds.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from graphkit.costs.congestion import path_costs
from graphkit.methods.exact.running_costs import Outputs, Running
from graphkit.problem.problem import Problem

_INNER_SHARE, _FEEDER_SHARE = 0.8, 0.15


class Rows(NamedTuple):
    """Cables, each in one direction and at one load, with their running rates by option."""

    tail: np.ndarray
    head: np.ndarray
    load: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray


class CurtailingCosts:
    """Every turbine is one unit of load."""

    def __init__(self, problem: Problem, outputs_at: Callable[[np.ndarray], Outputs]) -> None:
        self._farm, self._outputs_at = problem.farm, outputs_at
        farm, self._capacity_mw = problem.farm, problem.farm.tariff.capacity_mw
        self._path_cost = KAPPA * path_costs(farm, problem.terms, problem.cables.route_m)
        self._mean_mw = farm.output_mw.mean(axis=0)
        self._forced = math.ceil(farm.turbines / max(problem.constraints.max_feeders.sum(), 1))
        self._usual = max(
            self._forced,
            int(min(self._capacity_mw.max() / farm.nameplate_mw.mean(), farm.turbines)),
            1,
        )
        self._cable_cost = float(np.median(problem.terms.fixed.min(axis=1)))

    def least(self, rows: Rows, price: np.ndarray, total: int | None) -> tuple[Running, Outputs]:
        """By option, in a feeder of any size, or far tighter in one of exactly `total` turbines.

        The surplus is that of the `Outputs` returned.
        """
        cheap = price < 3 * self._path_cost.max(axis=0)
        overflows = ~cheap & ((total or 0) * self._mean_mw > self._capacity_mw.max())
        outputs = self._outputs_at(self._farm.weight * ~cheap * ~overflows)
        cost, slope = self._where_dear(rows, price, outputs, total)
        for scenario in np.flatnonzero(cheap):
            cost += self._farm.weight[scenario] * self._where_cheap(
                rows, price[scenario], scenario, outputs, total or self._usual
            )
        if total and overflows.any():
            cost += self._where_full(rows, price, overflows, total)
        return Running(cost, slope), outputs

    def _where_dear(
        self, rows: Rows, price: np.ndarray, outputs: Outputs, total: int | None
    ) -> Running:
        """With `scale <= 1` such that `scale * marginal <= share`, and `overflow = offered - capacity`:

            c(F) + share * (offered - F) >= scale * c(offered) + (share - scale * marginal) * overflow

        The last cable pays a further share on its overflow. Where the usual feeder overflows, each
        turbine pays that on its own deviation, so the cable need not assume the weakest turbines.
        """
        farm, (tail, head, load, linear, quadratic) = self._farm, rows
        weight, is_feeder = outputs.weight, head >= farm.turbines
        if not weight.any():
            return Running(np.zeros(linear.shape), np.zeros(linear.shape))
        forced_mw = np.maximum(self._forced * self._mean_mw - self._capacity_mw.max(), 0) * (
            not total
        )
        inner = _INNER_SHARE
        if (forced := forced_mw @ (weight * price)) > 0:
            inner = float(np.clip(0.05 * self._forced * self._cable_cost / forced, 0.05, inner))
        loads = np.arange(load.max() + 1)
        may_overflow = (loads * self._mean_mw.max() > self._capacity_mw.min()) & (
            loads <= (total or self._usual + 1)
        )
        shares = np.where(may_overflow, 1, 0.25) * (loads > 0)
        shares *= (1 - _FEEDER_SHARE) / shares.sum()
        share = inner * (shares[load] + _FEEDER_SHARE * is_feeder)[:, None]
        marginal = linear + 2 * quadratic * load[:, None] * farm.output_mw.max()
        marginal = marginal / price[weight > 0].min()
        scale = np.minimum(share / (marginal + 1e-30), 1)
        cost, slope = outputs.running(linear, quadratic, tail[:, None], load[:, None])
        priced, deviation_mw = weight * price, farm.output_mw - self._mean_mw
        prepaid = priced * (forced_mw > 0)
        overflow, unpaid = np.zeros((2, farm.turbines, len(loads), len(self._capacity_mw)))
        unpaid += outputs.least(deviation_mw @ -prepaid)[:, loads, None]
        for size, option in np.argwhere(
            loads[:, None] * self._mean_mw[weight > 0].max() > self._capacity_mw
        ):
            over_mw = size * self._mean_mw - self._capacity_mw[option]
            full = priced * (over_mw > 0)
            overflow[:, size, option] = (
                full @ over_mw + outputs.least(deviation_mw @ full)[:, size]
            ).clip(0)
            tangent = full @ over_mw + outputs.least(deviation_mw @ (full - prepaid))[:, size]
            unpaid[:, size, option] = np.maximum(unpaid[:, size, option], tangent)
        cost = scale * cost + (share - scale * marginal) * overflow[tail, load]
        cost += (1 - inner) * (
            is_feeder[:, None] * unpaid[tail, load] + (deviation_mw @ prepaid)[tail, None]
        )
        return Running(cost, scale * slope)

    def _where_cheap(
        self, rows: Rows, price: float, scenario: int, outputs: Outputs, size: int
    ) -> np.ndarray:
        """Curtailing costs about as much as carrying, so shares must follow the cost of the path.

        A share is `r(tail, load) - r(head, load + 1)`, for an `r` that falls with the load and is 0
        at a substation. Along a path they sum to at most `r`, and what that exceeds the price by is
        paid back on the turbine's whole output.
        """
        farm, (tail, head, load, linear, quadratic) = self._farm, rows
        path, output_mw = self._path_cost[:, scenario], farm.output_mw[:, scenario]
        rest = (size + 1 - np.arange(load.max() + 2)).clip(0) / size
        reached = np.pad(
            path[:, None] + (price - path).clip(0)[:, None] * rest, ((0, farm.substations), (0, 0))
        )
        share = reached[tail, load] - reached[head, load + 1]
        offered_mw = np.where(
            share > 0, outputs.least(output_mw)[tail, load], -outputs.least(-output_mw)[tail, load]
        )
        paid_back = output_mw * (path - price).clip(0)
        return self._carrying(linear, quadratic, offered_mw, share) - paid_back[tail, None]

    def _where_full(
        self, rows: Rows, price: np.ndarray, overflows: np.ndarray, total: int
    ) -> np.ndarray:
        """What the strongest cable cannot carry is charged to the feeder's turbines in full:

            curtailed = (offered - strongest) + (strongest - delivered)

        A cable pays its share of the last term for carrying less than it must to fill that one.
        """
        farm, strongest_mw = self._farm, self._capacity_mw.max()
        output_mw, weight, price = (
            farm.output_mw[:, overflows],
            farm.weight[overflows],
            price[overflows],
        )
        most_mw = np.cumsum(np.pad(-np.sort(-output_mw, axis=0), ((1, 0), (0, 0))), axis=0)
        needed_mw = np.maximum(strongest_mw - most_mw[total - rows.load], 0)
        cost = ((output_mw - strongest_mw / total) @ (weight * price))[rows.tail, None]
        for scenario, share in enumerate(price / total):
            shares = np.full(len(needed_mw), share)
            cost = cost + weight[scenario] * self._carrying(
                rows.linear, rows.quadratic, needed_mw[:, scenario], shares
            )
        return cost

    def _carrying(
        self, linear: np.ndarray, quadratic: np.ndarray, offered_mw: np.ndarray, share: np.ndarray
    ) -> np.ndarray:
        gain, offered_mw = share[:, None] - linear, offered_mw[:, None]
        flow_mw = (gain / (2 * quadratic + 1e-30)).clip(
            0, np.minimum(offered_mw, self._capacity_mw)
        )
        return share[:, None] * offered_mw - (gain - quadratic * flow_mw) * flow_mw


import os

KAPPA = float(os.environ.get("KAPPA", 1))
