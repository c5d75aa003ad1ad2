"""The least that one tree can cost, on any routes and with any types."""

import heapq
import itertools
from collections.abc import Callable
from functools import partial

import numpy as np

from graphkit.costs.sizing import Sizing, best_sizing
from graphkit.evaluation.blocks import OBJECTION
from graphkit.evaluation.judge import judge
from graphkit.methods.exact.relaxed_cables import RelaxedCables
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree, leaves_first
from graphkit.rules.base import layout_of
from graphkit.rules.registry import layout_violations, route_violations

_MOST_SIZINGS = 200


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
    size = partial(best_sizing, farm, parent, cables, farm.terms(cables, as_layout=True))
    sizing = size(allowed)
    if any(layout_violations(farm, layout_of(farm, parent, cables, sizing.options))):
        return np.inf
    verdict = judge(farm, tree) if (relaxed.bend_m[chosen] == np.inf).all() else None
    if verdict and any(route_violations(farm, verdict.cables)):
        return np.inf
    if not reviewer:
        return state.scaled(_branched_bound(state, size, allowed, sizing))
    # A block may add any cost. Its review chooses types exactly only where they are independent.
    reviewed = reviewer.review(verdict or judge(farm, tree))
    if any(fault.startswith(OBJECTION) for fault in reviewed.violations):
        return np.inf
    independent = not farm.tariff.curtails and len(set(farm.tariff.needs_transport)) == 1
    if verdict and independent:
        return state.scaled(reviewed.value)
    return -np.inf if reviewer.adds_costs else state.scaled(sizing.bound)


def _branched_bound(
    state: ProofState, size: Callable[[np.ndarray], Sizing], allowed: np.ndarray, sizing: Sizing
) -> float:
    """Fix the options that a substation's limit leaves in dispute, until the gap is closed."""
    target, numbers = state.value_of(state.target()), itertools.count(1)
    waiting = [(sizing.bound, 0, sizing, allowed)]
    for _ in range(_MOST_SIZINGS // allowed.shape[1]):
        bound, _, sizing, allowed = waiting[0]
        if bound >= target or sizing.disputed < 0 or state.channel.remaining_s() <= 0:
            break
        heapq.heappop(waiting)
        for option in np.flatnonzero(allowed[sizing.disputed]):
            narrowed = allowed.copy()
            narrowed[sizing.disputed] = np.arange(allowed.shape[1]) == option
            own = size(narrowed)
            heapq.heappush(waiting, (max(bound, own.bound), next(numbers), own, narrowed))
    return waiting[0][0]
