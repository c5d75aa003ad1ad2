"""The least that one tree can cost, on any routes and with any types."""

import numpy as np

from graphkit.costs.sizing import best_sizing
from graphkit.evaluation.blocks import OBJECTION
from graphkit.evaluation.judge import judge
from graphkit.methods.exact.relaxed_cables import RelaxedCables
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree, leaves_first
from graphkit.rules.base import layout_of
from graphkit.rules.registry import layout_violations, route_violations


def least_cost_of(
    state: ProofState, relaxed: RelaxedCables, tree: Tree, chosen: np.ndarray
) -> float:
    """`cost >= the best sizing of its cables at their least lengths`; infinite if none is valid.

    `chosen` are its cables among the `relaxed` ones. Where the judge has not proven its choice of
    types, its own lower bound is taken.
    """
    farm, parent, reviewer = state.problem.farm, tree.parent, state.reviewer
    cables, allowed = relaxed.cables[chosen], np.isfinite(relaxed.fixed[chosen])
    if len(leaves_first(parent)) < len(parent) or not allowed.any(axis=1).all():
        return np.inf
    sizing = best_sizing(farm, parent, cables, farm.terms(cables, as_layout=True), allowed)
    if any(layout_violations(farm, layout_of(farm, parent, cables, sizing.options))):
        return np.inf
    verdict = judge(farm, tree) if (relaxed.bend_m[chosen] == np.inf).all() else None
    if verdict and any(route_violations(farm, verdict.cables)):
        return np.inf
    if not reviewer:
        return state.scaled(sizing.bound)
    # A block may add any cost. Its review chooses types exactly only where they are independent.
    reviewed = reviewer.review(verdict or judge(farm, tree))
    if any(fault.startswith(OBJECTION) for fault in reviewed.violations):
        return np.inf
    independent = not farm.tariff.curtails and len(set(farm.tariff.needs_transport)) == 1
    if verdict and independent:
        return state.scaled(reviewed.value)
    return -np.inf if reviewer.adds_costs else state.scaled(sizing.bound)
