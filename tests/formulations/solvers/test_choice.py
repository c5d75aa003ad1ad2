import subprocess
import sys

import pytest

from formulations.solvers import choice
from formulations.solvers.choice import check_solver


@pytest.fixture
def install(monkeypatch):
    def only(*names):
        monkeypatch.setattr(choice, "installed_solvers", lambda: list(names))
        monkeypatch.setattr(choice, "find_spec", lambda module: "scip" in names)

    return only


def test_the_default_loads_no_solver():
    code = (
        "import sys; from formulations.solvers.choice import check_solver;"
        "print(check_solver('HiGHS'), {'linopy', 'highspy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "highs set()\n"


def test_a_quadratic_model_leaves_the_default_for_a_capable_solver(install):
    install("gurobi", "highs", "scip")
    assert check_solver("highs", quadratic=True) == "scip"
    assert check_solver("gurobi", quadratic=True) == "gurobi"
    install("highs", "cbc", "cplex")
    assert check_solver("highs", quadratic=True) == "cplex"
    assert check_solver("cbc") == "cbc"
    with pytest.raises(ValueError, match=r"'cbc' cannot .* Choose cplex"):
        check_solver("cbc", quadratic=True)


@pytest.mark.parametrize(
    ("name", "quadratic", "words"),
    [
        ("highs", True, "No installed solver can"),
        ("scip", False, "'scip' is not installed"),
        ("higs", False, "'higs' is not a known"),
    ],
)
def test_a_refusal_lists_what_is_installed_and_names_the_extra(install, name, quadratic, words):
    install("highs", "glpk")
    with pytest.raises(ValueError, match=words + r".*Installed: highs, glpk\..*\[scip\]"):
        check_solver(name, quadratic)
