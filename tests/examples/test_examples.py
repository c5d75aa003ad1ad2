import runpy

import pytest

import graphkit as gk
from graphkit.examples import example_names, example_path
from tests.paths import ROOT

SCRIPT = ROOT / "benchmarks" / "make_examples.py"


def test_names_and_a_wrong_name():
    assert example_names() == [
        "buried-30",
        "floating-22",
        "floating-42",
        "floating-125",
        "moored-22",
        "rings-30",
        "seabed-30",
    ]
    with pytest.raises(gk.InputError, match="Choose from buried-30, floating-22"):
        gk.load_example("floating-23")


@pytest.mark.parametrize("name", example_names())
def test_each_example_loads_cleanly_and_has_room_for_its_turbines(name):
    study = gk.load_example(name)
    assert "synthetic" in study.name
    assert len(study.turbines) == int(name.split("-")[1])
    assert len(study.scenarios) == 24
    assert study.warnings + gk.scenarios.scenario_report(study)[1] == []
    per_feeder = study.cables[-1].limit_mw(study.voltage_kv) // study.generators.nameplate_mw
    assert per_feeder * study.rules.max_feeders * len(study.substations) > len(study.turbines)


def test_the_script_writes_the_bundled_files(tmp_path):
    runpy.run_path(str(SCRIPT))["write_examples"](tmp_path)
    for name in example_names():
        bundled, written = (
            {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}
            for folder in (example_path(name).parent, tmp_path / name)
        )
        assert written == bundled
