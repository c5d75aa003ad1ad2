"""Integer models on some of the arc-loads, for the solver that the user chose."""

from dataclasses import replace

import numpy as np

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.cliques import covering_cliques
from formulations.load_indexed.data import ArcLoads, CapacityCut, Clique
from formulations.solvers.request import Answer, Request
from formulations.solvers.solve import solve
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.relaxation import Relaxation
from graphkit.methods.exact.state import ProofState

# A guess at a detour, for models that only seek layouts: in usual cables, and beside the least.
_LEAST_DETOUR, _DETOUR_FACTOR = 0.03, 3


def solve_restricted(
    state: ProofState,
    relaxation: Relaxation,
    rows: np.ndarray,
    seconds: float,
    beyond: float | None,
) -> Answer:
    """Seek the best layout of the arc-loads in `rows`.

    `beyond` bounds the layouts of candidates that need any other. Unless it is `None`, the solver's
    bound is passed on: `cost >= min(the model's bound, its cutoff, beyond)`.
    """
    master = relaxation.master
    model, cutoff = master.model, state.upper
    if not len(rows):
        return Answer("infeasible", bound=np.inf)
    cost = model.surplus.at(rows).least_costs(model.arc_loads[rows], relaxation.potential)
    cuts = [
        cut
        for cut in master.useful_cuts()
        if beyond is not None and isinstance(cut, Clique | CapacityCut)
    ]
    data = model.data(rows, [*cuts, *_conflict_rows(model, rows, guess=beyond is None)])
    data = replace(data, arc_loads=replace(data.arc_loads, cost=cost))
    program = build_program(data)

    def proved(bound: float) -> None:
        if beyond is not None:
            state.prove(min(bound, cutoff, beyond), -np.inf)

    request = Request(
        solver=state.settings.solver,
        time_limit_s=seconds,
        absolute_gap=1e-7,
        cutoff=cutoff,
        threads=max(state.settings.threads // 2, 1),
        seed=state.settings.seed,
        on_solution=lambda values, _: _offer(state, data.arc_loads[values["piece"] > 0.5]),
        on_bound=proved,
        should_stop=lambda: state.over,
    )
    answer = solve(
        model.reviewer.extended(program, data, state.unit) if model.reviewer else program, request
    )
    proved(answer.bound)
    return answer


def _offer(state: ProofState, arc_loads: ArcLoads) -> None:
    if len(arc_loads) == state.problem.farm.turbines:
        state.offer(arc_loads)


def _conflict_rows(model: Model, rows: np.ndarray, guess: bool) -> list[Clique]:
    used = np.zeros(len(model.cables), bool)
    used[model.arc_loads.cable[rows]] = True
    firm = model.problem.firm_conflicts if guess else model.hard_conflicts
    cliques = covering_cliques(firm[used[firm].all(axis=1)])
    pairs, penalty = model.cliques.pairs, model.cliques.penalty
    soft = used[pairs].all(axis=1) & (penalty < np.inf).any(axis=1)
    if guess:
        penalty = np.maximum(_DETOUR_FACTOR * penalty, _LEAST_DETOUR)
    elif soft.sum() > 20 * model.limits.turbines:
        return cliques  # the relaxation's own cliques stand in for so many
    arcs = 2 * pairs[soft].repeat(2, axis=1) + [0, 1, 0, 1]
    return cliques + list(map(Clique, arcs, penalty[soft].repeat(2, axis=1)))
