"""A result or a refusal claims what was proven, and no more."""

import networkx as nx
import numpy as np
import pytest
from shapely import box

import graphkit as gk
from graphkit.costs.priced import priced_farm
from graphkit.evaluation.judge import judge
from graphkit.network.tree import Tree
from graphkit.writers.summary import all_pairs_line
from tests.farms import CABLES, ECONOMICS, proof_of, small_farm, valid_layouts, wind

PAIR = {"near": (0, 800), "far": (0, 1600)}
KITE = {"west": (-400, 900), "east": (400, 900), "top": (0, 1500), "low": (30, 500)}


def by_length(turbines, most, substations=None, **rules):
    return gk.make_study(
        turbines,
        substations or {"OSS": (0, 0)},
        objective="length",
        configuration={"kind": "buried", "margin": 1},
        depth=0,
        cables=[{"name": "any", "max_turbines": most}],
        rules=rules,
    )


def refusal_of(study):
    with pytest.raises(gk.NoLayoutError) as refusal:
        gk.plan(study)
    return refusal.value


@pytest.fixture
def remote_substation():
    """Each substation must take a feeder, and the fourth is nobody's neighbour."""
    turbines = [(600 * (k % 4), 600 * (k // 4) + 11 * k) for k in range(13)]
    substations = [(-600, 0), (-600, 1200), (900, -600), (20_000, 500)]
    return by_length(turbines, 4, substations, max_feeders=1, detours=False)


def test_a_long_curtailing_tree_has_a_sizing_that_no_single_change_improves():
    rays = np.exp(2j * np.pi * np.arange(3) / 3)[:, None] * 900 * np.arange(1, 7)
    study = gk.make_study(
        np.column_stack([rays.real.ravel(), rays.imag.ravel()]),
        [(0, 0)],
        objective="life-cycle",
        cables=CABLES,
        configuration="buried",
        depth=30,
        voltage_kv=33,
        generators={"wind": wind(5)},
        scenarios=[{"weight": 1, "wind_speed": v, "wind_direction": 20 * v} for v in (7, 10, 14)],
        economics=ECONOMICS,
        rules={"curtailment": True, "substation_mw": 70, "detours": False},
    )
    farm, parent = priced_farm(study), np.where(np.arange(18) % 6, np.arange(18) - 1, 18)
    sizing = judge(farm, Tree(parent)).sizing
    for changed in np.eye(18, dtype=int):
        assert judge(farm, Tree(parent, options=sizing.options ^ changed)).value >= sizing.cost
    assert max(proof_of(study, gap=0.3, seconds=5)[0]) <= sizing.cost


@pytest.mark.parametrize("factor", [1e6, 1e12])
def test_links_of_enormous_cost_do_not_spoil_the_proof(factor):
    study = small_farm(3, objective="investment")
    links = [edge for edge in study.graph.edges if "OSS1" not in edge]
    for link in sorted(links, key=lambda edge: study.graph.edges[edge]["length_km"])[3:]:
        study.graph.edges[link]["cost_factor"] = factor
    bounds, value = proof_of(study)
    assert [max(bounds), value] == pytest.approx([valid_layouts(study)[0].value] * 2)


def test_a_declared_pair_holds_though_the_two_also_cross():
    study = by_length(KITE, 2)
    both = ("west", "east"), ("top", "OSS")
    assert study.crossings.has_edge(*both)
    study.crossings.add_edge(*both)
    for cable in both:
        study.graph.edges[cable]["required"] = True
    refusal = refusal_of(study)
    assert refusal.proven and "exclude each other" in str(refusal)


@pytest.mark.parametrize("attribute", ["required", "existing"])
def test_a_cable_may_not_leave_the_route_that_the_study_gives(attribute):
    study = by_length(PAIR, 2)
    route = [(0, 800), (300, 400), (0, 0)]
    study.graph.edges["near", "OSS"].update({attribute: True, "route": route})

    def laid(points):
        return gk.evaluate(study, nx.DiGraph([("far", "near"), ("near", "OSS", {"route": points})]))

    assert "route" in laid(route[::2]).violations[0]
    nearly = laid([(0, 800), (299.5, 400), (0, 0)])
    assert (nearly.violations, nearly.value) == ([], laid(route).value)


def test_an_existing_cable_without_a_route_stays_straight():
    study = by_length(PAIR, 2)
    study.graph.edges["near", "far"]["existing"] = True
    moved = ("far", "near", {"route": [(0, 1600), (200, 1200), (0, 800)]})
    assert (
        "has been moved" in gk.evaluate(study, nx.DiGraph([moved, ("near", "OSS")])).violations[0]
    )


def test_a_route_that_the_study_accepts_is_accepted_by_the_judge():
    study = by_length(PAIR, 2)
    study.graph.edges["near", "OSS"].update(required=True, route=[(0.9, 800), (0, -0.9)])
    assert gk.evaluate(study, nx.DiGraph([("far", "near"), ("near", "OSS")])).valid


def test_no_layout_among_the_candidates_is_no_proof_and_the_advice_works(remote_substation):
    refusal = refusal_of(remote_substation)
    assert not refusal.proven and "rules.candidates to all" in str(refusal)
    remote_substation.rules.candidates = "all"
    assert gk.plan(remote_substation).layout.in_degree("OSS4") == 1


def test_the_summary_says_what_other_pairs_could_save(remote_substation):
    study = remote_substation
    study.graph.add_edge("T13", "OSS4")  # from the wrong end of the farm
    result = gk.plan(study)
    study.rules.candidates = "all"
    widest = gk.plan(study)
    assert result.bound_all_pairs <= widest.value < result.bound
    assert "could save up to" in all_pairs_line(result)
    assert "no layout saves more" in all_pairs_line(widest)


def test_a_comparison_takes_no_bound_that_leaves_out_detours():
    study = by_length({"a": (0, 600), "b": (0, 1200), "c": (900, 300)}, 1)
    comparison = gk.compare(study, ["auto", "apwl"])
    auto, paper = (outcome.result for outcome in comparison.outcomes.values())
    assert comparison.bound == auto.bound < paper.bound


def test_the_bound_allows_for_a_route_that_hugs_the_clearance():
    study = by_length(PAIR, 1, clearance_m=300)
    turn = np.linspace(1, -1, 50) * np.arcsin(300 / 800)
    arc = np.column_stack([300.02 * np.cos(turn), 800 + 300.02 * np.sin(turn)]).tolist()
    route = {"route": [(0, 1600), *arc, (0, 0)]}
    hugging = gk.evaluate(study, nx.DiGraph([("near", "OSS"), ("far", "OSS", route)]))
    bounds, value = proof_of(study)
    assert hugging.valid and 0.999 * hugging.value < max(bounds) <= hugging.value < value


@pytest.mark.parametrize("detours", [True, False])
def test_required_links_that_cross_prove_nothing_if_one_may_bend(detours):
    study = by_length(KITE, 2, detours=detours, clearance_m=0)
    for link in (("west", "east"), ("top", "low")):
        study.graph.edges[link]["required"] = True
    assert refusal_of(study).proven is not detours


def test_a_turbine_whose_edges_were_removed_could_still_be_joined():
    study = by_length(PAIR, 2)
    study.graph.remove_edges_from(list(study.graph.edges("far")))
    assert not refusal_of(study).proven


def test_nodes_within_each_others_clearance_are_named():
    refusal = refusal_of(by_length(PAIR | {"twin": (10, 1600)}, 3))
    assert "far and twin are within clearance_m" in str(refusal)


def test_there_is_no_bound_where_a_longer_cable_earns_more_as_scrap():
    economics = ECONOMICS | {"copper_price_per_t": 3e6}
    result = gk.plan(small_farm(1, 3, economics=economics, rules={"detours": True}), time_limit=20)
    assert result.bound is None
    assert any("scrap value" in warning for warning in result.warnings)


def lone_feeders(turbines, rules, **site):
    cables = [{"name": "any", "max_turbines": 1}]
    keys = {"objective": "length", "configuration": "buried", "cables": cables, "rules": rules}
    return gk.make_study(turbines, {"OSS": (0, 0)}, **keys | site)


def with_route(study, route):
    layout = nx.DiGraph((turbine, "OSS") for turbine in study.turbines)
    layout.edges["T1", "OSS"]["route"] = route
    return gk.evaluate(study, layout)


@pytest.mark.parametrize(
    ("boundary", "route"),
    [
        (
            box(-50, -900, 2100, 900) - box(580, -999, 620, -300) - box(1380, 300, 1420, 999),
            [(2000, 0), (1200, -800), (800, 800), (0, 0)],
        ),
        (box(-50, -900, 1999.998, 900), [(2000, 0), (900, 700), (0, 0)]),
    ],
    ids=["a zigzag between two notches", "a turbine just outside"],
)
def test_without_detours_a_route_that_could_be_straight_must_be(boundary, route):
    study = lone_feeders([(2000, 0)], {"detours": False}, boundary=boundary)
    assert with_route(study, route).violations == ["cable T1-OSS bends though detours are off"]


def test_the_bound_allows_for_a_way_between_two_zones_that_touch():
    zones = [box(-900, 400, 400, 3000), box(400, -900, 3000, 400)]
    study = lone_feeders([(1000, 600)], {}, exclusions=zones)
    through = with_route(study, [(1000, 600), (400, 400), (0, 0)])
    assert through.valid and max(proof_of(study)[0]) <= through.value


def test_a_line_that_the_judge_just_tolerates_is_not_proven_impossible():
    study = lone_feeders([(2000, 0), (900, 49.98)], {"detours": False, "candidates": "all"})
    assert with_route(study, [(2000, 0), (0, 0)]).valid
    try:
        assert gk.plan(study).bound_all_pairs <= 2.91
    except gk.NoLayoutError as refusal:
        assert not refusal.proven
