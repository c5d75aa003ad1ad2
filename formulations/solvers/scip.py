"""SCIP, with a warm start and reports while it runs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from formulations.solvers.dialects import options_for
from formulations.solvers.points import by_label, by_name
from formulations.solvers.request import Answer, Request, Values
from formulations.solvers.scratch import scratch_folder
from formulations.solvers.silence import silenced

if TYPE_CHECKING:
    import linopy
    import pyscipopt

# SCIP's reader moves the quadratic part of an objective into a variable of this name.
_SQUARES = "quadobjvar"
_EVENTS = ("BESTSOLFOUND", "DUALBOUNDIMPROVED", "LPSOLVED", "NODESOLVED", "PRESOLVEROUND")


class _Run:
    """A SCIP that holds the model."""

    def __init__(self, model: linopy.Model, request: Request) -> None:
        import pyscipopt

        self.model, self.request = model, request
        self.failure: BaseException | None = None
        self.reported = np.inf
        self.scip = pyscipopt.Model()
        self.scip.hideOutput()
        # A file is several times quicker than adding rows one by one from Python.
        with scratch_folder() as folder:
            path = Path(folder, "model.lp")
            model.to_file(path, progress=False)
            self.scip.readProblem(str(path))
        variables = {variable.name: variable for variable in self.scip.getVars()}
        self.squares = variables.pop(_SQUARES, None)
        self.variables = list(variables.values())
        self.labels = np.array([int(name[1:]) for name in variables])

    def start_from(self, values: Values) -> None:
        scip, point = self.scip, by_label(self.model, values)
        given = point[self.labels]
        whole = not np.isnan(given).any()
        solution = scip.createOrigSol() if whole else scip.createPartialSol()
        for column in np.flatnonzero(given if whole else ~np.isnan(given)):
            scip.setSolVal(solution, self.variables[column], given[column])
        if whole and self.squares is not None:
            matrices = self.model.matrices
            columns = np.nan_to_num(point[matrices.vlabels])
            scip.setSolVal(solution, self.squares, columns @ (matrices.Q @ columns) / 2)
        scip.setParam("heuristics/completesol/maxunknownrate", 1.0)
        scip.addSol(solution)

    def best(self) -> tuple[Values, float]:
        solution, point = self.scip.getBestSol(), by_label(self.model, {})
        point[self.labels] = [self.scip.getSolVal(solution, column) for column in self.variables]
        return by_name(self.model, point), self.scip.getSolObjVal(solution)

    def bound(self) -> float:
        bound = self.scip.getDualbound()
        return -np.inf if self.scip.isInfinity(abs(bound)) else bound

    def report(self, scip: pyscipopt.Model, event: Any) -> None:
        import pyscipopt

        request = self.request
        try:
            if request.on_solution and scip.getNSols():
                objective = scip.getSolObjVal(scip.getBestSol())
                if objective < self.reported:
                    self.reported = objective
                    request.on_solution(*self.best())
            improved = event.getType() == pyscipopt.SCIP_EVENTTYPE.DUALBOUNDIMPROVED
            if request.on_bound and improved and np.isfinite(self.bound()):
                request.on_bound(self.bound())
            stop = request.should_stop and request.should_stop()
        except BaseException as error:  # it cannot travel through SCIP's C code
            self.failure, stop = error, True
        if stop and scip.getStage() != pyscipopt.SCIP_STAGE.INITSOLVE:
            scip.interruptSolve()


def solve_with_scip(model: linopy.Model, request: Request) -> Answer:
    import pyscipopt

    with silenced():
        run = _Run(model, request)
        scip = run.scip
        scip.setParams(options_for(request))
        if np.isfinite(request.cutoff):
            scip.setObjlimit(request.cutoff)
        if request.start:
            run.start_from(request.start)
        scip.attachEventHandlerCallback(
            run.report, [getattr(pyscipopt.SCIP_EVENTTYPE, name) for name in _EVENTS]
        )
        scip.optimizeNogil()
    if run.failure:
        raise run.failure
    status = scip.getStatus()
    if status in ("infeasible", "inforunbd"):
        return Answer("infeasible", bound=np.inf)
    optimal = status in ("optimal", "gaplimit")
    if not optimal and status not in ("timelimit", "userinterrupt", "memlimit"):
        raise RuntimeError(f"SCIP ended with: {status}")
    if not scip.getNSols():
        return Answer("stopped", bound=run.bound())
    return Answer("optimal" if optimal else "stopped", *run.best(), run.bound())
