"""Paths on a share. With two leading slashes, a local POSIX path looks like one."""

import os
from pathlib import Path

import pytest

import graphkit as gk
from graphkit.readers.paths import local_path

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the share is imitated with a POSIX path")


@pytest.fixture
def share(folder):
    (folder / "layout.csv").write_text("from,to\nT3,T2\nT2,T1\nT1,OSS1\n")
    (folder / "states.csv").write_text("weight,wind_speed,wind_direction\n1,9,200\n")
    return f"/{folder}"


def test_a_path_that_the_user_passes_may_be_on_a_share(share):
    study = gk.load_study(f"{share}/study.yaml")
    assert gk.evaluate(study, f"{share}/layout.csv").value == 350_000
    study = gk.make_study(
        f"{share}/turbines.csv",
        Path(share, "substations.csv"),
        objective="length",
        crs="local",
        configuration="buried",
        cables=[{"max_turbines": 3}],
        scenarios=f"{share}/states.csv",
    )
    assert (study.turbines, study.scenarios.wind_speed[0]) == (["T1", "T2", "T3"], 9)


def test_a_study_on_a_share_includes_the_files_beside_it(share, folder):
    with (folder / "study.yaml").open("a") as file:
        file.write(
            "scenarios: !include states.csv\nconnections:\n  existing: !include layout.csv\n"
        )
    study = gk.load_study(f"{share}/study.yaml")
    assert study.graph.edges["T3", "T2"]["existing"]
    assert study.scenarios.wind_speed[0] == 9


@pytest.mark.parametrize(
    "line",
    [
        "scenarios: {}/states.csv",
        "scenarios: !include {}/states.csv",
        "connections:\n  existing: {}/layout.csv",
        "connections:\n  existing: {}",
    ],
)
def test_no_file_can_name_a_share(share, folder, line):
    with (folder / "study.yaml").open("a") as file:
        file.write(line.format(share))
    with pytest.raises(gk.InputError, match="only local files"):
        gk.load_study(folder / "study.yaml")


def test_the_home_folder_is_no_way_to_a_share(folder):
    assert local_path(folder, "~///data/t.csv") == Path.home() / "data" / "t.csv"
