"""A quick bound under curtailment, where any load fits a cable. It rules heavy loads out."""

import numpy as np

from geo.geometry.neighbours import nearest
from graphkit.problem.problem import Problem


def bounds_by_feeder_size(problem: Problem) -> np.ndarray:
    """For `q` from 1 up, a bound on the layouts with a feeder of `q` turbines or more.

        cost >= constant + each turbine's cheapest cable + price * E[forced curtailment(q)]

    What is forced is the output of the `q` weakest turbines beyond the strongest cable, or the
    farm's beyond what its substations take.
    """
    farm = problem.farm
    if not farm.tariff.curtails or problem.blocks or (problem.terms.fixed < 0).any():
        return np.full(farm.turbines, -np.inf)
    strongest_mw, total_mw = farm.tariff.capacity_mw.max(), farm.output_mw.sum(axis=0)
    feeders = np.maximum(problem.constraints.max_feeders, 1)
    taken_mw = np.minimum(feeders * strongest_mw, farm.substation_mw).sum()
    weakest_mw = np.cumsum(np.sort(farm.output_mw, axis=0), axis=0)
    forced_mw = np.maximum(weakest_mw - strongest_mw, np.maximum(total_mw - taken_mw, 0))
    least = problem.constant + cheapest_cables(problem).sum()
    return least + farm.tariff.curtailment_per_mw * (forced_mw @ farm.weight)


def cheapest_cables(problem: Problem) -> np.ndarray:
    """By turbine, the cheapest cable to any node, which costs nothing negative."""
    farm = problem.farm
    neighbours = nearest(farm.xy[: farm.turbines], farm.xy, 2)
    ends = neighbours[neighbours[:, 0] != neighbours[:, 1]]
    gap_m = np.full(farm.turbines, np.inf)
    np.minimum.at(gap_m, ends[:, 0], np.hypot(*(farm.xy[ends[:, 0]] - farm.xy[ends[:, 1]]).T))
    factor = np.full(farm.turbines, farm.ground.least_factor if farm.ground else 1.0)
    fixed, longer = (
        farm.tariff.terms(km, km, 0 * factor, factor, factor == 0, {}).fixed
        for km in (gap_m / 1000, gap_m / 500)
    )
    if (longer < fixed).any():  # its scrap value is more than it costs
        return np.full(farm.turbines, -np.inf)
    fixed = fixed.min(axis=1)
    fixed[[node for ends in farm.edge_attributes for node in ends if node < farm.turbines]] = 0
    return fixed
