"""What goes wrong between linopy and particular solvers. Those not installed are imitated."""

import os
import shutil
import sys
import tempfile
from pathlib import Path
from unittest.mock import MagicMock

import highspy
import linopy
import pytest

from formulations.solvers.request import Request
from formulations.solvers.solve import solve

# It reads the model and writes the answer under the names that it is given, as CBC does.
FAKE_CBC = """\
import sys
open(sys.argv[sys.argv.index("-import") + 1]).close()
with open(sys.argv[sys.argv.index("-solu") + 1], "w") as answer:
    answer.write("Optimal - objective value 3\\n 0 c0 6 0\\n 0 x0 3 1\\n")
"""


def at_least_three():
    model = linopy.Model()
    count = model.add_variables(0, 9, integer=True, name="count")
    model.add_constraints(2 * count >= 5)
    model.add_objective(1 * count)
    return model


def imitate(monkeypatch, name):
    """linopy's own interface then runs on a stand-in for the solver's package."""
    package = MagicMock()
    monkeypatch.setattr(linopy.solvers, name.lower(), package)
    monkeypatch.setattr(getattr(linopy.solvers, name), "is_available", lambda *_: True)
    return package


def test_highs_leaves_the_number_of_threads_to_the_user():
    def own_solve(threads):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addIntegral(lb=1, ub=3))
        return highs.getModelStatus()

    for threads in (2, 3):
        assert solve(at_least_three(), Request(threads=1)).objective == 3
        assert own_solve(threads) == highspy.HighsModelStatus.kOptimal
    highspy.Highs.resetGlobalScheduler(True)


@pytest.fixture
def spaced(tmp_path, monkeypatch):
    folder = tmp_path / "Søren Holm" / "Temp"
    folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize(("solver", "program"), [("cbc", "cbc"), ("glpk", "glpsol")])
def test_a_space_in_the_temporary_path(spaced, solver, program):
    if not shutil.which(program):
        pytest.skip("not installed")
    here = Path.cwd()
    answer = solve(at_least_three(), Request(solver=solver, start={"count": 5}))
    assert (answer.objective, Path.cwd(), list(spaced.iterdir())) == (3, here, [])


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a script")
def test_a_space_in_the_temporary_path_with_a_stand_in(spaced, tmp_path, monkeypatch):
    (tmp_path / "cbc").write_text(f"#!{sys.executable}\n{FAKE_CBC}")
    (tmp_path / "cbc").chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(linopy.solvers.CBC, "is_available", lambda *_: True)
    assert solve(at_least_three(), Request(solver="cbc")).objective == 3


def cplex_ending(monkeypatch, status, log=""):
    session = imitate(monkeypatch, "Cplex").Cplex.return_value
    session.solve.side_effect = lambda: session.set_error_stream.call_args.args[0].write(log)
    session.solution.get_status_string.return_value = status
    session.solution.get_objective_value.side_effect = ValueError


def test_the_limit_of_a_licence_is_named(monkeypatch):
    log = "CPLEX Error  1016: Community Edition. Problem size limits exceeded.\n"
    cplex_ending(monkeypatch, "Unknown status value", log)
    with pytest.raises(RuntimeError, match=r"licence of cplex does not allow .*1016.*highs"):
        solve(at_least_three(), Request(solver="cplex"))


def test_any_other_error_in_the_log_is_passed_on(monkeypatch):
    cplex_ending(monkeypatch, "Unknown status value", "CPLEX Error  1001: Out of memory.\n")
    with pytest.raises(RuntimeError, match="Out of memory"):
        solve(at_least_three(), Request(solver="cplex"))


def test_infeasible_is_not_believed_against_a_feasible_start(monkeypatch):
    cplex_ending(monkeypatch, "integer infeasible")
    with pytest.raises(RuntimeError, match="cplex ended with"):
        solve(at_least_three(), Request(solver="cplex", start={"count": 4}))


def knitro_ending(monkeypatch, code, count):
    knitro = imitate(monkeypatch, "Knitro")
    knitro.KN_solve.return_value = code
    knitro.KN_get_number_cons.return_value = 0
    knitro.KN_get_var_names.return_value = "x0"
    knitro.KN_get_var_primal_values.return_value = [count]
    knitro.KN_get_mip_relaxation_bnd.return_value = 2.5
    return solve(at_least_three(), Request(solver="knitro"))


@pytest.mark.parametrize(
    ("code", "count", "expected"),
    [
        (0, 3, ("optimal", 3, 2.5)),
        (-101, 4, ("stopped", 4, 2.5)),
        (-103, 4, ("stopped", 4, 2.5)),
        (-200, 0, ("infeasible", float("inf"), float("inf"))),
        (-204, 0, ("infeasible", float("inf"), float("inf"))),
        (-416, 0, ("stopped", float("inf"), 2.5)),
    ],
)
def test_knitro_s_codes_mean_what_its_manual_says(monkeypatch, code, count, expected):
    answer = knitro_ending(monkeypatch, code, count)
    assert (answer.status, answer.objective, answer.bound) == expected


def test_knitro_giving_up_is_no_proof(monkeypatch):
    with pytest.raises(RuntimeError, match="-201"):
        knitro_ending(monkeypatch, -201, 0)
