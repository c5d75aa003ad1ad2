"""What a cable costs at each load, at the least, whichever turbines make up that load.

A cable's running cost `c(F) = linear E[F] + quadratic E[F^2]` is convex in its flows `F`. With `m`
the output of a mean turbine, and `d` the summed deviations from it of the `q` turbines behind,

    c(q m + d) >= c(q m) + c'(q m) . d >= c(q m) + min over any q turbines of c'(q m) . d

and that minimum is known from sorting. docs/methods.md has the rest.
"""

import numpy as np

from graphkit.methods.exact.curtailment_bound import costs_in_any_feeder, costs_in_full_feeder
from graphkit.methods.exact.deviations import Deviations
from graphkit.problem.loads import Loads
from graphkit.problem.problem import Problem


def least_costs(
    problem: Problem,
    loads: Loads,
    heaviest: int,
    curtailment_price: np.ndarray | None,
    full: bool = False,
) -> np.ndarray:
    """Arc x load x option, infinite where that is not possible. Loads run from 0 to `heaviest`.

        sum of these over a feeder's cables <= its exact cost, curtailing at `curtailment_price`

    With `full` they hold only for feeders whose load is `heaviest`.
    """
    farm, (cable, tail, head) = problem.farm, problem.arcs.T
    deviations = Deviations(farm, loads.demand, heaviest)
    costs = problem.fixed[cable][:, None, :]
    if curtailment_price is not None:
        costs = costs + (costs_in_full_feeder if full else costs_in_any_feeder)(
            problem, deviations, curtailment_price
        )
    elif farm.tariff.objective == "life-cycle":
        costs = costs + _running_costs(problem, deviations)
    # A load must leave room for the turbine that the cable runs into.
    most = np.append(heaviest - loads.demand, loads.substation_capacity)[head]
    possible = (deviations.load >= loads.demand[tail, None]) & (deviations.load <= most[:, None])
    return np.where(
        possible[:, :, None] & (deviations.load[:, None] <= loads.capacity), costs, np.inf
    )


def _running_costs(problem: Problem, deviations: Deviations) -> np.ndarray:
    """Arc x load x option: losses and outages, with nothing curtailed."""
    weight, terms, mean_mw = problem.farm.weight, problem.terms, deviations.mean_mw
    cable, tail, head = (column[:, None, None] for column in problem.arcs.T)
    linear, quadratic = terms.linear[cable[..., 0]], terms.quadratic[cable[..., 0]]
    load, slope = deviations.load[:, None], weight * mean_mw
    cost = linear * (load * (weight @ mean_mw) + deviations.least(weight, tail, load))
    cost += quadratic * load**2 * (slope @ mean_mw)
    # Each turbine pays for its own deviation at a rate that grows with its distance from a
    # substation. The rates cancel along any path, so a cable owes only what is left.
    rate = _deviation_rates(problem, deviations)
    cost += rate[tail] * (deviations.deviation_mw @ slope)[tail]
    owed = 2 * quadratic * load - (rate[tail] - rate[head])
    cost += np.minimum(
        owed * deviations.least(slope, tail, load), -owed * deviations.least(-slope, tail, load)
    )
    # The tangent leaves out the square of the deviation, which is known for a turbine on its own.
    alone = load < deviations.demand[tail] + deviations.demand.min()
    return cost + quadratic * alone * (deviations.deviation_mw**2 @ weight)[tail]


def _deviation_rates(problem: Problem, deviations: Deviations) -> np.ndarray:
    """By node: a typical slope of the loss cost per metre, times the way to a substation."""
    farm, cables = problem.farm, problem.cables
    unit_mw = farm.nameplate_mw.sum() / deviations.demand.sum()
    full = np.minimum(farm.tariff.capacity_mw / unit_mw, deviations.load[-1])
    full = np.minimum(full, farm.tariff.max_turbines * deviations.demand.mean())
    per_m = np.median(problem.terms.quadratic / cables.route_m[:, None], axis=0)
    distance_m = np.linalg.norm(farm.xy[:, None] - farm.xy[farm.turbines :], axis=2).min(axis=1)
    return np.min(2 * per_m * full) * distance_m
