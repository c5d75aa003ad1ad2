"""The least angle between two cables at a node."""

import networkx as nx
import numpy as np
import pytest

import graphkit as gk


def fan(angle_deg, **rules):
    """Two turbines 1 km from the substation, so many degrees apart."""
    turn = np.radians(angle_deg)
    return gk.make_study(
        {"A": (1000, 0), "B": (1000 * np.cos(turn), 1000 * np.sin(turn))},
        {"S": (0, 0)},
        objective="length",
        configuration="buried",
        cables=[{"name": "one", "max_turbines": 1}],
        rules={"detours": False} | rules,
    )


STAR = nx.DiGraph([("A", "S"), ("B", "S")])


def test_the_angle_is_named_and_the_limit_itself_is_allowed():
    assert gk.evaluate(fan(20, min_angle_deg=20), STAR).violations == []
    assert gk.evaluate(fan(20, min_angle_deg=25), STAR).violations == [
        "cables A-S and B-S meet at S at 20.0 degrees, under 25"
    ]


def test_a_bent_cable_is_measured_by_its_first_50_m():
    study, bent = fan(20, min_angle_deg=25, detours=True), STAR.copy()
    bent.edges["A", "S"]["route"] = [(1000, 0), (60, -20), (0, 0)]
    assert gk.evaluate(study, bent).violations == []


def test_two_existing_cables_lie_as_they_lie_and_two_required_ones_cannot():
    study = fan(20, min_angle_deg=25)
    study.graph.add_edges_from(STAR.edges, required=True)
    with pytest.raises(gk.NoLayoutError, match="required cables A-S and B-S meet at S") as raised:
        gk.plan(study)
    assert raised.value.proven
    study.graph.add_edges_from(STAR.edges, existing=True)
    assert gk.evaluate(study, STAR).violations == []


@pytest.mark.parametrize("detours", [False, True])
def test_the_search_honours_it_on_a_farm_where_it_binds(detours):
    study = gk.load_example("buried-30")
    study.rules.detours = detours
    free = gk.plan(study, method="search", iterations=300_000)
    study.rules.min_angle_deg = 60
    assert any("degrees" in fault for fault in gk.evaluate(study, free).violations)
    ruled = gk.plan(study, method="search", iterations=1_000_000)
    assert gk.evaluate(study, ruled).violations == []
