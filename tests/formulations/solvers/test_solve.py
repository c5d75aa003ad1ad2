"""Every installed solver, on models whose optima are known. Absent solvers are skipped."""

import itertools

import linopy
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from formulations.solvers.choice import installed_solvers
from formulations.solvers.dialects import DIALECTS, options_for
from formulations.solvers.request import Request
from formulations.solvers.solve import solve

SIZES = np.array([12, 7, 11, 8, 9, 5, 14])
PRICES = np.array([24, 13, 23, 15, 16, 11, 25])
NEED = 31
CHEAPEST = min(
    PRICES @ picks for picks in itertools.product((0, 1), repeat=7) if SIZES @ picks >= NEED
)


def solvers(names):
    installed = installed_solvers()
    absent = pytest.mark.skip(reason="not installed")
    return pytest.mark.parametrize(
        "solver", [pytest.param(name, marks=() if name in installed else absent) for name in names]
    )


def knapsack(need=NEED):
    model = linopy.Model()
    items = pd.RangeIndex(8, name="item")
    real = xr.DataArray(np.arange(8) < 7, [items])
    take = model.add_variables(binary=True, coords=[items], name="take", mask=real).isel(
        item=slice(7)
    )
    model.add_constraints((take * xr.DataArray(SIZES, [items[:7]])).sum() >= need)
    model.add_objective((take * xr.DataArray(PRICES, [items[:7]])).sum())
    return model


def market_split():
    """Far too hard to solve, but for the planted solution that comes with it."""
    random = np.random.default_rng(0)
    weights, planted = random.integers(0, 100, (7, 60)), random.integers(0, 2, 60)
    rows, items = pd.RangeIndex(7, name="row"), pd.RangeIndex(60, name="item")
    model = linopy.Model()
    take = model.add_variables(binary=True, coords=[items], name="take")
    count = model.add_variables(0, 60, name="count")
    taken = (take * xr.DataArray(weights, [rows, items])).sum("item")
    model.add_constraints(taken == xr.DataArray(weights @ planted, [rows]))
    model.add_constraints(count == take.sum())
    model.add_objective(1 * count)
    return model, planted


@solvers(DIALECTS)
def test_the_optimum_and_its_bound_arrive_in_silence(solver, capfd):
    found, bounds = [], []
    request = Request(
        solver=solver,
        seed=2**40,
        on_solution=lambda values, objective: found.append((values["take"][:7], objective)),
        on_bound=bounds.append,
    )
    answer = solve(knapsack(), request)
    assert answer.status == "optimal"
    assert (answer.objective, answer.bound) == pytest.approx((CHEAPEST, CHEAPEST))
    assert answer.values["take"] @ [*PRICES, 1000] == pytest.approx(CHEAPEST)
    assert [PRICES @ take for take, _ in found] == pytest.approx([price for _, price in found])
    assert (found[-1][1], max(bounds)) == pytest.approx((CHEAPEST, CHEAPEST))
    assert capfd.readouterr() == ("", "")


@solvers(DIALECTS)
def test_a_loose_gap_leaves_the_bound_true(solver):
    answer = solve(knapsack(), Request(solver=solver, relative_gap=0.3))
    assert answer.bound - 1e-6 <= CHEAPEST <= answer.objective + 1e-6 < CHEAPEST / 0.7


@solvers(DIALECTS)
def test_an_impossible_model_is_infeasible(solver):
    answer = solve(knapsack(need=SIZES.sum() + 1), Request(solver=solver))
    assert (answer.status, answer.values, answer.bound) == ("infeasible", None, np.inf)


@solvers(DIALECTS)
def test_running_out_of_time_is_neither_a_solution_nor_a_proof(solver):
    model, planted = market_split()
    answer = solve(model, Request(solver=solver, time_limit_s=0.2))
    assert (answer.status, answer.values) == ("stopped", None)
    assert answer.bound <= planted.sum()


@solvers(name for name, dialect in DIALECTS.items() if dialect.start)
@pytest.mark.parametrize("whole", [True, False])
def test_the_warm_start_is_taken(solver, whole):
    model, planted = market_split()
    start = {"take": planted} | ({"count": planted.sum()} if whole else {})
    answer = solve(model, Request(solver=solver, time_limit_s=0.5, start=start))
    assert answer.values["take"] == pytest.approx(planted, abs=1e-6)
    assert answer.objective == pytest.approx(planted.sum())


def quadratic():
    model = linopy.Model()
    x = model.add_variables(0, 9, integer=True, name="x")
    y = model.add_variables(0, 9, name="y")
    model.add_constraints(x + y >= 5)
    model.add_objective(x * x + 2 * y * y + x)
    return model


@solvers(name for name, dialect in DIALECTS.items() if dialect.quadratic)
def test_squares_with_integers(solver):
    answer = solve(quadratic(), Request(solver=solver, start={"x": 5, "y": 0}))
    # x = 2, 3 and 4 cost 24, 20 and 22.
    assert (answer.objective, answer.bound) == pytest.approx((20, 20), rel=1e-4)
    assert answer.values["x"] == pytest.approx(3)


def test_highs_never_drops_the_squares():
    with pytest.raises(ValueError, match="scip"):
        solve(quadratic(), Request())


@solvers(["highs", "scip"])
def test_a_running_solve_can_be_stopped(solver):
    bounds = []
    request = Request(solver=solver, on_bound=bounds.append, should_stop=lambda: bool(bounds))
    assert solve(market_split()[0], request).status == "stopped"


@solvers(["scip"])
def test_an_error_in_a_callback_is_not_swallowed(solver):
    with pytest.raises(ZeroDivisionError):
        solve(market_split()[0], Request(solver=solver, on_bound=lambda bound: 1 / 0))


def test_settings_are_translated():
    request = {"time_limit_s": 2.5, "relative_gap": 0.01, "threads": 3, "seed": 6}
    assert options_for(Request(solver="gurobi", **request)) == {
        "TimeLimit": 2.5,
        "MIPGap": 0.01,
        "MIPGapAbs": 0,
        "Threads": 3,
        "Seed": 7,
    }
    assert options_for(Request(solver="glpk", **request)) == {"tmlim": 3, "mipgap": 0.01}
