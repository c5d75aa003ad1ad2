"""Plans that choose where the substations stand."""

import json
import shutil
import threading

import numpy as np
import pytest
import shapely

import graphkit as gk
from graphkit.cli.app import run
from graphkit.examples import example_path

CORNERS = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)]
QUICK = {"method": "search", "iterations": 300}


def star(substations=((-900, 300),), turbines=CORNERS, siting=None, **keys):
    """Each turbine has its own feeder, so the best position is their geometric median."""
    keys = {"objective": "investment", "configuration": "buried", "depth": 0} | keys
    cables = [{"name": "one", "max_turbines": 1, "cost_per_km": 1000}]
    return gk.make_study(turbines, list(substations), cables=cables, siting=siting or {}, **keys)


def place(result, node="OSS1"):
    return np.array([result.layout.nodes[node][axis] for axis in "xy"])


def test_the_median_is_found_and_proven_for_that_position(tmp_path):
    study, threads = star(), threading.active_count()
    result = gk.plan(study, iterations=300)
    assert place(result) == pytest.approx((1000, 1000), abs=1)
    assert result.value == pytest.approx(4000 * 2**0.5)
    given = np.hypot(*(np.array(CORNERS) - (-900, 300)).T).sum()
    assert result.siting["given_value"] == pytest.approx(given)
    assert "for the chosen positions of the substations only" in result.bound_covers
    assert (study.graph.nodes["OSS1"]["x"], threading.active_count()) == (-900, threads)

    result.save(tmp_path)
    assert gk.load_result(tmp_path).siting == result.siting
    for layout in result, tmp_path / "result.json":
        checked = gk.evaluate(study, layout)
        assert (checked.violations, checked.value) == ([], pytest.approx(result.value))
    assert "Cost by the position of OSS1" in (tmp_path / "report.html").read_text()


def test_it_keeps_to_its_area_and_out_of_exclusions():
    area, zone = shapely.box(1200, 0, 1900, 2000), shapely.box(1100, 900, 1300, 1100)
    at = shapely.Point(place(gk.plan(star(siting={"area": area}, exclusions=[zone]), **QUICK)))
    assert area.contains(at)
    assert not zone.contains(at)
    assert at.distance(shapely.Point(1000, 1000)) < 400


def test_it_keeps_clear_of_a_turbine_and_its_moorings():
    moorings = {"lines": 3, "radius_m": 300, "heading_deg": 17}
    result = gk.plan(star(turbines=[*CORNERS, (1000, 1000)], moorings=moorings), **QUICK)
    lines = shapely.MultiLineString(result.assumptions["mooring_lines"])
    assert 50 < lines.distance(shapely.Point(place(result))) < 300


def test_only_the_named_substations_move():
    turbines = [*CORNERS, *(np.array(CORNERS) + 9000)]
    study = star([(-900, 300), (9500, 9400)], turbines, {"substations": ["OSS2"]})
    result = gk.plan(study, **QUICK)
    assert place(result) == pytest.approx((-900, 300))
    assert place(result, "OSS2") == pytest.approx((10_000, 10_000), abs=1)


def test_a_dear_export_cable_draws_it_shorewards_and_goes_round_exclusions():
    siting = {"landfall": (12_000, 1000), "export_cost_per_km": 9000}
    wall = shapely.box(6000, -3000, 6010, 4000)
    result = gk.plan(star(siting=siting, exclusions=[wall]), **QUICK)
    x, y = place(result)
    way_m = np.hypot(6000 - x, 4000 - y) + 10 + np.hypot(5990, 3000)
    assert x > 1900
    assert result.costs["export"] == pytest.approx(9 * way_m, rel=1e-4)
    assert result.value == pytest.approx(result.costs["export"] + result.costs["investment"])


def test_the_command_reports_the_positions(tmp_path, capsys):
    path = shutil.copytree(example_path("buried-30").parent, tmp_path / "own") / "study.yaml"
    path.write_text(path.read_text() + "\nsiting: {substations: [OSS1]}\n")
    arguments = ["--method", "search", "--iterations", "2000", "--out", str(tmp_path)]
    assert run(["plan", str(path), *arguments]) == 0
    saved = json.loads((tmp_path / "result.json").read_text())
    node = next(node for node in saved["nodes"] if node["id"] == "OSS1")
    assert [node["x"], node["y"]] == saved["siting"]["substations"][0]["chosen"]
    assert "OSS1" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"siting": {"substations": ["OSS2"]}}, "no substation 'OSS2'"),
        ({"siting": {"landfall": (9000, 0)}}, "needs both landfall and export_cost_per_km"),
        ({"siting": {"area": shapely.box(-20, -20, 20, 20)}}, "no room for OSS1"),
        (
            {"siting": {"landfall": (9000, 0), "export_cost_per_km": 1}, "objective": "length"},
            "length cannot price an export cable",
        ),
    ],
)
def test_what_cannot_be_sited_is_named(keys, message):
    with pytest.raises(gk.InputError, match=message):
        gk.plan(star(**keys), **QUICK)


def test_every_output_of_a_sited_plan_is_priced_at_its_positions(tmp_path):
    study = star()
    result = gk.plan(study, **QUICK)
    result.save(tmp_path)
    files = [
        tmp_path / name for name in ("cable-schedule.csv", "layout.gpkg", "layout.windio.yaml")
    ]
    for layout in *files, result.layout, gk.evaluate(study, result):
        checked = gk.evaluate(study, layout)
        assert (checked.violations, checked.value) == ([], pytest.approx(result.value))


def test_a_warm_start_is_not_lost():
    sited = gk.load_study(example_path("buried-30"), {"siting.substations": ["OSS1"]})
    good = gk.plan(gk.load_example("buried-30"), method="search", iterations=300_000)
    result = gk.plan(sited, method="search", iterations=1, warm_start=good, time_limit=0.5)
    assert result.siting["given_value"] <= good.value * (1 + 1e-9)
    with pytest.raises(gk.InputError, match="warm_start must join every turbine"):
        gk.plan(star(), warm_start=good.layout.subgraph(["OSS1"]), **QUICK)


def test_the_time_limit_ends_a_search_that_would_take_days():
    result = gk.plan(star(), method="search", iterations=10**12, time_limit=1)
    assert gk.evaluate(star(), result).valid
