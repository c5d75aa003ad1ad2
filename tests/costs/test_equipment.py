"""Switchgear, a limit on types and the power factor, on a farm that can be worked out on paper."""

import itertools

import networkx as nx
import pytest

import graphkit as gk
from tests.farms import cable, small_farm

FORK = nx.DiGraph([("A", "OSS"), ("B", "A"), ("C", "A"), ("D", "A")])


def fork_study(**keys):
    turbines = {"A": (0, 1000), "B": (-1000, 1000), "C": (0, 2000), "D": (1000, 1000)}
    cables = [
        {"name": "thin", "max_turbines": 1, "cost_per_km": 100_000},
        {"name": "thick", "max_turbines": 4, "cost_per_km": 300_000},
    ]
    settings = {"objective": "investment", "configuration": "buried", "cables": cables}
    return gk.make_study(turbines, {"OSS": (0, 0)}, **settings | keys)


def test_bays_and_branches_are_bought_once_and_listed():
    study = fork_study(economics={"feeder_bay_cost": 50_000, "branch_cost": 7000})
    result = gk.plan(study, method=lambda _: FORK)
    assert result.value == pytest.approx(600_000 + 50_000 + 2 * 7000)
    materials = result.bill_of_materials().set_index("type")
    assert materials.purchase.sum() == pytest.approx(result.value)
    assert materials["items"].dropna().to_dict() == {"feeder bay": 1, "branch switchgear": 2}
    study.graph.add_edges_from([("A", "OSS"), ("B", "A"), ("C", "A")], existing=True)
    assert gk.evaluate(study, FORK).value == pytest.approx(100_000 + 7000)


def test_dear_branches_make_the_search_lay_strings():
    study = fork_study(economics={"feeder_bay_cost": 1e6}, rules={"max_feeders": 1})
    quick = {"method": "search", "iterations": 20_000}
    assert max(dict(gk.plan(study, **quick).layout.in_degree).values()) == 3
    study.economics.branch_cost = 1e6
    assert max(dict(gk.plan(study, **quick).layout.in_degree).values()) == 1


def test_the_type_limit_is_kept_or_named():
    study = fork_study(rules={"max_cable_types": 1})
    assert gk.evaluate(study, FORK).value == pytest.approx(4 * 300_000)
    typed = nx.DiGraph(FORK)
    typed.edges["B", "A"]["type"] = "thin"
    assert gk.evaluate(study, typed).violations == ["2 cable types are used, over 1: thin, thick"]
    with pytest.raises(gk.InputError, match="apwl does not support max_cable_types"):
        gk.plan(study, method="apwl")


@pytest.mark.parametrize("most", [1, 2, 3])
def test_the_best_set_of_many_types_is_found(most):
    types = [
        cable(f"{mw} MW", mw, 150_000 + 5000 * mw, 4 / mw, 9 * mw) for mw in (11, 21, 31, 41, 61)
    ]
    study = small_farm(1, 6, cables=types)
    layout = nx.path_graph(["T1", "T2", "T3", "T4", "T5", "T6", "OSS1"])
    by_set = []
    for chosen in itertools.combinations(types[:-1], most - 1):
        study.cables = [*chosen, types[-1]]
        by_set.append(gk.evaluate(study, layout).value)
    study.cables, study.rules.max_cable_types = types, most
    assert gk.evaluate(study, layout).value == pytest.approx(min(by_set))


def test_the_power_factor_derates_amperes_and_raises_losses():
    by_current = {"capacity_mw": None, "ampacity_a": 1000}
    study = small_farm(0, 2, cables=[cable("one", 1, 200_000, 0.1, 95) | by_current])
    layout = nx.path_graph(["T1", "T2", "OSS1"])
    unity = gk.evaluate(study, layout)
    study.power_factor = 0.8
    lagging = gk.evaluate(study, layout)
    assert lagging.costs["losses"] == pytest.approx(unity.costs["losses"] / 0.64)
    assert lagging.layout.edges["T1", "T2"]["capacity_mw"] == pytest.approx(3**0.5 * 33 * 0.8)
    study.power_factor = 95
    with pytest.raises(gk.InputError, match="power_factor: 95 is not a power factor"):
        gk.evaluate(study, layout)
