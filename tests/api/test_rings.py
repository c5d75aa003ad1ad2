"""Rings as users meet them: planned, given, refused and written out."""

import json

import networkx as nx
import pytest

import graphkit as gk
from graphkit.cli.app import run
from graphkit.examples import example_path
from graphkit.model.result import with_ties
from graphkit.writers.ac_check import ac_warnings
from tests.farms import ECONOMICS, small_farm, valid_layouts

QUICK = {"method": "search", "iterations": 100_000}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """A study, its result, and the folder of its outputs."""
    study, folder = gk.load_example("rings-30"), tmp_path_factory.mktemp("rings")
    result = gk.plan(study, method="search", iterations=500_000, ac_check=True)
    result.save(folder)
    return study, result, folder


def ring_study(seed=0, turbines=4, substations=1, **rules):
    economics = ECONOMICS | {"switching_hours": 10, "repair_hours": 8000}
    return small_farm(
        seed,
        turbines,
        substations,
        (7, 5),
        economics=economics,
        rules={"topology": "rings"} | rules,
    )


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"topology": "optional-rings"},
        {"ring_rating": "full"},
        {"substations": 2, "substation_mw": 13, "balanced_feeders": True},
    ],
)
def test_the_search_reaches_the_optimum(rules):
    study = ring_study(3, **rules)
    assert gk.plan(study, **QUICK).value == pytest.approx(valid_layouts(study)[0].value)


def test_auto_proves_which_ties_to_add_to_a_built_farm():
    study = ring_study(2, 5, topology="strings", min_feeders=2)
    built = gk.plan(study, **QUICK).layout
    for u, v, cable in built.edges(data=True):
        study.graph.add_edge(u, v, existing=True, cable_type=cable["type"])
    study.rules.topology = "optional-rings"
    result = gk.plan(study, gap=0)
    assert (result.status, result.value) == (
        "optimal",
        pytest.approx(valid_layouts(study)[0].value),
    )
    assert result.ties
    assert sum(tie["ring_saving"] - tie["ring_cost"] for tie in result.ties) == pytest.approx(
        gk.evaluate(study, built).value - result.value
    )


@pytest.mark.parametrize(
    "name", ["result.json", "cable-schedule.csv", "layout.gpkg", "layout.windio.yaml"]
)
def test_every_output_holds_the_ties(planned, name):
    study, result, folder = planned
    checked = gk.evaluate(study, folder / name)
    assert len(checked.ties) == len(result.ties) > 0
    assert {*map(frozenset, with_ties(checked).edges)} == {*map(frozenset, with_ties(result).edges)}
    if "windio" not in name:  # which has no routes
        assert (checked.violations, checked.value) == ([], pytest.approx(result.value, rel=1e-3))


def test_a_saved_result_keeps_its_ties_and_says_what_they_do(planned):
    _, result, folder = planned
    loaded, page = gk.load_result(folder), (folder / "report.html").read_text("utf-8")
    assert (loaded.ties, loaded.ac_check) == (result.ties, result.ac_check)
    assert len(json.loads((folder / "result.json").read_bytes())["cables"]) == 30
    assert all(f'id="{part}"' in page for part in ("single-line", "rings", "faults", "ac-check"))
    assert result.cable_schedule().tie.sum() == len(result.ties)
    net = result.to_pandapower()
    assert list(net.switch.closed) == [False] * len(result.ties)
    with pytest.raises(gk.InputError, match="ORBIT knows only strings"):
        result.save(folder / "layout.orbit.csv")


def test_a_ring_drawn_as_one_line_is_split_and_opened(tmp_path):
    study = ring_study(3)
    result = gk.plan(study, **QUICK)
    (ring,) = nx.cycle_basis(with_ties(result).to_undirected(), "OSS1")
    ring = [*ring[ring.index("OSS1") :], *ring[: ring.index("OSS1") + 1]]
    points = ", ".join("{x} {y}".format(**study.graph.nodes[node]) for node in ring)
    (tmp_path / "ring.csv").write_text(f'wkt\n"LINESTRING ({points})"\n')
    assert gk.evaluate(study, tmp_path / "ring.csv").value == pytest.approx(result.value)


def test_what_is_wrong_with_a_ring_is_named():
    study = ring_study(clearance_m=0)
    string = nx.path_graph(["T1", "T2", "T3", "T4", "OSS1"], nx.DiGraph)
    assert "the string that ends at T1 is in no ring" in gk.evaluate(study, string).violations
    string.add_edge("T2", "OSS1", tie=True)
    assert "tie T2-OSS1 makes the string branch at T2" in gk.evaluate(study, string).violations
    study.rules.topology = "strings"
    assert (
        "cable T2-OSS1 is a tie, and the topology is strings"
        in gk.evaluate(study, string).violations
    )


