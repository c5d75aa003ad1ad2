"""Any other solver, through linopy's own interface. It reports only when it ends."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from formulations.solvers.dialects import Dialect, dialect_of, options_for
from formulations.solvers.points import by_label, by_name, is_feasible, objective_at
from formulations.solvers.request import Answer, Request
from formulations.solvers.scratch import scratch_folder
from formulations.solvers.silence import silenced

if TYPE_CHECKING:
    import linopy
    from linopy.constants import Result, Solution, Status

_HUGE = 1e19  # solvers write infinity as 1e20 or more
_COMPLAINT = re.compile(r"^.*\berror\b.*$", re.IGNORECASE | re.MULTILINE)
_LICENCE = re.compile(r"licen[cs]e|community edition|size limit", re.IGNORECASE)


def solve_through_linopy(model: linopy.Model, request: Request) -> Answer:
    import linopy

    dialect, began = dialect_of(request.solver), time.monotonic()
    with _workplace(dialect) as folder, silenced():
        solver = linopy.solvers.Solver.from_name(
            request.solver,
            model,
            dialect.io_api,
            problem_fn=folder / f"model.{dialect.io_api}",
            progress=False,
        )
        if dialect.condition:
            _correct_status(solver, dialect.condition)
        # An answer that comes late is lost, and reading it takes about as long as writing did.
        left_s = 0.95 * request.time_limit_s - 3 * (time.monotonic() - began)
        request = replace(request, time_limit_s=max(left_s, request.time_limit_s / 2))
        solver.options.update(options_for(request))
        # A solver's own clock may run a little ahead of ours.
        late = time.monotonic() + 0.9 * request.time_limit_s
        try:
            result = solver.solve(
                warmstart_fn=_hand_over_start(solver, model, request, folder),
                solution_fn=folder / "answer.sol",
                log_fn=folder / "log.txt",
            )
        except Exception:
            if time.monotonic() < late:
                raise
            # linopy reads the values of Gurobi and COPT even when time ran out before any came.
            return Answer("stopped")
        else:
            in_time = time.monotonic() < late
            if str(result.status.legacy_status).startswith("Stopped on time"):
                result.solution = _cbc_solution(model, folder / "answer.sol")
            return _answer(model, request, result, in_time, _complaints(folder / "log.txt"))
        finally:
            solver.close()


@contextmanager
def _workplace(dialect: Dialect) -> Iterator[Path]:
    """linopy splits a command line at every space, so a program gets names without a folder."""
    with scratch_folder() as name:
        # The working folder is shared by all threads, so it changes only if it must.
        if dialect.command_line and (" " in name or not name.isascii()):
            with chdir(name):
                yield Path()
        else:
            yield Path(name)


def _correct_status(solver: Any, condition_of: Callable[[str], str]) -> None:
    """The status decides whether linopy reads the solution, so it is put right before that."""
    from linopy.constants import Status

    read_solution = solver.safe_get_solution

    def corrected(status: Status, func: Callable[[], Solution]) -> Solution:
        right = Status.from_termination_condition(condition_of(str(status.legacy_status)))
        status.status, status.termination_condition = right.status, right.termination_condition
        return read_solution(status=status, func=func)

    solver.safe_get_solution = corrected


def _complaints(log: Path) -> list[str]:
    """linopy swallows CPLEX's errors, and only the log tells of them."""
    text = log.read_text(errors="replace") if log.exists() else ""
    return [" ".join(line.split()) for line in _COMPLAINT.findall(text)]


def _hand_over_start(
    solver: Any, model: linopy.Model, request: Request, folder: Path
) -> Path | None:
    """The file for linopy's `warmstart_fn`, which most solvers would read as an LP basis."""
    way = dialect_of(request.solver).start
    if not request.start or way is None:
        return None
    point, path = by_label(model, request.start), folder / "start.mst"
    labels = np.flatnonzero(~np.isnan(point))
    if way == "xpress":
        columns = model.variables.label_index.label_to_pos[labels]
        solver.solver_model.addMipSol(point[labels], columns)
        return None
    lines = [f"x{label} {point[label]:.17g}\n" for label in labels]
    if way == "cbc":
        path.write_text("".join(f"{number} {line}" for number, line in enumerate(lines)))
        solver.options["mipstart"] = path
        return None
    path.write_text("".join(lines))
    return path


def _cbc_solution(model: linopy.Model, path: Path) -> Solution:
    """linopy drops what CBC holds at the time limit. It may be only a relaxation's point."""
    from linopy.constants import Solution

    point = by_label(model, {})
    for label, value in re.findall(r"\sx(\d+)\s+(\S+)", path.read_text()):
        point[int(label)] = float(value)
    return Solution(point)


def _answer(
    model: linopy.Model, request: Request, result: Result, in_time: bool, complaints: list[str]
) -> Answer:
    """Trusts little: linopy calls CPLEX and GLPK infeasible when time only ran out."""
    condition, words = result.status.termination_condition, str(result.status.legacy_status)
    matrices, point = model.matrices, by_label(model, {})
    primal = result.solution.primal if result.solution else np.empty(0)
    point[: len(primal)] = np.nan_to_num(primal[: len(point)])
    bound = _reported_bound(dialect_of(request.solver), result)
    if not len(primal) or not is_feasible(matrices, point):
        if refusal := next(filter(_LICENCE.search, complaints), None):
            raise RuntimeError(
                f"the licence of {request.solver} does not allow this model ({refusal}). "
                "Use a full licence, or the solver highs or scip"
            )
        said_infeasible = "infeasible" in f"{condition} {words}".lower() or "integer empty" in words
        refuted = request.start and is_feasible(matrices, by_label(model, request.start))
        if said_infeasible and in_time and "limit" not in words and not refuted:
            return Answer("infeasible", bound=np.inf)
        if in_time and condition not in ("time_limit", "terminated_by_limit"):
            reason = "; ".join([words.strip(), *complaints[:1]])
            raise RuntimeError(f"{request.solver} ended with: {condition} ({reason})")
        return Answer("stopped", bound=bound)
    objective, optimal = objective_at(matrices, point), condition == "optimal"
    if optimal and bound == -np.inf and dialect_of(request.solver).relative_gap:
        # To call a point optimal is to report that nothing is better by more than the gap.
        relative = request.relative_gap * abs(objective)
        if objective < 0:
            relative /= max(1 - request.relative_gap, 1e-9)
        bound = objective - max(relative, request.absolute_gap)
    values = by_name(model, point)
    return Answer("optimal" if optimal else "stopped", values, objective, min(bound, objective))


def _reported_bound(dialect: Dialect, result: Result) -> float:
    try:
        bound = float(dialect.bound(result)) if dialect.bound else np.nan
    except Exception:  # each solver has its own error for having no bound yet
        return -np.inf
    return bound if abs(bound) < _HUGE else -np.inf
