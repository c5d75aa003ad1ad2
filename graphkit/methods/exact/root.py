"""The first bound: the relaxation on arc-loads, tightened by cuts."""

from dataclasses import replace

import numpy as np

from formulations.load_indexed.data import CapacityCut, LoadIndexed
from formulations.load_indexed.relaxation import Relaxation
from graphkit.methods.channel import Guide
from graphkit.methods.exact.restricted import RestrictedArcLoads
from graphkit.methods.exact.state import ProofState

_SHARE_OF_TIME = 0.35
# Cutting stops when this many rounds close less than this share of the gap.
_ROUNDS, _LEAST_GAIN = 10, 0.02


def tighten(state: ProofState, data: LoadIndexed, binding: bool) -> RestrictedArcLoads | None:
    """Cut until it stops paying. `None` if there is no time or no layout.

    Each turbine takes one arc-load, so for any duals, and a layout that holds the arc-load `a`,

        cost >= base + sum over turbines of min(0, least reduced cost) + max(0, reduced cost of a)

    Unless `binding`, the model is not the whole problem, and so gives guidance but no bound.
    """
    # The whole farm's load must reach the substations: among these is the least number of feeders.
    farm = np.arange(data.limits.turbines)
    data = replace(
        data, cuts=[CapacityCut(farm, 1, q) for q in range(2, data.arc_loads.load.max() + 1)]
    )
    relaxation, restricted, bounds = Relaxation(data, state.channel.remaining_s), None, []
    until_s = state.channel.remaining_s() * (1 - _SHARE_OF_TIME)
    while relaxation.solve():
        duals = relaxation.duals()
        cliques, cuts = relaxation.binding_rows()
        reduced = data.arc_loads.cost - duals.price
        if restricted:
            reduced[restricted.bound_with > state.upper + 1e-9] = np.inf if binding else 0
        # Each turbine takes one arc-load, so tolerances cannot have made the bound too high.
        least = np.zeros(data.limits.turbines)
        np.minimum.at(least, data.arc_loads.tail, reduced)
        bound = duals.base + least.sum()
        bound_with = bound + reduced.clip(0)
        if restricted and binding:
            bound_with = np.maximum(bound_with, restricted.bound_with)
        restricted = RestrictedArcLoads(
            replace(data, cliques=cliques, cuts=cuts), bound_with, bound + reduced.clip(0)
        )
        if binding:
            state.prove(bound)
            relaxation.keep_arc_loads(bound_with <= state.upper + 1e-9)
            state.channel.send(_guide(state, restricted))
        bounds.append(bound)
        gain = bound - bounds[-_ROUNDS - 1] if len(bounds) > _ROUNDS else np.inf
        stalled = gain < _LEAST_GAIN * min(state.target - bound, 0.02 * abs(bound))
        if state.over or stalled or state.channel.remaining_s() < until_s:
            break
        relaxation.drop_slack_rows()
        if not relaxation.separate(state.problem.firm_conflicts, max(data.limits.turbines, 30)):
            break
    if relaxation.objective == np.inf:
        state.prove(np.inf)
        return None
    if restricted is None and not state.over:
        raise RuntimeError("HiGHS could not solve the relaxation")
    return restricted


def _guide(state: ProofState, restricted: RestrictedArcLoads) -> Guide:
    bound_with = np.full(restricted.data.cables, np.inf)
    np.minimum.at(bound_with, restricted.data.arc_loads.cable, restricted.bound_with)
    return Guide(state.constant + state.unit * bound_with)
