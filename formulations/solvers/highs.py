"""HiGHS, handed the model in memory."""

from typing import Any

import highspy
import numpy as np

from formulations.program import Arrays
from formulations.solvers.dialects import options_for
from formulations.solvers.request import Answer, Request, Values

_STATUS = highspy.HighsModelStatus
INFEASIBLE = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible)


def quiet_highs(arrays: Arrays) -> highspy.Highs:
    """A silent HiGHS that holds the model."""
    highs, rows = highspy.Highs(), arrays.rows
    highs.silent()
    columns = np.arange(len(arrays.cost), dtype=np.int32)
    highs.addVars(len(columns), arrays.lower, arrays.upper)
    highs.changeColsCost(len(columns), columns, arrays.cost)
    highs.changeColsIntegrality(len(columns), columns, arrays.integer.astype(np.uint8))
    lower, upper = arrays.row_lower, arrays.row_upper
    highs.addRows(len(lower), lower, upper, rows.nnz, rows.indptr, rows.indices, rows.data)
    return highs


def solve_with_highs(arrays: Arrays, request: Request) -> Answer:
    highs, columns = quiet_highs(arrays), arrays.columns

    def named(solution: Any) -> Values:
        padded = np.append(solution, 0.0)
        return {name: padded[places] for name, places in columns.items()}

    def improved(event: Any) -> None:
        if request.on_solution:
            found = event.data_out
            request.on_solution(named(found.mip_solution), found.objective_function_value)

    def poll(event: Any) -> None:
        # Only the top-level search calls back, so this bound holds for the whole model.
        if request.on_bound and np.isfinite(event.data_out.mip_dual_bound):
            request.on_bound(event.data_out.mip_dual_bound)
        if request.should_stop and request.should_stop():
            event.interrupt()

    for option, value in (options_for(request) | {"objective_bound": request.cutoff}).items():
        highs.setOptionValue(option, value)
    if request.start:
        places = np.concatenate([columns[name].ravel() for name in request.start])
        given = np.concatenate([np.ravel(value) for value in request.start.values()])
        held = places >= 0
        highs.setSolution(held.sum(), places[held].astype(np.int32), given[held].astype(float))
    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(poll)
    # HiGHS keeps the thread pool of its first solve, and fails one that asks for another size.
    # The solves before and after this one may be the user's own.
    highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highs.resetGlobalScheduler(True)

    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (*INFEASIBLE, _STATUS.kObjectiveBound):
        return Answer("infeasible", bound=np.inf)
    optimal = status == _STATUS.kOptimal
    if not optimal and status not in (_STATUS.kTimeLimit, _STATUS.kInterrupt):
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    objective = info.objective_function_value
    bound = info.mip_dual_bound if arrays.integer.any() else objective if optimal else -np.inf
    if bound == 0 and not optimal:
        bound = -np.inf  # what HiGHS reports when it was stopped before it had any
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Answer("stopped", bound=bound)
    values = named(highs.getSolution().col_value)
    return Answer("optimal" if optimal else "stopped", values, objective, bound)
