"""Loads as whole numbers, so that a cable's cost can be tabulated by load."""

from dataclasses import dataclass

import numpy as np

from formulations.load_indexed.data import Limits
from graphkit.problem.problem import Problem

_ROUNDING = 1e-9
_MODEL_UNITS = 40


@dataclass(frozen=True, eq=False)
class Loads:
    """Every valid layout keeps within these capacities. If `exact`, the converse holds too."""

    demand: np.ndarray  # by turbine; all ones where turbines are alike
    capacity: np.ndarray  # by option
    substation_capacity: np.ndarray
    unit_mw: float
    exact: bool

    @property
    def total(self) -> int:
        return int(self.demand.sum())

    @property
    def counts_turbines(self) -> bool:
        return bool((self.demand == 1).all())


def loads_of(problem: Problem, most_units: int = _MODEL_UNITS) -> Loads:
    """Count in turbines if they are alike, else in a unit that gives a cable about `most_units`."""
    farm, limits, nameplate_mw = problem.farm, problem.constraints, problem.farm.nameplate_mw
    capacity_mw, substation_mw = limits.max_nameplate_mw, limits.max_intake_mw
    if not nameplate_mw.any():
        capacity_mw = np.full_like(capacity_mw, np.inf)
        substation_mw = np.full_like(substation_mw, np.inf)
    unit_mw, demand, exact = float(nameplate_mw.mean()), np.ones(farm.turbines, int), True
    if np.isfinite([*capacity_mw, *substation_mw]).any():
        heaviest_mw = np.minimum(capacity_mw, limits.max_turbines * nameplate_mw.max()).max()
        unit_mw = _unit_mw(nameplate_mw, min(heaviest_mw, nameplate_mw.sum()) / most_units)
        demand = np.floor(nameplate_mw / unit_mw + _ROUNDING).astype(int)
        exact = np.allclose(demand * unit_mw, nameplate_mw, rtol=_ROUNDING, atol=0)
        exact &= demand.max() == 1 or not np.isfinite(limits.max_turbines).any()

    def in_units(limit_mw: np.ndarray) -> np.ndarray:
        return np.minimum(np.floor(limit_mw / (unit_mw or 1) * (1 + _ROUNDING)), demand.sum())

    capacity = np.minimum(in_units(capacity_mw), limits.max_turbines * demand.max())
    return Loads(demand, capacity.astype(int), in_units(substation_mw).astype(int), unit_mw, exact)


def _unit_mw(nameplate_mw: np.ndarray, finest_mw: float) -> float:
    """The unit that loses least when nameplates are rounded down to it; the coarsest on a tie."""
    ratings = np.unique(nameplate_mw)
    units = {rating / parts for rating in ratings for parts in range(1, 65)}
    usable = [unit for unit in units if finest_mw <= unit < ratings[0]] + [ratings[0]]

    def lost_mw(unit: float) -> float:
        return round((nameplate_mw - unit * np.floor(nameplate_mw / unit + _ROUNDING)).sum(), 6)

    return float(min(usable, key=lambda unit: (lost_mw(unit), -unit)))


def limits_of(problem: Problem, loads: Loads, heaviest: int) -> Limits:
    """The constraints in the terms of the load-indexed model."""
    constraints = problem.constraints
    return Limits(
        demand=loads.demand,
        min_feeders=constraints.min_feeders,
        max_feeders=constraints.max_feeders,
        substation_capacity=loads.substation_capacity,
        max_incoming=constraints.max_incoming,
        label=_labels(constraints.root, problem.farm.substations),
        heaviest=heaviest,
        # Imbalance is counted in turbines; where loads are not, the judge alone holds it.
        max_imbalance=constraints.max_imbalance if loads.counts_turbines else np.inf,
        required=np.flatnonzero(constraints.required),
    )


def _labels(root: np.ndarray, substations: int) -> np.ndarray:
    """By node. The substations that no turbine must feed share one label."""
    nodes = np.arange(len(root), len(root) + substations)
    label = np.unique(np.where(np.isin(nodes, root), nodes, 0), return_inverse=True)[1]
    return np.append(np.where(root >= 0, label[(root - len(root)).clip(0)], -1), label)
