"""The least that one tree can cost, on any routes and with any types."""

import numpy as np

from formulations.load_indexed.data import ArcLoads
from graphkit.costs.sizing import best_sizing
from graphkit.evaluation.blocks import OBJECTION
from graphkit.evaluation.judge import judge
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree, gathered, leaves_first
from graphkit.rules.base import Layout
from graphkit.rules.registry import layout_violations, route_violations


def least_cost_of(state: ProofState, model: Model, arc_loads: ArcLoads) -> float:
    """`cost >= the best sizing of its cables at their least lengths`; infinite if none is valid.

    The arc-loads come in the order of their tails. Where the judge has not proven its choice of
    types, its own lower bound is taken.
    """
    farm, relaxed, parent = model.problem.farm, model.cables, arc_loads.head
    if len(leaves_first(parent)) < len(parent):
        return np.inf
    cables, allowed = relaxed.cables[arc_loads.cable], np.isfinite(relaxed.fixed[arc_loads.cable])
    sizing = best_sizing(farm, parent, cables, farm.terms(cables), allowed)
    behind = gathered(parent, np.ones_like(parent)), gathered(parent, farm.nameplate_mw)
    if any(layout_violations(farm, Layout(parent, cables, sizing.options, *behind))):
        return np.inf
    is_rigid = (relaxed.bend_m[arc_loads.cable] == np.inf).all()
    verdict = judge(farm, Tree(parent)) if is_rigid else None
    if verdict and any(route_violations(farm, verdict.cables)):
        return np.inf
    if not model.reviewer:
        return state.scaled(sizing.bound)
    # A block may add any cost. Its review chooses types exactly only where they are independent.
    reviewed = model.reviewer.review(verdict or judge(farm, Tree(parent)))
    if any(fault.startswith(OBJECTION) for fault in reviewed.violations):
        return np.inf
    independent = not farm.tariff.curtails and len(set(farm.tariff.needs_transport)) == 1
    if verdict and independent:
        return state.scaled(reviewed.value)
    return -np.inf if model.reviewer.adds_costs else state.scaled(sizing.bound)
