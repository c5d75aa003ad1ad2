"""Commands whose earlier outputs are open in Excel or QGIS."""

from dataclasses import replace
from pathlib import Path

import pytest

import graphkit as gk
from graphkit.cli import guarded
from tests.windows import files_in, hold_open


@pytest.mark.parametrize(
    ("command", "held"),
    [
        ("plan study.yaml --method sweep", "layout.gpkg"),
        ("compare study.yaml --method sweep", "comparison.csv"),
        ("evaluate study.yaml built.csv", "evaluation.csv"),
    ],
)
def test_the_new_files_are_whole_and_the_user_is_told(graphkit, study, monkeypatch, command, held):
    Path("built.csv").write_text("from,to\nA,OSS\nB,A\nC,OSS\n")
    out, spare = Path("out"), Path("out", "new-1")
    out.mkdir()
    (out / held).write_bytes(b"earlier")
    hold_open(monkeypatch, out / held)
    status, said = graphkit(*command.split(), "--out", out)
    assert (status, files_in(out)) == (0, {held: b"earlier"})
    assert f"Written to {spare}:" in said
    assert said.splitlines()[-1].startswith(f"Warning: {out / held} cannot be replaced")
    assert held in files_in(spare) and len(files_in(spare)) > 1
    assert all(name in said for name in files_in(spare))


def test_a_bound_proven_after_the_last_layout_survives_a_failed_save(graphkit, study, monkeypatch):
    def proving(*arguments, **keys):
        return replace(gk.plan(*arguments, **keys), bound=390.0)

    def full(*_):
        raise gk.InputError("The disk is full.")

    monkeypatch.setattr(guarded, "plan", proving)
    monkeypatch.setattr(guarded, "save_folder", full)
    status, said = graphkit("plan", study, "--method", "sweep", "--out", "out")
    assert (status, "The best layout so far is in" in said) == (2, True)
    assert gk.load_result("out").bound == 390


def test_a_sweep_runs_to_its_end(graphkit, study, monkeypatch):
    pytest.importorskip("distributed")

    def here(keys, *_):
        for case in keys:
            gk.plan(gk.load_study(case.study, case.overrides), **case.settings).save("case.json")
            yield case, Path("case.json").read_bytes()

    monkeypatch.setattr("graphkit.sweeps.sweep.run_cases", here)
    monkeypatch.setattr("graphkit.sweeps.sweep._SAVE_EVERY_S", -1)
    Path("depths.yaml").write_text(
        "study: study.yaml\nplan: {method: sweep}\ngrid: {site.depth: [10, 20, 30]}"
    )
    out, earlier = Path("out"), {"sweep.csv": b"earlier", "sweep.png": b"earlier"}
    out.mkdir()
    for name, contents in earlier.items():
        (out / name).write_bytes(contents)
    hold_open(monkeypatch, out / "sweep.csv")
    status, said = graphkit("sweep", "depths.yaml", "--out", out)
    assert (status, files_in(out), said.count("cannot be replaced")) == (0, earlier, 1)
    assert f"Written to {out / 'new-1'}:\n  sweep.csv" in said
    assert files_in(out / "new-1").keys() == earlier.keys()
    assert (out / "new-1" / "sweep.csv").read_text().count('"feasible"') == 3
