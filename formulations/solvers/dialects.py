"""The one table that translates a request into each solver's own words."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from formulations.solvers.request import Request

_LONGEST_S = 10**6


@dataclass(frozen=True)
class Dialect:
    """A solver's names for the settings, with `None` for those it lacks.

    `start` says how it takes a first solution. `bound` reads its bound from linopy's result.
    `condition` turns its own status into a termination condition, where linopy's reading is wrong.
    """

    time_limit: str | None = None
    relative_gap: str | None = None
    absolute_gap: str | None = None
    threads: str | None = None
    seed: str | None = None
    start: Literal["memory", "mst", "cbc", "xpress"] | None = None
    bound: Callable[[Any], float] | None = None
    condition: Callable[[str], str] | None = None
    quadratic: bool = False  # together with integer variables
    whole_seconds: bool = False
    command_line: bool = False  # a program of its own, which is handed the names of files
    io_api: str = "lp"
    always: dict[str, Any] = field(default_factory=dict)


def _knitro_condition(code: str) -> str:
    """By the groups of Knitro's manual. Its codes -201 to -203 mean only that it gave up."""
    if code in ("-200", "-204", "-205"):
        return "infeasible"
    groups = {0: "optimal", 1: "suboptimal", 3: "unbounded", 4: "terminated_by_limit"}
    return groups.get(-int(code) // 100, "error")


# In order of preference for quadratic models: SCIP first, because it needs no licence.
DIALECTS = {
    "highs": Dialect(
        "time_limit", "mip_rel_gap", "mip_abs_gap", "threads", "random_seed", start="memory"
    ),
    "scip": Dialect(
        "limits/time",
        "limits/gap",
        "limits/absgap",
        "lp/threads",
        "randomization/randomseedshift",
        start="memory",
        quadratic=True,
        # Convex squares need only tangents, and the NLP heuristics run far past the time limit.
        always={"misc/catchctrlc": False, "nlp/disable": True},
    ),
    "gurobi": Dialect(
        "TimeLimit",
        "MIPGap",
        "MIPGapAbs",
        "Threads",
        "Seed",
        start="mst",
        bound=lambda result: result.report.dual_bound,
        quadratic=True,
    ),
    "cplex": Dialect(
        "timelimit",
        "mip.tolerances.mipgap",
        "mip.tolerances.absmipgap",
        "threads",
        "randomseed",
        bound=lambda result: result.solver_model.solution.MIP.get_best_objective(),
        quadratic=True,
    ),
    "xpress": Dialect(
        "timelimit",
        "miprelstop",
        "mipabsstop",
        "threads",
        "randomseed",
        start="xpress",
        bound=lambda result: result.solver_model.attributes.bestbound,
        quadratic=True,
        io_api="direct",
    ),
    "copt": Dialect("TimeLimit", "RelGap", "AbsGap", "Threads", quadratic=True),
    "mosek": Dialect(
        "MSK_DPAR_MIO_MAX_TIME",
        "MSK_DPAR_MIO_TOL_REL_GAP",
        "MSK_DPAR_MIO_TOL_ABS_GAP",
        "MSK_IPAR_NUM_THREADS",
        "MSK_IPAR_MIO_SEED",
        quadratic=True,
    ),
    "knitro": Dialect(
        "maxtime",
        "mip_opt_gap_rel",
        "mip_opt_gap_abs",
        "numthreads",
        bound=lambda result: result.solver_model.mip_relaxation_bnd,
        condition=_knitro_condition,
        quadratic=True,
    ),
    "mindopt": Dialect(
        "MaxTime", "MIP/GapRel", "MIP/GapAbs", "NumThreads", quadratic=True, io_api="mps"
    ),
    "cbc": Dialect(
        "seconds",
        "ratioGap",
        "allowableGap",
        "threads",
        "randomCbcSeed",
        start="cbc",
        command_line=True,
        always={"timeMode": "elapsed"},
    ),
    "glpk": Dialect("tmlim", "mipgap", whole_seconds=True, command_line=True),
}


def dialect_of(solver: str) -> Dialect:
    """A solver that the table lacks runs on its own defaults."""
    return DIALECTS.get(solver, Dialect())


def options_for(request: Request) -> dict[str, Any]:
    """The request's settings under the names that its solver knows."""
    dialect = dialect_of(request.solver)
    time_limit_s = float(min(max(request.time_limit_s, 0.01), _LONGEST_S))
    settings = [
        (dialect.time_limit, math.ceil(time_limit_s) if dialect.whole_seconds else time_limit_s),
        (dialect.relative_gap, float(request.relative_gap)),
        (dialect.absolute_gap, float(request.absolute_gap)),
        (dialect.threads, request.threads),
        # CBC takes 0 to mean the time of day, and Gurobi nothing above 2e9.
        (dialect.seed, request.seed % 10**9 + 1),
    ]
    return dialect.always | {name: value for name, value in settings if name}
