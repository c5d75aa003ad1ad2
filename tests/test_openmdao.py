"""The component in an OpenMDAO problem."""

import multiprocessing
import threading

import numpy as np
import openmdao.api as om
import pytest
import shapely
from openmdao.utils.assert_utils import assert_check_partials

import graphkit as gk
from graphkit.openmdao import CableComponent
from tests.api.test_gradient import farm


def problem_on(study, **options):
    problem = om.Problem(reports=False)
    component = CableComponent(study=study, iterations=2000, **options)
    problem.model.add_subsystem("cables", component, promotes=["*"])
    return problem


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("names", ["ard", "topfarm"])
def test_the_outputs_are_the_evaluators_and_the_partials_are_right(names):
    study = farm(1, depth={"mean_m": 120, "relief_m": 30}, configuration="lazy-wave")
    problem = problem_on(study, names=names)
    problem.setup()
    problem["x_substations"] += 70
    problem.run_model()
    places = zip(problem["x_substations"], problem["y_substations"], strict=True)
    moved = study.moved(dict(zip(study.substations, places, strict=True)))
    checked = gk.evaluate(moved, problem["layout"])
    assert (checked.violations, problem["valid"]) == ([], 1)
    assert problem["cost"] == pytest.approx(checked.value)
    assert problem["total_length_cables"] == pytest.approx(1000 * checked.layout.size("route_km"))
    found = problem.check_partials(form="central", step=0.01, out_stream=None)
    assert_check_partials(found, atol=1e-6, rtol=1e-5)


@pytest.mark.parametrize("x", ["on another", 1e5, np.nan])
def test_a_position_that_cannot_be_gives_a_flag_and_the_loop_goes_on(x):
    problem = problem_on(farm(0, boundary=shapely.box(-500, -500, 3000, 2000)))
    problem.setup()
    problem.run_model()
    cost, before = problem["cost"].item(), [problem[f"{axis}_turbines"].copy() for axis in "xy"]
    problem["x_turbines"][0] = before[0][1] if x == "on another" else x
    problem["y_turbines"][0] = before[1][1]
    problem.run_model()
    slopes = problem.compute_totals("cost", "x_turbines", return_format="array")
    assert problem["valid"] == 0
    assert np.isfinite([*problem["cost"], *problem["total_length_cables"], *slopes.flat]).all()
    problem["x_turbines"], problem["y_turbines"] = before
    problem.run_model()
    assert (problem["valid"], problem["cost"]) == (1, pytest.approx(cost))


def test_a_driver_finds_the_median_and_leaves_nothing_running():
    study = gk.make_study(
        [(0, 0), (2000, 0), (2000, 2000), (0, 2000)],
        [(300, 700)],
        objective="length",
        configuration="buried",
        cables=[{"name": "one", "max_turbines": 1}],
    )
    running = threading.active_count(), multiprocessing.active_children()
    problem = problem_on(study)
    problem.driver = om.ScipyOptimizeDriver(optimizer="SLSQP", tol=1e-10, disp=False)
    for name in "x_substations", "y_substations":
        problem.model.add_design_var(name, ref=1000)
    problem.model.add_objective("cost")
    problem.setup()
    problem.run_driver()
    assert [*problem["x_substations"], *problem["y_substations"]] == pytest.approx(
        [1000] * 2, abs=1
    )
    assert (threading.active_count(), multiprocessing.active_children()) == running
