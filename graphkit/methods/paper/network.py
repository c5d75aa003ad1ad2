"""A problem as the labelled arrays of the paper's formulation."""

import numpy as np

from formulations.paper.network import Load, Network, Power, labelled
from graphkit.costs.priced import PricedFarm
from graphkit.costs.tariff import RATING_SLACK
from graphkit.problem.problem import Problem
from graphkit.rules.primitives import Constraints

# On a tree the angles only follow the flows, so any reactance will do where none is given.
_USUAL_REACTANCE_OHM_KM = 0.12
_BY_TYPE = ("edge", "cable_type")


def cost_unit(problem: Problem) -> float:
    """The cost that counts as 1 in the model: a hundredth of a usual cable's."""
    cheapest = problem.fixed.min(axis=1)
    costs = abs(cheapest[np.isfinite(cheapest) & (cheapest != 0)])
    return float(np.median(costs)) / 100 if len(costs) else 1.0


def paper_network(problem: Problem) -> Network:
    """The cables on their default routes, with costs in `cost_unit`."""
    farm, tariff, constraints = problem.farm, problem.farm.tariff, problem.constraints
    unit, fixed = cost_unit(problem), problem.fixed
    allowed = np.isfinite(fixed)
    transport_cost = sum(tariff.one_off(True).values()) - sum(tariff.one_off(False).values())
    loads = _loads(farm, constraints)
    return Network(
        turbines=farm.turbines,
        substations=farm.substations,
        ends=problem.cables.ends,
        conflicts=problem.conflicts,
        required=labelled(constraints.required, "edge"),
        allowed=labelled(allowed, *_BY_TYPE),
        fixed=labelled(np.where(allowed, fixed, 0) / unit, *_BY_TYPE),
        transported=labelled(~problem.cables.existing[:, None] & tariff.needs_transport, *_BY_TYPE),
        transport_cost=transport_cost / unit,
        min_feeders=labelled(constraints.min_feeders, "substation"),
        max_feeders=labelled(constraints.max_feeders.clip(max=farm.turbines), "substation"),
        max_incoming=labelled(constraints.max_incoming, "turbine"),
        max_imbalance=constraints.max_imbalance,
        loads=loads,
        power=_power(problem, loads["turbines"], allowed)
        if tariff.objective == "life-cycle"
        else None,
    )


def _loads(farm: PricedFarm, constraints: Constraints) -> dict[str, Load]:
    def load(supply: np.ndarray, capacity: np.ndarray, intake: np.ndarray) -> Load:
        total = float(supply.sum())
        return Load(
            supply=labelled(supply.astype(float), "turbine"),
            capacity=labelled(np.minimum(capacity, total), "cable_type"),
            intake=labelled(np.minimum(intake, total), "substation"),
        )

    capacity_mw = constraints.max_nameplate_mw * RATING_SLACK
    intake_mw = constraints.max_intake_mw * RATING_SLACK
    smallest_mw = np.sort(farm.nameplate_mw).cumsum()
    carried = np.minimum(
        constraints.max_turbines, np.searchsorted(smallest_mw, capacity_mw, "right")
    )
    taken = np.searchsorted(smallest_mw, intake_mw, "right")
    loads = {"turbines": load(np.ones(farm.turbines), carried, taken)}
    if np.ptp(farm.nameplate_mw) and not farm.tariff.curtails:
        loads["nameplate"] = load(farm.nameplate_mw, capacity_mw, intake_mw)
    for node in np.unique(constraints.root[constraints.root >= 0]):
        only_there = np.where(np.arange(farm.turbines, len(farm.ids)) == node, np.inf, 0)
        loads[f"rooted_{node}"] = load(constraints.root == node, carried, only_there)
    return loads


def _power(problem: Problem, turbines: Load, allowed: np.ndarray) -> Power:
    farm, tariff = problem.farm, problem.farm.tariff
    terms, unit = problem.terms, cost_unit(problem)
    largest_mw = np.pad(-np.sort(-farm.output_mw.T).cumsum(axis=1), [(0, 0), (1, 0)])
    most_mw = largest_mw[:, turbines.capacity.values.astype(int)]
    if tariff.curtails:
        most_mw = np.minimum(most_mw, tariff.capacity_mw)
    ohm_km = [option.cable.reactance_ohm_km or _USUAL_REACTANCE_OHM_KM for option in tariff.options]
    reactance_ohm = (terms.length_km * ohm_km).mean(axis=1)
    return Power(
        weight=labelled(farm.weight, "scenario"),
        output_mw=labelled(farm.output_mw.T, "scenario", "turbine"),
        most_mw=labelled(most_mw[:, None] * allowed, "scenario", *_BY_TYPE),
        substation_mw=labelled(np.where(tariff.curtails, farm.substation_mw, np.inf), "substation"),
        susceptance=labelled((tariff.voltage_kv or 1) ** 2 / reactance_ohm / 1000, "edge"),
        linear=labelled(terms.linear / unit, *_BY_TYPE),
        quadratic=labelled(terms.quadratic / unit, *_BY_TYPE),
        curtailment_cost=tariff.curtailment_per_mw / unit if tariff.curtails else None,
    )
