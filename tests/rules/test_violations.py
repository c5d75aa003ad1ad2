"""The evaluator names every broken rule."""

import networkx as nx
import pytest
import shapely

import graphkit as gk

POINTS = {"A": (1000, 0), "B": (2000, 0), "C": (1000, 1000), "D": (2000, 1000)}
VALID = "A-S B-A C-S D-C"


def square(**keys):
    cables = [{"name": "two", "max_turbines": 2}, {"name": "three", "max_turbines": 3}]
    substations = {"S": (0, 0), "R": (3000, 3000)}
    return gk.make_study(
        POINTS, substations, objective="length", configuration="buried", cables=cables, **keys
    )


def layout(text, kind=nx.DiGraph):
    return kind([cable.split("-") for cable in text.split()])


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.Graph])
def test_a_valid_layout_has_its_length_and_no_violation(kind):
    checked = gk.evaluate(square(), layout(VALID, kind))
    assert (checked.value, checked.violations) == (pytest.approx(3 + 2**0.5), [])
    assert set(checked.layout.edges) == set(layout(VALID).edges)


@pytest.mark.parametrize(
    ("rules", "cables", "expected"),
    [
        ({}, "A-S B-C C-S D-A", "cables B-C and D-A cross"),
        ({}, "A-S B-A C-A D-C", "cable A-S is overloaded: 4 turbines on three, which takes 3"),
        ({"max_feeders": 1}, VALID, "S has 2 feeders, over 1"),
        ({"min_feeders": {"R": 1}}, VALID, "R has 0 feeders, under 1"),
        ({"topology": "strings"}, "A-S B-A C-S D-A", "A has 2 cables in, over 1"),
        ({"max_span_m": 1200}, VALID, "cable C-S spans 1414 m, over 1200 m"),
        ({"detours": False}, "A-S B-S C-S D-C", "cable B-S passes within 50 m of A"),
        (
            {"balanced_feeders": True},
            "A-S B-A C-S D-B",
            "the feeders of S are not balanced: they carry from 1 to 3 turbines",
        ),
    ],
)
def test_a_broken_rule_is_named_and_the_layout_still_priced(rules, cables, expected):
    checked = gk.evaluate(square(rules=rules), layout(cables))
    assert checked.violations == [expected]
    assert checked.value > 0 and not checked.valid


def test_all_violations_are_listed_together():
    study = square(exclusions=shapely.box(400, -100, 600, 100))
    study.graph.nodes["D"]["substation"] = "R"
    study.graph.edges["B", "D"]["required"] = True
    study.graph.edges["A", "B"]["forbidden"] = True
    study.graph.edges["C", "S"]["cable_type"] = "two"
    study.crossings.add_edge(("A", "B"), ("D", "C"))
    given = layout(VALID)
    given.edges["A", "S"]["route"] = [(0, 0), (1000, 0)]
    given.edges["C", "S"]["type"] = "three"
    given.edges["D", "C"]["route"] = [(2000, 1000), (1000, 1200)]
    found = " | ".join(gk.evaluate(study, given).violations)
    for fault in (
        "D is tied to R but feeds S",
        "required cable B-D is missing",
        "cable A-B is forbidden",
        "cable C-S may not be buried three",
        "exclude each other",
        "cable A-S leaves the boundary or enters an exclusion zone",
        "cable D-C has a route that does not join its two ends",
    ):
        assert fault in found


@pytest.mark.parametrize(
    ("cables", "expected"),
    [
        ("A-S B-A C-S", "D is not connected to a substation"),
        ("A-S B-D D-C C-B", "form a loop"),
        ("A-S B-A C-S D-C D-B", "D has 2 outgoing cables"),
        ("S-A A-B C-S D-C", "a cable points out of substation S"),
        ("A-S B-B C-S D-C", "B is not connected"),
        ("", "A is not connected"),
    ],
)
def test_what_is_not_a_tree_has_no_value(cables, expected):
    checked = gk.evaluate(square(), layout(cables))
    assert checked.value is None
    assert expected in " | ".join(checked.violations)


def test_unknown_nodes_and_types_are_bad_input():
    with pytest.raises(gk.InputError, match="'Z'"):
        gk.evaluate(square(), layout("A-Z"))
    with pytest.raises(gk.InputError, match=r"type 'four'.*two, three"):
        gk.evaluate(square(), nx.DiGraph([("A", "S", {"type": "four"})]))
