"""Plan a study."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from geo.kernels import compiling_put_off
from graphkit.api.arguments import checked_settings
from graphkit.api.progress import Progress
from graphkit.api.result import Result
from graphkit.api.result_maker import ResultMaker
from graphkit.api.run_method import Heuristic, run_method
from graphkit.api.siting import sited
from graphkit.api.study import Study
from graphkit.errors import NoLayoutError
from graphkit.methods.settings import PAPER_METHODS, Settings
from graphkit.model.checks.study import check_study
from graphkit.planning.compilation import CompileWatch, Stopwatch
from graphkit.planning.incumbent import SOLVER_FAILED, Incumbent
from graphkit.planning.worker import started_early
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import Problem, problem_of
from graphkit.writers.ac_check import ac_cases, ac_warnings, checked_for_power_flow

if TYPE_CHECKING:
    import networkx as nx


def plan(
    study: Study,
    *,
    method: str | Heuristic = "auto",
    time_limit: float = 60,
    gap: float = 0.001,
    solver: str = "highs",
    seed: int = 0,
    threads: int | None = None,
    iterations: int | None = None,
    warm_start: nx.Graph | Result | Heuristic | str | os.PathLike[str] | None = None,
    method_options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    ac_check: bool = False,
) -> Result:
    """Find the cheapest valid layout of `study`, which is left unchanged.

    `method` is `auto`, `search`, `mst`, `esau-williams`, `sweep`, `clarke-wright`, `apwl`, `miqp`,
    `taylor`, or a function from a study to a layout. The run ends once the relative `gap` is
    proven, or after `time_limit` seconds. `threads` defaults to all cores. `iterations` caps the
    moves that the search tries; with it and a `seed`, `search` repeats exactly. `warm_start` is a
    layout, as for `evaluate`, or a function that makes one. Ctrl-C returns the best layout so far.
    `ac_check` runs AC power flows on the layout afterwards, and needs the `pandapower` extra.
    With `study.siting`, the search first chooses where the substations stand.

    Raises `InputError` for a fault in the study or the arguments, and `NoLayoutError` if there is
    no valid layout to return.
    """
    began_s, compiling = time.monotonic(), Stopwatch()
    settings = checked_settings(
        study, method, time_limit, gap, solver, seed, threads, iterations, method_options
    )
    if ac_check:
        checked_for_power_flow(study)
    solves = settings.method in ("auto", *PAPER_METHODS)
    with CompileWatch(compiling.switch).installed(), started_early(solves):
        if study.siting is not None:
            check_study(study)
            maker, trial = sited(study, settings, began_s, compiling, on_progress, warm_start)
            warm_start = trial.verdict.tree
        else:
            maker = _prepared(study, settings, began_s, compiling)
        problem, incumbent = maker.problem, maker.incumbent
        if on_progress:
            incumbent.listener = lambda note: on_progress(maker.progress(note))
        maker.timings["set_up_s"] = time.monotonic() - began_s - maker.timings.get("siting_s", 0)
        try:
            if not maker.interrupted:
                run_method(maker, method if callable(method) else None, warm_start)
        except KeyboardInterrupt:
            if incumbent.best is None:
                raise
            maker.interrupted = True
    if not incumbent.best:
        raise _no_layout(study.name, problem, incumbent)
    result = maker.result()
    if ac_check:
        result.ac_check = ac_cases(study.name, result, result.assumptions)
        result.warnings += ac_warnings(result.ac_check)
    return result


def _prepared(
    study: Study, settings: Settings, began_s: float, compiling: Stopwatch
) -> ResultMaker:
    with compiling_put_off():
        problem = problem_of(study, every_candidate=settings.method in PAPER_METHODS)
    check_feasible(study.name, problem)
    return ResultMaker(study, problem, Incumbent(problem, settings, began_s, compiling))


def _no_layout(name: str, problem: Problem, incumbent: Incumbent) -> NoLayoutError:
    """Says what was proven, and no more."""
    if incumbent.bound_all_pairs == math.inf and not problem.has_removed_pairs:
        return NoLayoutError(
            f"{name}: no layout can exist: the solver proved that no tree meets all the rules, "
            "whichever pairs of nodes it joins and by whichever routes. Relax a rule.",
            proven=True,
        )
    if incumbent.bound == math.inf:
        if incumbent.settings.method in PAPER_METHODS:
            fix = "One may exist outside this method's model. Try the method auto"
        elif problem.blocks:
            fix = "That leaves out any whose default route is unusable. Relax a rule or a block"
        elif incumbent.bound_all_pairs == math.inf or not problem.has_other_pairs:
            fix = "Relax a rule, or put back edges that were removed from the study's graph"
        else:
            fix = "One may exist with other pairs. Set rules.candidates to all, or relax a rule"
        return NoLayoutError(
            f"{name}: the solver proved that no tree of the {problem.candidates} candidate cables "
            f"meets all the rules. {fix}."
        )
    failures = "".join(f" {text}." for text in incumbent.warnings if SOLVER_FAILED in text)
    return NoLayoutError(
        f"{name}: no valid layout was found in {time.monotonic() - incumbent.began_s:.0f} s, "
        f"though one may exist. Allow more time, or relax a rule.{failures}"
    )
