"""Sweep files, the keys under which cases are stored, and the picture. No cluster runs here."""

import shutil
from functools import partial

import numpy as np
import pandas as pd
import pytest

import graphkit as gk
from graphkit.model.document import Document
from graphkit.readers.yaml_file import read_yaml
from graphkit.sweeps import cluster, store
from graphkit.sweeps.cases import sweep_of
from graphkit.sweeps.plot import sweep_figure
from graphkit.sweeps.release import source_digest
from graphkit.sweeps.store import Store
from graphkit.writers.figures.png import png_bytes


def written(study, text, **settings):
    path = study.parent.parent / "sweep.yaml"
    path.write_text(f"study: site/study.yaml\n{text}")
    return sweep_of(read_yaml(path), path.parent, settings)


def test_every_case_meets_every_point_of_the_grid(study):
    sweep = written(
        study,
        "set: {rules.clearance_m: 10}\n"
        "plan: {time_limit: 9, seed: 4}\n"
        "cases: [{name: a, rules: {topology: strings}}, {plan.method: apwl, "
        "plan.method_options.refine: 2}]\n"
        "grid: {rules: {max_feeders: [1, 2]}, site.depth: [30]}\n",
        time_limit=5,
    )
    assert [case.name for case in sweep.cases] == [
        "a, max_feeders=1, depth=30",
        "a, max_feeders=2, depth=30",
        "method=apwl, refine=2, max_feeders=1, depth=30",
        "method=apwl, refine=2, max_feeders=2, depth=30",
    ]
    assert sweep.cases[1].overrides == {
        "rules.clearance_m": 10,
        "rules.max_feeders": 2,
        "rules.topology": "strings",
        "site.depth": 30,
    }
    assert sweep.cases[2].settings == {
        "method": "apwl",
        "method_options": {"refine": 2},
        "seed": 4,
        "threads": 1,
        "time_limit": 5,
    }


def test_a_path_counts_from_the_sweep_file_and_else_from_the_study(study):
    (study.parent.parent / "few.csv").write_text("id,x,y\nA,500,0\n")
    sweep = written(study, "grid: {site.turbines: [few.csv, turbines.csv]}")
    studies = [gk.load_study(case.study, case.overrides) for case in sweep.cases]
    assert [loaded.turbines for loaded in studies] == [["A"], ["T1", "T2", "T3"]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("gird: {a: [1]}", "line 2.*Did you mean 'grid'"),
        ("grid:\n  rule.max_feeders: [1]", "line 3.*Did you mean 'rules'"),
        ("grid: {rules.max_feeders: 4}", "needs a list"),
        ("grid: {rules.max_feeders: []}", "needs a list"),
        ("grid: {site.depth: [4, 4]}", "'depth=4' is there 2 times"),
        ("grid: {site.depth: [4]}\ncases: [{site.depth: 5}]", "the grid sets this key too"),
        ("grid: {plan.method: [auto, serch]}", "Did you mean 'search'"),
        ("grid: {plan.time_limt: [1]}", "Did you mean 'time_limit'"),
        ("grid: {site.depth: [4]}\nplan: {time_limit: -1}", "plan.time_limit"),
        ("grid: {site.depth: [4]}\nexample: floating-22", "either"),
        ("name: nothing", "nothing varies"),
        (f"grid: {{site.depth: &n {[*range(101)]}, voltage_kv: *n}}", "10,201 cases are over"),
        ("site: {}", "not a sweep"),
    ],
)
def test_a_mistake_is_named(study, text, words):
    with pytest.raises(gk.InputError, match=words):
        written(study, text)


def test_a_key_follows_contents_overrides_and_settings_but_not_places_or_names(study, tmp_path):
    def key(path=study, **case):
        document = Document("test", {"study": path, "cases": [case]})
        return Store(tmp_path / "out").key_of(sweep_of(document, tmp_path, {}).cases[0])

    moved = shutil.copytree(study.parent, tmp_path / "moved") / "study.yaml"
    assert key() == key(moved, name="other")
    assert key(voltage_kv=66) == key(voltage_kv=np.int64(66))
    (moved.parent / "turbines.csv").write_text("id,x,y\nT1,1000,1\n")
    long = pd.DataFrame({"x": np.arange(200.0), "y": 0})
    keys = [
        key(),
        key(moved),
        key(voltage_kv=66),
        key(plan={"seed": 1}),
        key(site={"turbines": long}),
        key(site={"turbines": long.replace(100, -1)}),
    ]
    assert len(set(keys)) == len(keys)


def test_a_mistake_in_every_case_is_bad_input_and_spares_an_earlier_table(study, tmp_path):
    (tmp_path / "sweep.csv").write_text("earlier")
    with pytest.raises(gk.InputError, match=r"No case can be planned.*Did you mean 'max_feeders'"):
        gk.sweep(study, tmp_path, grid={"rules.max_feders": range(3)})
    assert (tmp_path / "sweep.csv").read_text() == "earlier"


def test_an_unusable_folder_and_a_missing_extra_are_found_first(study, tmp_path, monkeypatch):
    with pytest.raises(gk.InputError, match="cannot be written"):
        gk.sweep(study, study / "out", grid={"site.depth": [5]})
    monkeypatch.setattr(cluster, "find_spec", lambda name: None)
    with pytest.raises(gk.InputError, match=r"\[sweep\]"):
        gk.sweep(study, tmp_path, grid={"site.depth": [5]})


@pytest.mark.parametrize("grid", ["{}", "{site.depth: [20, 10]}"])
def test_names_are_drawn_as_text(study, grid):
    sweep = written(study, f"name: $\\no$\ncases: [{{name: '$\\a$'}}, {{name: _b}}]\ngrid: {grid}")
    table = [
        {"case": case.name, "value": number or None, "bound": None, "status": "failed"}
        | case.varied
        for number, case in enumerate(sweep.cases)
    ]
    figure = sweep_figure(sweep, table, "Investment ($)")
    assert "Investment ($)" in (figure.axes[0].get_xlabel(), figure.axes[0].get_ylabel())
    assert png_bytes(figure).startswith(b"\x89PNG")
    texts = figure.legends[0].texts if sweep.axes else figure.axes[0].get_yticklabels()
    assert [text.get_text() for text in texts] == ["$\\a$", "_b"]


def test_other_code_under_the_same_version_number_redoes_a_case(study, tmp_path, monkeypatch):
    case, keys = written(study, "grid: {site.depth: [10]}").cases[0], []
    for name, source in (("a", b"x = 1\n"), ("b", b"x = 1\r\n"), ("c", b"x = 2\n")):
        (tmp_path / name / "inner").mkdir(parents=True)
        (tmp_path / name / "inner" / "cost.py").write_bytes(source)
        monkeypatch.setattr(store, "source_digest", partial(source_digest, (tmp_path / name,)))
        keys.append(store.Store(tmp_path).key_of(case))
    assert keys[0] == keys[1] != keys[2]
