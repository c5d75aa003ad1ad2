"""Least costs of arc-loads where output may be curtailed.

A curtailed MW must be charged once, though it might be blamed on any cable of its path. So for
shares of its price that sum to at most one along every path,

    price * curtailed >= sum over cables of share * price * max(offered - capacity, 0)
"""

import numpy as np

from graphkit.methods.exact.deviations import Deviations
from graphkit.problem.problem import Problem

_INNER_SHARE = 0.8


def costs_in_any_feeder(
    problem: Problem, deviations: Deviations, curtailment_price: np.ndarray
) -> np.ndarray:
    """Arc x load x option: what running the cable costs at least, in a feeder of any size."""
    farm = problem.farm
    # Any share gives a bound. A high one is best, unless the usual feeder must curtail.
    usual = max(-(-farm.turbines // max(problem.constraints.max_feeders.sum(), 1)), 1)
    forced_mw = np.maximum(usual * deviations.mean_mw - farm.tariff.capacity_mw.max(), 0)
    forced, cables = (
        forced_mw @ (farm.weight * curtailment_price),
        usual * np.median(problem.fixed.min(axis=1)),
    )
    share = float(np.clip(0.01 * cables / forced, 0, _INNER_SHARE)) if forced > 0 else _INNER_SHARE
    return _shared_costs(problem, deviations, farm.weight, curtailment_price, share, forced_mw > 0)


def costs_in_full_feeder(
    problem: Problem, deviations: Deviations, curtailment_price: np.ndarray
) -> np.ndarray:
    """The same for a feeder of exactly the heaviest load of `deviations`, which is far tighter.

    Where such a feeder overflows the strongest cable, the overflow is charged to its turbines in
    full. A cable then owes its share only for carrying less than it must for that one to be full.
    """
    farm, terms, (cable, tail, _) = problem.farm, problem.terms, problem.arcs.T
    total, strongest_mw = deviations.load[-1], farm.tariff.capacity_mw.max()
    overflows = total * deviations.mean_mw > strongest_mw
    costs = _shared_costs(
        problem, deviations, farm.weight * ~overflows, curtailment_price, _INNER_SHARE, False
    )
    if not overflows.any():
        return costs
    weight, price, output_mw = (
        farm.weight[overflows],
        curtailment_price[overflows],
        farm.output_mw[:, overflows],
    )
    costs += ((output_mw - strongest_mw / total) @ (weight * price))[tail, None, None]
    most_mw = np.cumsum(np.pad(-np.sort(-output_mw, axis=0), ((1, 0), (0, 0))), axis=0)
    linear, quadratic = terms.linear[cable, :, None], terms.quadratic[cable, :, None]
    gainful_mw = np.maximum(price / total - linear, 0) / np.maximum(2 * quadratic, 1e-30)
    gainful_mw = np.minimum(gainful_mw, farm.tariff.capacity_mw[:, None])
    for load in deviations.load[1:]:
        needed_mw = np.maximum(strongest_mw - most_mw[total - load], 0)
        flow_mw = np.minimum(needed_mw, gainful_mw)
        running = (linear + quadratic * flow_mw) * flow_mw + price / total * (needed_mw - flow_mw)
        costs[:, load] += running @ weight
    return costs


def _shared_costs(
    problem: Problem,
    deviations: Deviations,
    weight: np.ndarray,
    curtailment_price: np.ndarray,
    inner_share: float,
    overflows: np.ndarray | bool,
) -> np.ndarray:
    """Cables between turbines together pay `inner_share` of the price, and the last the rest.

    In the scenarios where the usual feeder `overflows`, each turbine pays the last cable's price
    on its own deviation. That cable then need not assume that the weakest turbines are behind it.
    """
    farm, terms, (cable, tail, head) = problem.farm, problem.terms, problem.arcs.T
    costs = np.zeros((len(cable), len(deviations.load), len(farm.tariff.options)))
    is_feeder, inner = head >= farm.turbines, inner_share / max(deviations.load[-1] - 1, 1)
    own = weight * curtailment_price * (1 - inner_share) * overflows
    for arcs, price, prepaid in (
        (is_feeder, curtailment_price * (1 - inner_share), own),
        (~is_feeder, curtailment_price * inner, 0 * own),
    ):
        # Losses are left out where curtailing is nearly free, since it would then pay to curtail.
        counted = price > 0.1 * price.max()
        for option, capacity_mw in enumerate(farm.tariff.capacity_mw):
            linear, quadratic = (
                rate[cable[arcs], option] for rate in (terms.linear, terms.quadratic)
            )
            for load in deviations.load[1:]:
                offered_mw = load * deviations.mean_mw
                flow_mw, full = np.minimum(offered_mw, capacity_mw), offered_mw > capacity_mw
                carried, free = weight * counted, weight * counted * ~full
                mean, square, spilled = (
                    at_mean + deviations.least(slope, tail[arcs], load)
                    for at_mean, slope in (
                        (carried @ flow_mw, free),
                        (carried @ flow_mw**2, 2 * free * flow_mw),
                        (
                            (weight * price) @ (offered_mw - flow_mw),
                            weight * price * full - prepaid,
                        ),
                    )
                )
                # Elsewhere they are scaled down until a MW costs less to carry than to curtail.
                dearest = linear + 2 * quadratic * min(capacity_mw, load * farm.output_mw.max())
                scale = np.minimum(price[counted].min(initial=1e30) / np.maximum(dearest, 1e-30), 1)
                costs[arcs, load, option] = np.maximum(
                    scale * (linear * mean + quadratic * square) + spilled,
                    deviations.least(-prepaid, tail[arcs], load),
                )
    return costs + (deviations.deviation_mw @ own)[tail, None, None]
