"""The problem in the form that the compiled search reads."""

from typing import NamedTuple

import numpy as np

from formulations.load_indexed.cliques import conflict_bits
from graphkit.costs.feeder_cost import cable_keys
from graphkit.problem.loads import Loads, loads_of
from graphkit.problem.problem import Problem

MOST_UNITS = 256
# One integer counts both kinds of conflict: one that a detour resolves weighs 1, a firm one this.
FIRM = 1 << 20


class Space(NamedTuple):
    """Costs are those of turbines with the mean output; the search corrects them per feeder."""

    demand: np.ndarray  # by turbine
    cost: np.ndarray  # cable x load
    capacity: np.ndarray  # by cable
    required: np.ndarray  # by cable
    first_conflict: np.ndarray  # where each cable's part of `conflicting` starts
    conflicting: np.ndarray  # rows of (cable, weight)
    firm_bits: np.ndarray
    conflict_bits: np.ndarray
    incoming: np.ndarray  # node x (fewest, most) cables in
    substation_cost: np.ndarray  # substation x load
    substation_capacity: np.ndarray
    root: np.ndarray
    max_imbalance: int
    per_branch: float
    cable_keys: np.ndarray


def space_of(problem: Problem, curtailment_price: np.ndarray | None) -> Space:
    farm, constraints, count = problem.farm, problem.constraints, len(problem.cables)
    loads = loads_of(problem, MOST_UNITS)
    cost = _mean_costs(problem, loads, curtailment_price)
    capacity = np.isfinite(cost).sum(axis=1) - 1
    pairs = np.vstack([problem.firm_conflicts, problem.conflicts])
    firm = np.arange(len(pairs)) < len(problem.firm_conflicts)
    both_ways = np.vstack([pairs, pairs[:, ::-1]]).T
    # A pair that is listed twice keeps its first weight, which is the firm one.
    keys = np.sort(2 * (both_ways[0] * count + both_ways[1]) + ~np.tile(firm, 2))
    codes, is_soft = np.divmod(keys[np.diff(keys // 2, prepend=-1) != 0], 2)
    incoming = np.zeros((len(farm.ids), 2), int)
    incoming[: farm.turbines, 1] = constraints.max_incoming
    incoming[farm.turbines :, 0] = constraints.min_feeders
    incoming[farm.turbines :, 1] = np.minimum(constraints.max_feeders, 2 * farm.turbines)
    weights = np.where(is_soft, 1, FIRM)
    return Space(
        demand=loads.demand,
        cost=np.where(np.isfinite(cost), cost, 0.0),
        capacity=capacity,
        required=constraints.required.astype(int),
        first_conflict=np.searchsorted(codes // count, np.arange(count + 1)),
        conflicting=np.column_stack([codes % count, weights]).astype(np.int32),
        firm_bits=conflict_bits(problem.firm_conflicts, count),
        conflict_bits=conflict_bits(problem.conflicts, count),
        incoming=incoming,
        substation_cost=_substation_costs(problem, loads, curtailment_price),
        substation_capacity=loads.substation_capacity,
        root=constraints.root,
        max_imbalance=int(min(constraints.max_imbalance, farm.turbines)),
        per_branch=farm.tariff.per_branch,
        cable_keys=cable_keys(count),
    )


def surcharged(space: Space, extra: np.ndarray) -> Space:
    """With `extra` costs by cable and load. A cable takes no load above the heaviest finite one."""
    cables, loads = np.minimum(space.cost.shape, extra.shape)
    extra, cost, capacity = extra[:cables, :loads], space.cost.copy(), space.capacity.copy()
    cost[:cables, :loads] += np.where(extra < np.inf, extra, 0)
    limited = np.flatnonzero((extra == np.inf).any(axis=1))
    heaviest = (
        np.arange(loads) * ((extra < np.inf) & (np.arange(loads) <= capacity[:cables, None]))
    ).max(axis=1)
    capacity[limited] = heaviest[limited]
    return space._replace(cost=cost, capacity=capacity)


def mean_costs_are_exact(problem: Problem) -> bool:
    """Whether a feeder's cost depends on its loads alone, and not on which turbines it holds."""
    farm = problem.farm
    return farm.tariff.objective != "life-cycle" and loads_of(problem, MOST_UNITS).exact


def _mean_costs(problem: Problem, loads: Loads, curtailment_price: np.ndarray | None) -> np.ndarray:
    farm, terms = problem.farm, problem.terms
    heaviest = (
        loads.capacity.max() if curtailment_price is None else _heaviest_curtailed(problem, loads)
    )
    load = np.arange(heaviest + 1)
    offered_mw = load[:, None] * farm.output_mw.sum(axis=0) / loads.total
    is_feeder = problem.cables.ends[:, 1] >= farm.turbines
    strongest_mw = farm.tariff.capacity_mw.max()
    cost = np.full((len(is_feeder), len(load)), np.inf)
    for option, capacity_mw in enumerate(farm.tariff.capacity_mw):
        flow_mw, curtailing = offered_mw, np.zeros((2, len(load)))
        if curtailment_price is not None:
            flow_mw = np.minimum(offered_mw, capacity_mw)
            # What no type could carry is charged once, to the feeder's last cable.
            kept_mw = np.stack([np.minimum(offered_mw, strongest_mw), offered_mw])
            curtailing = (kept_mw - flow_mw) @ (farm.weight * curtailment_price)
        priced = problem.fixed[:, [option]] + curtailing[is_feeder.astype(int)]
        priced += terms.linear[:, [option]] * (flow_mw @ farm.weight)
        priced += terms.quadratic[:, [option]] * (flow_mw**2 @ farm.weight)
        cost = np.minimum(cost, np.where(load <= loads.capacity[option], priced, np.inf))
    return cost


def _heaviest_curtailed(problem: Problem, loads: Loads) -> int:
    """With curtailment any load fits; the table reaches well past what feeders need to carry."""
    farm = problem.farm
    firm = farm.tariff.capacity_mw.max() / max(farm.output_mw.mean(axis=0).max(), 1e-9)
    forced = farm.turbines / max(problem.constraints.max_feeders.sum(), 1)
    return int(min(loads.capacity.max(), max(2 * firm, 2 * forced, 24)))


def _substation_costs(
    problem: Problem, loads: Loads, curtailment_price: np.ndarray | None
) -> np.ndarray:
    """The curtailment that a substation's limit forces, which steers turbines to another one."""
    farm = problem.farm
    cost = np.zeros((farm.substations, loads.total + 1))
    if curtailment_price is None:
        return cost
    offered_mw = np.arange(loads.total + 1)[:, None] * farm.output_mw.sum(axis=0) / loads.total
    for substation in np.flatnonzero(np.isfinite(farm.substation_mw)):
        feeders_mw = (
            max(problem.constraints.max_feeders[substation], 1) * farm.tariff.capacity_mw.max()
        )
        limit_mw = farm.substation_mw[substation]
        if limit_mw < feeders_mw:
            excess_mw = np.maximum(offered_mw - limit_mw, 0)
            cost[substation] = excess_mw @ farm.weight * farm.tariff.curtailment_per_mw
    return cost
