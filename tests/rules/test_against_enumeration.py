"""Each rule binds, changes the layout, and leaves the optimum and the bound right."""

import networkx as nx
import pytest

import graphkit as gk
from tests.farms import proof_of, small_farm, valid_layouts


def cables_of(result):
    return {frozenset(edge) for edge in result.layout.edges}


def searched(study):
    return gk.plan(study, method="search", iterations=200_000)


def rule(name, value):
    return lambda study, _: setattr(study.rules, name, value)


def on_a_used_cable(**attributes):
    def edit(study, layout):
        study.graph.edges[next(iter(layout.edges))].update(attributes)

    return edit


def on_an_unused_cable(**attributes):
    def edit(study, layout):
        unused = nx.difference(study.graph, layout.to_undirected())
        edge = min(unused.edges, key=lambda edge: study.graph.edges[edge]["length_km"])
        study.graph.edges[edge].update(attributes)

    return edit


def pin_the_fullest_cable_thin(study, layout):
    edge = max(layout.edges, key=lambda edge: layout.edges[edge]["turbines"])
    study.graph.edges[edge]["cable_type"] = "thin"


def reroute_the_long_way(study, layout):
    u, v, route = next(iter(layout.edges(data="route")))
    study.graph.edges[u, v]["route"] = [route[0], (route[0][0], -9000), route[-1]]


def exclude_two_used_cables(study, layout):
    study.crossings.add_edge(*list(layout.edges)[:2])


def shorten_the_span(study, layout):
    study.rules.max_span_m = 999 * max(km for *_, km in layout.edges(data="route_km"))


def busiest_substation(study, layout):
    return max(study.substations, key=lambda node: len(nx.ancestors(layout, node)))


def tie_to_the_other_substation(study, layout):
    busiest = busiest_substation(study, layout)
    (other,) = set(study.substations) - {busiest}
    study.graph.nodes[min(nx.ancestors(layout, busiest))]["substation"] = other


def limit_one_substation(key, value):
    def edit(study, layout):
        study.graph.nodes[busiest_substation(study, layout)][key] = value

    return edit


def one_feeder_fewer(study, layout):
    study.rules.max_feeders = layout.in_degree("OSS1") - 1


ONE, TWO = {"objective": "investment"}, {"turbines": 4, "substations": 2}
SMALL = ONE | {"ratings_mw": (3,)}
RULES = {
    "strings": (SMALL, rule("topology", "strings")),
    "max_incoming": (SMALL, rule("max_incoming", 0)),
    "min_feeders": (SMALL, rule("min_feeders", 4)),
    "max_feeders": ({}, one_feeder_fewer),
    "balanced": (SMALL | {"rules": {"min_feeders": 2}}, rule("balanced_feeders", True)),
    "balanced, mixed": (
        {"ratings_mw": (3, 2), "rules": {"min_feeders": 2}},
        rule("balanced_feeders", True),
    ),
    "min_angle": ({}, rule("min_angle_deg", 70)),
    "span": ({}, shorten_the_span),
    "feeders of one substation": (TWO, limit_one_substation("max_feeders", 0)),
    "power of one substation": (TWO, limit_one_substation("substation_mw", 10)),
    "power, mixed": (TWO | {"ratings_mw": (10, 4)}, limit_one_substation("substation_mw", 5)),
    "tie": (TWO, tie_to_the_other_substation),
    "required": ({}, on_an_unused_cable(required=True)),
    "existing": ({}, on_an_unused_cable(existing=True, cable_type="thick")),
    "forbidden": ({}, on_a_used_cable(forbidden=True)),
    "cost_factor": ({}, on_a_used_cable(cost_factor=20)),
    "pinned type": (ONE, pin_the_fullest_cable_thin),
    "route": ({}, reroute_the_long_way),
    "exclusive": ({}, exclude_two_used_cables),
}


def farm_where_it_binds(keys, edit):
    """The first random farm whose best layout the edit changes without making it impossible."""
    for seed in range(40):
        study = small_farm(seed, **keys)
        free = searched(study)
        try:
            edit(study, free.layout)
            ruled = searched(study)
        except gk.NoLayoutError:
            continue
        if cables_of(ruled) != cables_of(free):
            return study, free, ruled
    pytest.fail("the rule never changed a layout")


@pytest.mark.parametrize("name", RULES)
def test_a_rule_binds_and_enumeration_confirms_optimum_and_bound(name):
    study, free, ruled = farm_where_it_binds(*RULES[name])
    optimum = valid_layouts(study)[0].value
    assert ruled.value == pytest.approx(optimum, rel=1e-8)
    bounds, value = proof_of(study)
    assert value == pytest.approx(optimum, rel=1e-8)
    assert optimum * (1 - 1e-7) <= max(bounds) <= optimum * (1 + 1e-9)
    before = gk.evaluate(study, nx.DiGraph(free.layout.edges))
    assert before.violations or before.value > optimum * (1 + 1e-6)
    assert gk.evaluate(study, ruled.layout).violations == []
