import json
from dataclasses import fields

import numpy as np
import pytest

import graphkit as gk


def refuse_constant(name):
    raise AssertionError(f"{name} is not strict JSON")


def test_the_file_has_the_promised_keys(saved):
    stored = json.loads((saved / "result.json").read_text("utf-8"), parse_constant=refuse_constant)
    # Cable: (300,000 + 3 * 100,000) / 10 years. Losses: 100 * 1000 h * 0.1 ohm / 50^2 = 4 per km
    # and MW^2, on (4 + 1 + 2) km of one turbine's mean square of (10^2 + 1.25^2) / 2.
    assert stored["value"] == pytest.approx(60_000 + 4 * 7 * 50.78125)
    assert (stored["format"], stored["status"], stored["crs"]) == (1, "feasible", "EPSG:32631")
    assert stored["gap"] == pytest.approx(0.02)
    assert {"id": "007", "kind": "turbine", "x": 501_000, "y": 5_700_000, "depth_m": 0} in stored[
        "nodes"
    ]
    cable = next(cable for cable in stored["cables"] if cable["from"] == "007")
    assert (cable["to"], cable["type"], cable["length_km"]) == ("OSS", "@thick", 1)
    assert cable["route"] == [[501_000, 5_700_000], [500_000, 5_700_000]]


@pytest.mark.parametrize(
    "names",
    [("a", "b", "c", "d"), (1, "1", (0, ("x", 2)), 2.5), (np.int64(3), np.str_("4"), 5, 0)],
)
def test_a_result_comes_back_whole(make_result, tmp_path, names):
    result = make_result(names, rules={"curtailment": True, "substation_mw": 5})
    assert len(result.curtailed_mw) == 3
    result.save(tmp_path / "kept.json")
    loaded = gk.load_result(tmp_path / "kept.json")
    assert [path.name for path in tmp_path.iterdir()] == ["kept.json"]
    assert dict(loaded.layout.nodes) == dict(result.layout.nodes)
    assert dict(loaded.layout.edges) == dict(result.layout.edges)
    for name in {field.name for field in fields(result)} - {"layout"}:
        assert getattr(loaded, name) == getattr(result, name), name


def test_an_id_that_json_cannot_hold_comes_back_as_text(make_result, tmp_path):
    make_result((frozenset([1]), b"x", "c", "d")).save(tmp_path)
    assert list(gk.load_result(tmp_path).layout) == ["frozenset({1})", "b'x'", "c", "d"]


def test_a_loaded_result_writes_the_same_files(saved, tmp_path):
    for path in gk.load_result(saved).save(tmp_path):
        if path.suffix == ".json":
            assert json.loads(path.read_bytes()) == json.loads((saved / path.name).read_bytes())
        elif path.suffix != ".gpkg":  # which holds the time of writing
            assert path.read_bytes() == (saved / path.name).read_bytes(), path.name


def test_infinity_is_stored_as_null(make_result, tmp_path):
    result = make_result()
    result.settings["time_limit"] = float("inf")
    result.save(tmp_path / "r.json")
    assert gk.load_result(tmp_path / "r.json").settings["time_limit"] is None


def test_the_least_result_file_can_be_exported(tmp_path):
    least = {
        "format": 1,
        "status": "feasible",
        "objective": "length",
        "crs": "local",
        "value": 1,
        "bound": None,
        "nodes": [
            {"id": "T", "kind": "turbine", "x": 0, "y": 1000},
            {"id": "S", "kind": "substation", "x": 0, "y": 0},
        ],
        "cables": [
            {"from": "T", "to": "S", "type": "a", "length_km": 1, "route": [[0, 1000], [0, 0]]}
        ],
        "added_by_a_later_release": 1,
    }
    (tmp_path / "least.json").write_text(json.dumps(least), "utf-8-sig")
    gk.load_result(tmp_path / "least.json").save(tmp_path)
    assert '"T","S","S",1,"a"' in (tmp_path / "cable-schedule.csv").read_text()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format=2), "format 2.*Upgrade"),
        (lambda d: d.pop("format"), "not a result"),
        (lambda d: d.pop("value"), "value: field required"),
        (lambda d: d.update(value=float("nan")), "value: .*finite"),
        (lambda d: d["nodes"][1].update(x="east"), r"nodes\[1\].x"),
        (lambda d: d["cables"][0].update(route=[[0, 0]]), r"cables\[0\].route"),
        (lambda d: d["cables"][0].update(to="nowhere"), "'nowhere', which is not a node"),
        (lambda d: d["cables"][0].update(to="=1+1"), "loop"),
        (lambda d: d["cables"].pop(0), "'007' has 0 outgoing"),
        (lambda d: d["nodes"].append(d["nodes"][0]), "listed twice"),
        (lambda d: d.update(curtailed_mw={"ghost": [1]}), "'ghost'"),
        (lambda d: d["assumptions"].pop("generators"), "assumptions.generators: field required"),
        (lambda d: d["assumptions"].update(boundary=[[1]]), r"assumptions.boundary\[0\]\[0\]"),
        (lambda d: d["assumptions"]["scenarios"]["weight"].pop(), "differ in length"),
        (lambda d: d["assumptions"].update(model_of={"007": "x"}), "not a turbine model"),
        (lambda d: d.update(curtailed_mw={"007": [1]}), "one number for each scenario"),
        (lambda d: d["baseline"].update(value="12"), "baseline.value"),
        (lambda d: d["progress"][0].pop("time_s"), r"progress\[0\].time_s"),
    ],
)
def test_damage_is_named(saved, tmp_path, damage, message):
    document = json.loads((saved / "result.json").read_bytes())
    damage(document)
    (tmp_path / "result.json").write_text(json.dumps(document))
    with pytest.raises(gk.InputError, match=f"result.json: .*{message}"):
        gk.load_result(tmp_path)


@pytest.mark.parametrize(
    "contents", [None, b"", b'{"format": 1, "va', b"\x89PNG", pytest.param(b"[" * 10**5, id="deep")]
)
def test_a_file_that_is_no_result_is_refused(tmp_path, contents):
    if contents is not None:
        (tmp_path / "result.json").write_bytes(contents)
    with pytest.raises(gk.InputError, match=r"result\.json: (cannot be read|.*not JSON)"):
        gk.load_result(tmp_path)


def test_the_name_of_a_picture_does_not_become_a_folder(make_result, tmp_path):
    with pytest.raises(gk.InputError, match="saved to a folder"):
        make_result().save(tmp_path / "map.png")
    assert list(tmp_path.iterdir()) == []
