"""The paper's model against every tree of farms with four turbines."""

import functools
import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import graphkit as gk
from formulations.paper.losses import Chords, Exact, Tangent
from formulations.paper.model import paper_model
from formulations.paper.start import start_values
from formulations.solvers.points import by_label, is_feasible, objective_at
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Best, Found, Proved
from graphkit.methods.paper.network import cost_unit, paper_network
from graphkit.methods.paper.options import check_options
from graphkit.methods.paper.solve import solve_paper_model
from graphkit.methods.settings import Settings
from graphkit.network.tree import Tree, leaves_first
from graphkit.problem.problem import problem_of

pytestmark = pytest.mark.filterwarnings("error::FutureWarning")

RATED_MW = 10
ROTOR = {
    "rated_mw": RATED_MW,
    "rotor_radius_m": 90,
    "cut_in": 3,
    "rated_speed": 11,
    "cut_out": 25,
    "thrust": 0.8,
    "wake_expansion": 0.04,
}
WINDS = [
    {"weight": 0.6, "wind_speed": 9.5, "wind_direction": 270},
    {"weight": 0.4, "wind_speed": 14, "wind_direction": 180},
]
CABLE = {
    "accessory_cost": 2e4,
    "failures_per_km_year": 0.002,
    "copper_mm2": 100,
    "reactance_ohm_km": 0.12,
}
ECONOMICS = {
    "discount_rate": 0.08,
    "lifetime_years": 20,
    "energy_price_per_mwh": 70,
    "thermal_cost_per_mwh": 60,
    "carbon_price_per_t": 10,
    "carbon_t_per_mwh": 0.8,
    "repair_hours": 1000,
    "maintenance_factor": 0.01,
    "decommissioning_factor": 0.15,
    "vessel_day_rate": 2e5,
    "mobilisation": 3e5,
    "accessory_transport": 1e5,
    "copper_price_per_t": 5000,
}


def cable(name, capacity_mw, price, ohm_km):
    prices = {"cost_per_km": price, "suspended_cost_per_km": 1.1 * price}
    return CABLE | prices | {"name": name, "capacity_mw": capacity_mw, "resistance_ohm_km": ohm_km}


def farm(rules=None, second_substation=False, **keys):
    usual = {
        "objective": "life-cycle",
        "depth": 80,
        "configuration": "lazy-wave",
        "voltage_kv": 33,
        "cables": [cable("thin", 22, 2e5, 0.2), cable("thick", 42, 4.2e5, 0.1)],
        "generators": {"wind": ROTOR},
        "scenarios": WINDS,
        "economics": ECONOMICS,
        "rules": {"candidates": "all", "detours": False} | (rules or {}),
    }
    turbines = [(2000, 0), (2800, 100), (2300, 800), (2500, -850)]
    substations = [(0, 0), (1000, 3000)] if second_substation else [(0, 0)]
    return gk.make_study(turbines, substations, **usual | keys)


def optimum(study):
    problem = problem_of(study)
    turbines, neighbours = problem.farm.turbines, problem.arcs
    parents = [neighbours[neighbours[:, 1] == turbine, 2] for turbine in range(turbines)]
    trees = [np.array(parent) for parent in itertools.product(*parents)]
    verdicts = [
        judge(problem.farm, Tree(tree)) for tree in trees if len(leaves_first(tree)) == turbines
    ]
    return min((v for v in verdicts if not v.violations), key=lambda verdict: verdict.value)


def run(study, method="apwl", solver="highs", best=None, time_limit=60, **options):
    problem, sent = problem_of(study), []
    link = SimpleNamespace(send=sent.append, remaining_s=lambda: time_limit, best=best)
    settings = Settings(method=method, gap=1e-7, solver=solver, method_options=options)
    solve_paper_model(problem, settings, link)
    found = [message for message in sent if isinstance(message, Found)]
    verdicts = [judge(problem.farm, message.tree) for message in found]
    assert not any(verdict.violations for verdict in verdicts)
    return SimpleNamespace(
        verdict=verdicts[-1] if found else None,
        objectives=[message.model_objective for message in found],
        bound=max((m.bound for m in sent if isinstance(m, Proved)), default=None),
    )


@pytest.fixture(scope="module")
def plain():
    return optimum(farm())


@pytest.fixture(scope="module")
def usual():
    return run(farm())


def test_miqp_is_exact(plain):
    solved = run(farm(), "miqp")
    figures = [solved.verdict.value, solved.objectives[-1], solved.bound]
    assert figures == pytest.approx([plain.value] * 3, rel=1e-5)


@pytest.mark.parametrize(
    ("solver", "options"),
    [("scip", {}), ("highs", {"segment_binaries": False, "angles": False})],
)
def test_solvers_and_optional_blocks_reach_the_same_optimum(plain, usual, solver, options):
    other = run(farm(), solver=solver, **options)
    assert other.objectives[-1] == pytest.approx(usual.objectives[-1], rel=1e-6)
    assert [usual.verdict.value, other.verdict.value] == pytest.approx([plain.value] * 2)
    assert usual.bound <= plain.value < usual.objectives[-1]


@pytest.mark.parametrize("refine", [1, 4])
def test_apwl_prices_by_chords_and_errs_by_at_most_a_quarter_step_squared(usual, refine):
    solved, step_mw = usual if refine == 1 else run(farm(), refine=refine), RATED_MW / refine
    sizing, weight = solved.verdict.sizing, np.array([0.6, 0.4])
    quadratic = solved.verdict.terms.quadratic[np.arange(4), sizing.options]
    past_mw = sizing.flow_mw % step_mw
    error = solved.objectives[-1] - solved.verdict.value
    assert error == pytest.approx(quadratic @ (past_mw * (step_mw - past_mw)) @ weight, rel=1e-3)
    assert 0 < error <= quadratic.sum() * step_mw**2 / 4


def test_the_bound_holds_where_apwl_errs_most():
    # Every turbine gives half its rating, so each odd load lies in the middle of a segment.
    study = farm(
        generators={"pv": {"rated_mw": RATED_MW}}, scenarios=[{"weight": 1, "pv_fraction": 0.5}]
    )
    solved, best = run(study), optimum(study).value
    assert solved.objectives[-1] > 1.003 * best
    assert 0.95 * best < solved.bound <= best


def test_apwl_is_exact_at_rated_output():
    study = farm(scenarios="rated")
    solved = run(study)
    figures = [solved.verdict.value, solved.objectives[-1], solved.bound]
    assert figures == pytest.approx([optimum(study).value] * 3, rel=1e-6)


@pytest.mark.parametrize("options", [{}, {"tangent_mw": 3}])
def test_taylor_underestimates_by_the_squared_distance_from_its_point(plain, options):
    solved = run(farm(), "taylor", **options)
    sizing = solved.verdict.sizing
    quadratic = solved.verdict.terms.quadratic[np.arange(4), sizing.options]
    shortfall = quadratic @ (sizing.flow_mw - options.get("tangent_mw", RATED_MW)) ** 2 @ [0.6, 0.4]
    assert solved.objectives[-1] == pytest.approx(solved.verdict.value - shortfall)
    assert solved.bound < plain.value <= solved.verdict.value * (1 + 1e-9)


def edited(study, edge=None, node=None, **attributes):
    (study.graph.edges[edge] if edge else study.graph.nodes[node]).update(attributes)
    return study


def exclusive():
    study = farm()
    study.crossings.add_edge(("T1", "T2"), ("T1", "OSS1"))
    return study


def mixed():
    models = {"large": {"wind": ROTOR | {"rated_mw": 25}}}
    return edited(farm(turbine_models=models), node="T2", model="large")


def two_feeders(balanced):
    rules = {"min_feeders": 2, "balanced_feeders": balanced}
    return edited(
        farm(rules, cables=[cable("thick", 42, 4.2e5, 0.02)]), ("T1", "T2"), required=True
    )


def test_balance_binds_on_the_farm_that_tests_it():
    assert optimum(two_feeders(False)).value < 0.999 * optimum(two_feeders(True)).value


RULED = {
    "max_feeders": lambda: farm({"max_feeders": {"OSS1": 0}}, second_substation=True),
    "min_feeders": lambda: farm({"min_feeders": 4}),
    "strings": lambda: farm({"max_feeders": 1, "topology": "strings"}),
    "balanced": lambda: two_feeders(balanced=True),
    "required": lambda: edited(farm(), ("T3", "T4"), required=True),
    "existing": lambda: edited(farm(), ("T2", "T4"), existing=True, cable_type="thin"),
    "pinned": lambda: edited(farm(), ("T1", "OSS1"), cable_type="thin"),
    "exclusive": exclusive,
    "tied": lambda: edited(farm(second_substation=True), node="T4", substation="OSS2"),
    "substation_mw": lambda: farm({"substation_mw": 20}, second_substation=True),
    "mixed ratings": mixed,
    "max_turbines": lambda: farm(cables=[cable("thin", 42, 2e5, 0.2) | {"max_turbines": 1}]),
    "curtailed cable": lambda: farm(
        {"curtailment": True, "max_feeders": 1}, cables=[cable("thin", 33, 2e5, 0.2)]
    ),
    "curtailed substation": lambda: farm({"curtailment": True, "substation_mw": 27}),
    "configurations": lambda: farm(
        configuration=["lazy-wave", "fully-suspended"],
        economics=ECONOMICS | {"accessory_transport": 5e6},
    ),
    "investment": lambda: farm(objective="investment"),
    "length": lambda: farm(
        objective="length",
        cables=[{"name": "any", "max_turbines": 3}],
        generators=None,
        scenarios=None,
    ),
}


@functools.cache
def best_under(rule):
    return optimum(RULED[rule]())


@pytest.mark.parametrize("rule", RULED)
def test_each_rule_is_honoured_at_the_true_optimum(plain, rule):
    study = RULED[rule]()
    best, solved = best_under(rule), run(study, refine=4, segment_binaries=False, angles=False)
    assert best.value != pytest.approx(plain.value, rel=1e-4)
    assert solved.verdict.value == pytest.approx(best.value, rel=1e-6)
    assert 0.995 * best.value < solved.bound <= best.value * (1 + 1e-7)
    assert solved.objectives[-1] >= best.value * (1 - 1e-7)


@pytest.mark.parametrize("rule", ["balanced", "tied", "mixed ratings", "curtailed substation"])
def test_a_warm_start_keeps_every_row(rule):
    study = RULED[rule]()
    problem, best = problem_of(study), best_under(rule)
    net, losses, sizing = paper_network(problem), Chords(RATED_MW), best.sizing
    model = paper_model(net, losses)
    start = start_values(net, losses, problem.chosen_in(best.tree), sizing.options, sizing.flow_mw)
    assert is_feasible(model.matrices, by_label(model, start))


@pytest.mark.parametrize("losses", [Exact(), Chords(RATED_MW), Tangent(RATED_MW)])
def test_all_ways_agree_on_single_turbines_at_rated_output(losses):
    problem = problem_of(farm(scenarios="rated"))
    star = Tree(np.full(4, 4))
    net, sizing = paper_network(problem), judge(problem.farm, star).sizing
    model = paper_model(net, losses)
    start = start_values(net, losses, problem.chosen_in(star), sizing.options, sizing.flow_mw)
    mobilisation = 1.15 * 3e5 * 0.08 / (1 - 1.08**-20)
    priced = objective_at(model.matrices, by_label(model, start)) * cost_unit(problem)
    assert priced + mobilisation == pytest.approx(sizing.cost)


def test_the_warm_start_is_the_first_layout_unless_asked_to_start_cold(plain):
    star = Tree(np.array([4, 0, 4, 4]))
    best = Best(star, judge(problem_of(farm()).farm, star).value)
    warm = run(farm(), best=best)
    assert best.value * (1 - 1e-9) <= warm.objectives[0] < 1.03 * best.value
    assert warm.objectives == sorted(warm.objectives, reverse=True)
    assert warm.verdict.value == pytest.approx(plain.value)
    cold = run(farm(), best=best, time_limit=0, cold_start=True)
    assert warm.objectives[0] not in cold.objectives


def test_an_impossible_study_is_proved_so():
    solved = run(farm({"max_incoming": 0, "max_feeders": 3}))
    assert (solved.verdict, solved.bound) == (None, np.inf)


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        ("apwl", {"refin": 2}, "Did you mean refine"),
        ("apwl", {"refine": 0}, "refine of apwl is 0"),
        ("miqp", {"refine": 2}, "no option 'refine'"),
        ("taylor", {"tangent_mw": float("nan")}, "tangent_mw"),
    ],
)
def test_a_bad_option_is_named(method, options, words):
    with pytest.raises(gk.InputError, match=words):
        check_options(method, options, farm())


def test_what_cannot_be_honoured_is_refused():
    study = farm()
    check_options("apwl", {"refine": 1000}, study)
    with pytest.raises(gk.InputError, match="limit is 5,000,000"):
        check_options("apwl", {"refine": 1000}, farm(scenarios=WINDS * 50))
    study.blocks.append(lambda model: None)
    with pytest.raises(gk.InputError, match="your own blocks"):
        check_options("apwl", {}, study)
