"""Prices the pairs of nodes that the model lacks, and brings in those that could matter."""

from dataclasses import replace

import numpy as np

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.data import LoadIndexed
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.relaxation import ArcLoadRelaxation
from graphkit.methods.exact.relaxed_cables import unrouted_cables
from graphkit.network.pairs import BARRED

_ARC_LOADS_AT_A_TIME = 400_000


def missing_pairs(model: Model) -> np.ndarray:
    """The pairs that are neither barred nor in the model."""
    missing = model.problem.pair_status != BARRED
    missing[tuple(model.cables.ends.T)] = False
    return np.argwhere(missing)


def bounds_with(relaxation: ArcLoadRelaxation, pairs: np.ndarray) -> tuple[float, np.ndarray]:
    """A bound on every layout, and by pair on those that join it, from the relaxation's duals.

    The straight line is a pair's least length, and its rows are those of its two nodes. With each
    turbine's least reduced cost taken over these pairs too,

        cost >= base + sum of each turbine's least + what that of the pair exceeds its tail's by
    """
    master, duals = relaxation.master, relaxation.duals
    model, by_arc = master.model, np.full(2 * len(pairs), np.inf)
    step = max(_ARC_LOADS_AT_A_TIME // (2 * model.limits.heaviest), 1)
    for first in range(0, len(pairs), step):
        if master.seconds_left() <= 0:
            return -np.inf, np.full(len(pairs), -np.inf)
        cables = unrouted_cables(model.problem, pairs[first : first + step])
        arc_loads, surplus = model.costs.arc_loads(cables, every_option=False)
        reduced = surplus.least_costs(arc_loads, relaxation.potential) - relaxation.earned(arc_loads)
        reduced -= master.pool.prices(duals.on_cuts, cables.ends)[arc_loads.arc, arc_loads.load]
        data = LoadIndexed(replace(model.limits, required=np.empty(0, int)), arc_loads, len(cables))
        for name, family in build_program(data).constraints.items():
            if "piece" in family.terms:
                reduced -= duals.multiplier[master.rows[name]] @ family.terms["piece"]
        np.minimum.at(by_arc, 2 * first + arc_loads.arc, reduced)
    least = np.append(relaxation.least, np.zeros(model.limits.substations))
    np.minimum.at(least, pairs.ravel(), by_arc)
    bound = (
        duals.base
        + (
            least[: len(relaxation.least)]
            - relaxation.potential[: len(relaxation.least)] * model.surplus.supply
        ).sum()
    )
    with np.errstate(invalid="ignore"):
        return bound, np.nan_to_num(
            bound + by_arc - least[pairs.ravel()], nan=np.inf, posinf=np.inf
        ).reshape(-1, 2).min(axis=1)


def with_routed(model: Model, routed: np.ndarray, unrouted: np.ndarray) -> Model:
    """The model with these two sets of further pairs in place of those that it has unrouted."""
    problem = model.problem.extended(routed) if len(routed) else model.problem
    blocked = [ends for ends in routed.tolist() if tuple(ends) not in problem.cables.index]
    blocked_ends = np.vstack([model.blocked, np.array(blocked, int).reshape(-1, 2)])
    return Model(problem, model.costs, model.reviewer, blocked_ends, unrouted)
