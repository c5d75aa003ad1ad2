"""Studies at the edge of what the search, the sizing and the candidates handle."""

import numpy as np
import pytest

import graphkit as gk
from graphkit.costs.congestion import charged_apart
from graphkit.costs.priced import priced_farm
from graphkit.evaluation.judge import judge
from graphkit.network.tree import Tree
from graphkit.problem.problem import problem_of
from tests.farms import CABLES, ECONOMICS, small_farm, valid_layouts, wind


def by_length(turbines, **rules):
    cables = [{"name": "any", "max_turbines": 3}]
    configuration = {"kind": "buried", "margin": 1}
    return gk.make_study(
        turbines,
        [(0, 0)],
        objective="length",
        cables=cables,
        configuration=configuration,
        rules=rules,
    )


def unwaked(turbines, substations, **rules):
    """Every turbine gives 10 MW for a quarter of the time, and nothing otherwise."""
    scenarios = [
        {"weight": weight, "wind_speed": speed, "wind_direction": 0}
        for weight, speed in ((1, 20), (3, 0))
    ]
    return gk.make_study(
        turbines,
        substations,
        objective="life-cycle",
        cables=CABLES,
        configuration="buried",
        depth=30,
        voltage_kv=33,
        generators={"wind": wind(10)},
        scenarios=scenarios,
        economics=ECONOMICS,
        rules={"curtailment": True} | rules,
    )


def searched(study, iterations=200_000):
    return gk.plan(study, method="search", iterations=iterations)


def test_an_existing_cable_may_pass_close_to_a_new_turbine():
    study = by_length([(2000, 0), (1000, 30)], detours=False)
    study.graph.add_edge("T1", "OSS1", existing=True)
    assert searched(study).value == pytest.approx(2 + np.hypot(1, 0.03))


def test_a_drawn_route_that_breaks_the_clearance_is_not_built():
    study = by_length([(1000, 0), (2000, 0), (1500, 200), (1500, 2000)], clearance_m=250)
    study.graph.add_edge("T1", "T2", route=[(1000, 0), (2000, 0)], cost_factor=0.1)
    assert (0, 1) not in problem_of(study).cables.index
    assert gk.evaluate(study, searched(study)).violations == []


def test_no_single_change_of_type_improves_a_long_curtailing_string():
    study = unwaked([(700 * place, 0) for place in range(1, 31)], [(0, 0)])
    farm, parent = priced_farm(study), np.array([30, *range(29)])
    best = judge(farm, Tree(parent))
    for cable in range(30):
        options = best.sizing.options ^ (np.arange(30) == cable)
        assert judge(farm, Tree(parent, options=options)).value >= best.value


def test_the_search_steers_turbines_away_from_a_limited_substation():
    study = unwaked([(0, 500), (700, 500), (-700, 500)], [(0, 0), (0, 1500)], detours=False)
    study.graph.nodes["OSS1"]["substation_mw"] = 1
    result = searched(study)
    assert result.layout.in_degree("OSS1") == 0
    assert result.value == pytest.approx(valid_layouts(study)[0].value)


def test_the_output_beyond_all_limits_is_charged_the_rest_of_the_price():
    farm = priced_farm(unwaked([(0, 500), (700, 500), (-700, 500)], [(0, 0), (0, 1500)]))
    farm.substation_mw[:] = 12
    price = farm.tariff.curtailment_per_mw - np.array([1000.0, 0])
    assert charged_apart(farm, price).sum() == pytest.approx(1000 * (30 - 24) / 4)


def test_a_search_that_is_caught_among_invalid_layouts_starts_again():
    rules = {"max_feeders": 2, "topology": "strings"}
    cables = [CABLES[0], {**CABLES[1], "capacity_mw": None, "max_turbines": 3}]
    study = small_farm(110, 5, 1, (14, 1), rules=rules, cables=cables, objective="investment")
    study.graph.edges["T2", "T4"]["existing"] = True
    study.graph.edges["T2", "T5"]["cost_factor"] = 0
    study.graph.edges["T1", "T5"]["cost_factor"] = 3
    assert searched(study, 3_000_000).value == pytest.approx(valid_layouts(study)[0].value)
