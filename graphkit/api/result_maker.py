"""Turns a verdict into a result that says how it came about."""

import math
import platform
from contextlib import suppress
from dataclasses import asdict
from functools import cache, cached_property
from importlib import metadata
from typing import Any

from graphkit.api.progress import Progress
from graphkit.api.result import Result
from graphkit.api.study import Study
from graphkit.evaluation.accounts import evaluation_of
from graphkit.methods.exact.barrier_cuts import keeps_off_turbines
from graphkit.methods.settings import LEAST_GAP, PAPER_METHODS
from graphkit.metocean.fidelity import scenario_report
from graphkit.model.assumptions import assumptions_of
from graphkit.model.result import relative_gap
from graphkit.planning.incumbent import Incumbent
from graphkit.problem.problem import Problem
from graphkit.version import __version__

_AT_THESE_POSITIONS = " It holds for the chosen positions of the substations only."


class ResultMaker:
    """Holds what every result of one plan shares."""

    def __init__(self, study: Study, problem: Problem, incumbent: Incumbent) -> None:
        self.study, self.problem, self.incumbent = study, problem, incumbent
        self._fidelity, warnings = scenario_report(study) if study.scenarios else ({}, [])
        self._warnings = [*study.warnings, *warnings]
        self.baseline: dict[str, Any] = {}
        self.siting: dict[str, Any] = {}
        self.timings: dict[str, float] = {}
        self.interrupted = False

    def progress(self, note: str) -> Progress:
        time_s, value, bound = self.incumbent.row().values()
        return Progress(time_s or 0.0, value, bound, note, self.result)

    def result(self) -> Result:
        """The best layout so far."""
        study, incumbent = self.study, self.incumbent
        if (verdict := incumbent.best) is None:
            raise ValueError("There is no layout yet. Wait until the progress has a value.")
        settings, history = incumbent.settings, incumbent.history()
        bound = history[-1]["bound"]
        all_pairs = float(min(incumbent.bound_all_pairs, verdict.value))
        evaluation = evaluation_of(study, self.problem.farm, verdict)
        gap = relative_gap(verdict.value, bound)
        proven = gap is not None and gap <= max(settings.gap, LEAST_GAP)
        return Result(
            name=study.name,
            objective=study.objective,
            crs=study.site.crs,
            status="optimal" if proven else "feasible",
            value=verdict.value,
            bound=bound,
            bound_all_pairs=all_pairs if math.isfinite(all_pairs) else None,
            layout=evaluation.layout,
            ties=evaluation.ties,
            costs=evaluation.costs,
            energy=evaluation.energy,
            curtailed_mw=evaluation.curtailed_mw,
            bound_covers=""
            if bound is None
            else self._bound_covers() + _AT_THESE_POSITIONS * bool(self.siting),
            model_objective=incumbent.model_objective,
            baseline=self.baseline,
            siting=self.siting,
            progress=history,
            settings=asdict(settings) | ({"interrupted": True} if self.interrupted else {}),
            timings=self.timings | {"planning_s": history[-1]["time_s"] or 0.0},
            versions=dict(_versions(settings.solver)),
            input_hashes=dict(study.input_hashes),
            assumptions=self._assumptions,
            warnings=[*self._warnings, *incumbent.warnings],
        )

    @cached_property
    def _assumptions(self) -> dict[str, Any]:
        return assumptions_of(self.study) | {"scenario_fidelity": self._fidelity}

    def _bound_covers(self) -> str:
        problem, is_paper = self.problem, self.incumbent.settings.method in PAPER_METHODS
        cables = f"{problem.candidates} candidate cables"
        if problem.blocks or is_paper:
            cables = f"{len(problem.cables)} candidate cables with a usable default route"
        text = f"every layout of the {cables} that meets the rules"
        if is_paper:
            return f"{text}, with each cable on that route and none bent round another."
        text += ", whatever valid routes and types its cables take."
        ground = problem.farm.ground
        if ground and ground.has_prices and not problem.farm.router.straight_only:
            cable = "a cable whose shortest route meets a cost zone or a crossable line"
            text += (
                f" It assumes that {'every cable' if ground.least_factor < 1 else cable} costs no "
                "less than on the least-cost route that was found for it."
            )
        if (
            problem.constraints.may_tie
            and problem.farm.rules.detours
            and not keeps_off_turbines(problem.farm)
        ):
            text += " It assumes that no cable is bent to pass through a string at a turbine."
        return text


@cache
def _versions(solver: str) -> dict[str, str]:
    versions = {"graphkit": __version__, "python": platform.python_version()}
    interface = {"scip": "pyscipopt", "gurobi": "gurobipy", "copt": "coptpy"}.get(solver, solver)
    for package in ("highspy", "linopy", "networkx", "numba", "numpy", "shapely", interface):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions
