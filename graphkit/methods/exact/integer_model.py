"""Solves one integer model, passing its layouts and bounds on as they come."""

from dataclasses import replace

import numpy as np

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.cliques import covering_cliques
from formulations.load_indexed.data import ArcLoads, LoadIndexed
from formulations.solvers.request import Answer, Request, Values
from formulations.solvers.solve import solve
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree, gathered


def solve_model(
    state: ProofState, data: LoadIndexed, bound_with: float, share_of_time: float
) -> Answer:
    """`bound_with` bounds every layout that needs a column which `data` lacks."""
    target, arc_loads, typed = state.target, data.arc_loads, state.reviewer is not None
    used = (
        arc_loads.cable if data.feeders is None else arc_loads.cable[data.feeders.arc_loads.indices]
    )
    if not len(used):
        state.prove(bound_with)
        return Answer("infeasible")
    conflicts = state.problem.firm_conflicts
    cliques = covering_cliques(conflicts[np.isin(conflicts, used).all(axis=1)])
    excluded = [(layout.cable, layout.option if typed else None) for layout in state.excluded]
    data = replace(data, cliques=data.cliques + cliques, excluded=excluded)
    program = build_program(data)
    model = state.reviewer.extended(program, data, state.unit) if state.reviewer else program
    request = Request(
        solver=state.settings.solver,
        time_limit_s=state.channel.remaining_s() * share_of_time,
        absolute_gap=1e-7,
        cutoff=target,
        threads=max(state.settings.threads // 2, 1),
        seed=state.settings.seed,
        start=_start(state, data),
        on_solution=lambda values, _: state.offer(chosen_arc_loads(data, values)),
        on_bound=lambda bound: state.prove(min(bound, bound_with, target)),
        should_stop=lambda: state.over,
    )
    answer = solve(model, request)
    state.prove(min(answer.bound, bound_with, target))
    return answer


def chosen_arc_loads(data: LoadIndexed, values: Values) -> ArcLoads:
    chosen = values["piece"] if data.feeders is None else data.feeders.arc_loads @ values["piece"]
    return data.arc_loads[chosen > 0.5]


def arc_loads_in(tree: Tree | None, data: LoadIndexed) -> np.ndarray:
    """Which of the arc-loads make up the layout, on any option."""
    arc_loads = data.arc_loads
    if tree is None:
        return np.zeros(len(arc_loads), bool)
    load = gathered(tree.parent, data.limits.demand)
    return (arc_loads.head == tree.parent[arc_loads.tail]) & (
        arc_loads.load == load[arc_loads.tail]
    )


def _start(state: ProofState, data: LoadIndexed) -> Values | None:
    held = arc_loads_in(tree := state.best_tree, data)
    if state.reviewer and tree and tree.options is not None:
        held &= data.arc_loads.option == tree.options[data.arc_loads.tail]
    if state.excluded or held.sum() != data.limits.turbines:
        return None
    if data.feeders is None:
        return {"piece": 1.0 * held}
    inside = held @ data.feeders.arc_loads == data.feeders.arc_loads.sum(axis=0)
    return {"piece": 1.0 * inside} if (data.feeders.arc_loads @ inside == held).all() else None
