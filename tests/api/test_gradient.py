"""Gradients against central differences of `evaluate`."""

import networkx as nx
import numpy as np
import pytest
import shapely

import graphkit as gk
from graphkit.model.result import with_ties
from tests.farms import ECONOMICS, small_farm

STEP_M = 0.02
QUICK = {"method": "search", "iterations": 5000}


def bare(result):
    """The topology and the types, with the routes left open."""
    kept, edges = ("type", "configuration", "tie"), with_ties(result).edges(data=True)
    return nx.DiGraph((u, v, {key: data.get(key) for key in kept}) for u, v, data in edges)


def farm(seed, **keys):
    """Without wakes, as the gradient holds the output fixed."""
    study = small_farm(seed, 4, 1 + seed % 2, (7, 5), **keys)
    for units in study.generators, *study.turbine_models.values():
        units.wind.thrust = 0
    return study


def check(study, layout):
    def value(node, step):
        place = study.graph.nodes[node]
        moved = study.moved({node: np.add((place["x"], place["y"]), step)})
        return gk.evaluate(moved, followed(layout, node, step)).value

    slopes = gk.gradient(study, layout)
    differences = [
        [(value(node, step) - value(node, -step)) / (2 * STEP_M) for step in STEP_M * np.eye(2)]
        for node in slopes.index
    ]
    assert list(slopes.columns) == ["dx", "dy"]
    assert list(slopes.index) == study.turbines + study.substations
    scale = np.abs(differences).max()
    assert slopes.to_numpy() == pytest.approx(np.array(differences), rel=1e-5, abs=1e-7 * scale)


def followed(layout, node, step):
    """Its given routes keep their bends."""
    layout = layout.copy()
    for u, v, data in layout.edges(data=True):
        if data.get("route") is not None:
            data["route"] = np.array(data["route"], float)
            data["route"][[0, -1]] += np.outer([u == node, v == node], step)
    return layout


@pytest.mark.parametrize("objective", ["life-cycle", "investment", "length"])
@pytest.mark.parametrize(
    ("seed", "kind"), enumerate(["buried", "lazy-wave", "fully-suspended"]), ids=str
)
def test_each_objective_and_configuration_on_an_uneven_seabed(objective, seed, kind):
    depth = {"mean_m": 120, "relief_m": 30}
    study = farm(seed, objective=objective, configuration=kind, depth=depth)
    check(study, bare(gk.plan(study, **QUICK)))


@pytest.mark.parametrize(
    "keys",
    [
        {"rules": {"topology": "rings"}, "economics": ECONOMICS | {"switching_hours": 10}},
        {"rules": {"curtailment": True, "substation_mw": 17}},
        {"cost_zones": [{"geometry": shapely.box(300, -500, 1200, 2000), "factor": 1.7}]},
        {"siting": {"landfall": (9000, -4000), "export_cost_per_km": 2e6}},
    ],
    ids=["ties", "curtailment", "zones", "export"],
)
def test_other_costs(keys):
    study = farm(4, **keys)
    planned = study.copy()
    planned.siting = None
    check(study, with_ties(gk.plan(planned, **QUICK)))


def test_a_bend_moves_with_its_node_and_not_with_an_exclusion():
    study = gk.make_study(
        [(2000, 30), (1000, 10), (0, 1500)],
        [(0, 0)],
        objective="length",
        configuration="buried",
        cables=[{"name": "one", "max_turbines": 1}],
        exclusions=[shapely.box(-200, 600, 100, 900)],
    )
    layout = nx.DiGraph((turbine, "OSS1") for turbine in study.turbines)
    routes = nx.get_edge_attributes(gk.evaluate(study, layout).layout, "route")
    assert [len(route) > 2 for route in routes.values()] == [True, False, True]
    check(study, layout)
    check(study, gk.evaluate(study, layout).layout)


def test_cables_that_form_no_tree_have_no_gradient():
    with pytest.raises(gk.InputError, match="T2 is not connected"):
        gk.gradient(farm(0), nx.DiGraph([("T1", "OSS1")]))