def test_too_few_feeders_for_rings_is_status_3_with_the_arithmetic(tmp_path, capsys):
    for source in example_path("rings-30").parent.iterdir():
        text = source.read_text("utf-8").replace("optional-rings", "rings\n  ring_rating: full")
        (tmp_path / source.name).write_text(text.replace("max_feeders: 8", "max_feeders: 7"))
    assert run(["plan", str(tmp_path), "--method", "search", "--out", str(tmp_path / "out")]) == 3
    assert "so 30 turbines need 4 rings and 8 feeders, and 7 are allowed" in capsys.readouterr().err


def test_what_rings_do_not_support_is_refused_by_name():
    study = ring_study()
    for call, words in (
        (lambda: gk.plan(study, method="miqp"), "miqp does not support topology: rings"),
        (lambda: gk.build_model(study), "build_model does not support topology: rings"),
        (lambda: gk.plan(ring_study(curtailment=True)), "curtailment is not supported with topo"),
        (lambda: gk.plan(small_farm(0), method="clarke-wright"), "clarke-wright builds rings"),
        (lambda: small_farm(0, rules={"topology": "rings"}), "rings need switching_hours"),
    ):
        with pytest.raises(gk.InputError, match=words):
            call()
    study.blocks.append(lambda model, candidates: None)
    with pytest.raises(gk.InputError, match="blocks are not supported with topology: rings"):
        gk.plan(study)


def test_a_comparison_of_rings_has_their_baseline():
    outcomes = gk.compare(ring_study(3), iterations=20_000).outcomes
    assert outcomes["clarke-wright"].valid and not outcomes["mst"].valid
    assert outcomes["auto"].value <= outcomes["clarke-wright"].value


def test_the_ac_check_matches_a_cable_worked_out_by_hand():
    types = [{"name": "one", "ampacity_a": 100, "resistance_ohm_km": 0.5, "capacitance_nf_km": 300}]
    types[0]["reactance_ohm_km"] = 1e-3
    study = gk.make_study(
        [(0, 20_000), (0, 20_001)],
        [(0, 0)],
        objective="length",
        configuration="buried",
        cables=types,
        voltage_kv=33,
        generators=small_farm(0, 1, ratings_mw=(3.5,)).generators,
        rules={"clearance_m": 0},
    )
    (case,) = gk.evaluate(study, nx.path_graph(["T2", "T1", "OSS1"]), ac_check=True).ac_check
    # U (U - 33 kV) = 7 MW * 10 ohm, and 20 km charge with about U^2 * 2 pi 50 Hz * 6 uF.
    assert case["voltage_pu"] == pytest.approx(35 / 33, rel=2e-3)
    assert case["reactive_mvar"] == {"OSS1": pytest.approx(34**2 * 314.16 * 6e-6, rel=0.02)}
    assert case["loading"] == pytest.approx((6.6**2 + 2.18**2) ** 0.5 / 3**0.5 / 3.3, rel=0.01)
    assert [warning.split()[4] for warning in ac_warnings([case])] == ["T2", "cable"]


def test_the_ac_check_has_a_fault_for_each_ring(planned):
    _, result, _ = planned
    normal, *faults = result.ac_check
    assert normal["fault"] is None and normal["held_back_mw"] == 0 and normal["loading"] < 1
    assert [case["tie"] for case in faults] == [f"{tie['from']}-{tie['to']}" for tie in result.ties]
    assert all(case["held_back_mw"] > 0 and 0.9 < case["loading"] < 1.02 for case in faults)


def test_a_fully_rated_ring_may_hold_two_feeders_of_one_turbine():
    study = ring_study(turbines=2, ring_rating="full", max_incoming=0)
    assert gk.plan(study, **QUICK).value == pytest.approx(valid_layouts(study)[0].value)


def test_built_strings_are_tied_though_their_ends_are_no_neighbours():
    half = [(500 * n, 0) for n in range(1, 8)] + [(3500, 300)]
    study = gk.make_study(
        [*half, *((-x, y) for x, y in half)],
        [(0, -300)],
        objective="length",
        configuration="buried",
        cables=[{"name": "one", "max_turbines": 8}],
        rules={"topology": "rings", "max_feeders": 2},
    )
    for string in study.turbines[:8], study.turbines[8:]:
        nx.add_path(study.graph, ["OSS1", *string], existing=True)
    assert not study.graph.has_edge("T8", "T16")
    assert [(tie["from"], tie["to"]) for tie in gk.plan(study, **QUICK).ties] == [("T8", "T16")]
