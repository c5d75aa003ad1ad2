"""From the problem to the arrays of the load-indexed model."""

from dataclasses import dataclass

import numpy as np

from formulations.load_indexed.data import ArcLoads, LoadIndexed
from graphkit.methods.exact.tangent_bound import least_costs
from graphkit.problem.loads import Loads, limits_of, loads_of
from graphkit.problem.problem import Problem


@dataclass(frozen=True, eq=False)
class ArcLoadModel:
    """The model on arc-loads, whose costs never exceed the exact ones."""

    problem: Problem
    loads: Loads
    data: LoadIndexed
    arc: np.ndarray  # of each arc-load
    curtailment_price: np.ndarray | None
    unit: float

    @property
    def exact(self) -> bool:
        return self.loads.exact and self.problem.farm.tariff.objective != "life-cycle"

    def costs_within(self, total: int) -> np.ndarray:
        """Each arc-load's least cost in a feeder of load `total`: tighter than in any feeder."""
        arc_loads = self.data.arc_loads
        if self.curtailment_price is None:
            return arc_loads.cost
        costs = least_costs(self.problem, self.loads, total, self.curtailment_price, full=True).min(
            axis=2
        )
        return costs[self.arc, np.minimum(arc_loads.load, total)] / self.unit


def arc_load_model(
    problem: Problem,
    unit: float,
    curtailment_price: np.ndarray | None,
    upper: float,
    every_option: bool,
) -> ArcLoadModel:
    """`upper` is the value of a known layout. Without `every_option`, only the cheapest is kept."""
    loads = loads_of(problem)
    heaviest = int(loads.capacity.max())
    if curtailment_price is not None:
        heaviest = min(heaviest, _heaviest_worth_curtailing(problem, upper))
    costs = least_costs(problem, loads, heaviest, curtailment_price)
    if every_option:
        arc, load, option = np.nonzero(np.isfinite(costs))
    else:
        arc, load = np.nonzero(np.isfinite(costs).any(axis=2))
        option = costs[arc, load].argmin(axis=1)
    cable, tail, head = problem.arcs[arc].T
    arc_loads = ArcLoads(cable, tail, head, load, option, costs[arc, load, option] / unit)
    data = LoadIndexed(limits_of(problem, loads), arc_loads, len(problem.cables))
    return ArcLoadModel(problem, loads, data, arc, curtailment_price, unit)


def _heaviest_worth_curtailing(problem: Problem, upper: float) -> int:
    """The most turbines `q` that one feeder can hold in a layout that costs less than `upper`.

        cost >= constant + sum(each turbine's cheapest cable) + price * E[forced curtailment(q)]

    What is forced is the output of the `q` weakest turbines beyond the strongest cable, or the
    farm's beyond what its substations take.
    """
    farm, arcs = problem.farm, problem.arcs
    cheapest = np.full(farm.turbines, np.inf)
    np.minimum.at(cheapest, arcs[:, 1], problem.fixed.min(axis=1)[arcs[:, 0]])
    strongest_mw, total_mw = farm.tariff.capacity_mw.max(), farm.output_mw.sum(axis=0)
    taken_mw = np.minimum(
        np.maximum(problem.constraints.max_feeders, 1) * strongest_mw, farm.substation_mw
    ).sum()
    weakest_mw = np.cumsum(np.sort(farm.output_mw, axis=0), axis=0)
    forced_mw = np.maximum(weakest_mw - strongest_mw, np.maximum(total_mw - taken_mw, 0))
    least = problem.constant + cheapest.sum()
    least += farm.tariff.curtailment_per_mw * (forced_mw @ farm.weight)
    return max(int((least <= upper * (1 + 1e-9)).sum()), 1)
