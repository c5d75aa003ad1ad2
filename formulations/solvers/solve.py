"""Sends a model to the solver that was asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

from formulations.program import Program, arrays_of
from formulations.solvers.generic import solve_through_linopy
from formulations.solvers.highs import solve_with_highs
from formulations.solvers.request import Answer, Request
from formulations.solvers.scip import solve_with_scip

if TYPE_CHECKING:
    import linopy


def solve(model: Program | linopy.Model, request: Request) -> Answer:
    """Minimise the model's objective.

    Whatever the solver, the answer's solution and bound also reach the request's callbacks.
    """
    if request.solver == "highs":
        if not isinstance(model, Program) and model.is_quadratic:
            raise ValueError("HiGHS cannot solve a quadratic model here. Use the solver scip.")
        answer = solve_with_highs(arrays_of(model), request)
    else:
        solve_there = solve_with_scip if request.solver == "scip" else solve_through_linopy
        answer = solve_there(model.to_linopy() if isinstance(model, Program) else model, request)
    if request.on_solution and answer.values is not None:
        request.on_solution(answer.values, answer.objective)
    if request.on_bound and abs(answer.bound) < float("inf"):
        request.on_bound(answer.bound)
    return answer
