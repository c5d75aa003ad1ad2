import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import graphkit as gk
from graphkit.model.checks.study import check_study

SETTINGS = {
    "objective": "length",
    "configuration": "buried",
    "cables": [{"name": "small", "max_turbines": 3}],
}
XY = [(0, 1000), (0, 2000)]


@pytest.mark.parametrize(
    ("turbines", "ids"),
    [
        (np.array(XY), ["T1", "T2"]),
        (shapely.points(XY), ["T1", "T2"]),
        ({"x": [0, 0], "y": np.array([1000, 2000])}, ["T1", "T2"]),
        ({7: XY[0], (1, 2): XY[1]}, [7, (1, 2)]),
        ([{"id": 1, "x": 0, "y": 1000}, {"id": 2, "x": 0, "y": 2000}], [1, 2]),
        ([("a", 0, 1000), ("b", 0, 2000)], ["a", "b"]),
        (pd.DataFrame(XY, ["a", "b"], ["Easting", "Northing"]), ["a", "b"]),
        (pd.DataFrame(XY, [5, 9], ["x", "y"]).assign(Name=["a", "b"]), ["a", "b"]),
    ],
)
def test_turbines_come_from_any_usual_object(turbines, ids):
    study = gk.make_study(turbines, (0, 0), **SETTINGS)
    assert (study.turbines, study.substations, study.site.crs) == (ids, ["OSS1"], "local")
    assert study.graph.edges[ids[1], ids[0]]["length_km"] == 1


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_node(0, x=0, y=0, kind="substation", max_feeders=1)
    graph.add_nodes_from((n, {"x": 1000 * (n // 2), "y": 1000, "tags": []}) for n in (1, 2, 4))
    return graph


def test_a_graph_is_copied_and_keeps_its_own_edges(graph):
    assert gk.make_study(graph=graph, **SETTINGS).graph.number_of_edges() >= 5
    graph.add_edges_from([(0, 1), (1, 2, {"cost_factor": 2})])
    study = gk.make_study(graph=graph, **SETTINGS)
    assert study.graph.number_of_edges() == 2
    assert study.graph.edges[1, 2] == {"cost_factor": 2, "length_km": 1}
    assert study.graph.nodes[0]["max_feeders"] == 1
    study.graph.nodes[1]["tags"].append("edited")
    assert graph.nodes[1] == {"x": 0, "y": 1000, "tags": []}
    assert graph.edges[1, 2] == {"cost_factor": 2}


def test_sections_and_layouts_of_another_study_can_be_reused(graph):
    first = gk.make_study(graph=graph, **SETTINGS)
    built = gk.evaluate(first, nx.DiGraph([(4, 2), (2, 1), (1, 0)]))
    second = gk.make_study(
        graph=graph,
        objective="length",
        cables=first.cables,
        configuration=first.configurations,
        rules=first.rules,
        connections={"existing": built, "forbidden": [(4, 0)]},
    )
    second.rules.max_feeders = 1
    assert first.rules.max_feeders is None
    assert second.cables == first.cables
    assert second.graph.edges[2, 4]["cable_type"] == "small"
    assert second.graph.edges[0, 4]["forbidden"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"voltage": 66}, "make_study, voltage: .* Did you mean 'voltage_kv'"),
        ({"dept": 3}, "Did you mean 'depth', under site"),
        ({"turbines": [(0, np.nan)]}, "item 1, column 'y'"),
        ({"turbines": np.zeros((2, 5))}, "neither a file nor a row"),
        ({"turbines": []}, "there are no rows"),
        ({"graph": nx.Graph()}, "either graph, or turbines"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(gk.InputError, match=message):
        gk.make_study(**{"turbines": XY, "substations": [(0, 0)]} | SETTINGS | keywords)


EDITS = {
    "attribute 'requierd'.* Did you mean 'required'": lambda g: g.add_edge("T1", "T2", requierd=1),
    "required='yes'. Give True or False": lambda g: g.add_edge("T1", "T2", required="yes"),
    "cable_type='smal'.* Did you mean 'small'": lambda g: g.add_edge("T1", "T2", cable_type="smal"),
    "configuration='lazy-wave'": lambda g: g.add_edge("T1", "T2", configuration="lazy-wave"),
    "cost_factor=-1": lambda g: g.add_edge("T1", "T2", cost_factor=-1),
    "cost_factor=nan": lambda g: g.add_edge("T1", "T2", cost_factor=np.nan),
    "two or more": lambda g: g.add_edge("T1", "T2", route=[1, 2]),
    "stops 100 m short": lambda g: g.add_edge("T1", "T2", route=[(0, 1900), (0, 1000)]),
    "T1-T1 joins a node to itself": lambda g: g.add_edge("T1", "T1"),
    "joins two substations": lambda g: g.add_edge("OSS1", "OSS2"),
    "'t2' has no x and y. Did you mean 'T2'": lambda g: g.add_edge("T1", "t2"),
    "x='5'. Give metres": lambda g: g.add_node("T1", x="5"),
    "Did you mean 'substation'": lambda g: g.add_node("T1", kind="Substation"),
    "model='big'": lambda g: g.add_node("T1", model="big"),
    "substation='T2'": lambda g: g.add_node("T1", substation="T2"),
    "Only a substation can": lambda g: g.add_node("T1", max_feeders=2),
    "max_feeders=2.5. Give a whole": lambda g: g.add_node("OSS1", max_feeders=2.5),
    "Did you mean 'depth_m'": lambda g: g.add_node("T1", depth=30),
    "substation_mw needs the turbines' rating": lambda g: g.add_node("OSS1", substation_mw=50),
    "T2 and T3 are on one spot": lambda g: g.add_node("T3", x=0, y=2000),
    "there are 0 substations": lambda g: g.remove_nodes_from(["OSS1", "OSS2"]),
}


@pytest.mark.parametrize(("message", "edit"), EDITS.items(), ids=EDITS)
def test_a_bad_edit_of_the_graph_is_named(message, edit):
    study = gk.make_study(XY, [(0, 0), (900, 0)], **SETTINGS)
    study.graph.add_edge("T1", "T2", colour="red", weight=3, route=None)
    study.graph.add_edge("T1", "OSS1", required=np.True_)
    check_study(study)
    edit(study.graph)
    with pytest.raises(gk.InputError, match=message):
        check_study(study)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("objective", "lenght", "Did you mean 'length'"),
        ("objective", "life-cycle", "needs the turbines' output"),
        ("cables", [], "cables: it is empty"),
        ("scenarios", "rated", "make_scenarios"),
        ("voltage_kv", -1, "not a voltage"),
    ],
)
def test_a_bad_edit_of_the_study_is_named(name, value, message):
    study = gk.make_study(XY, [(0, 0)], **SETTINGS)
    setattr(study, name, value)
    with pytest.raises(gk.InputError, match=message):
        check_study(study)
