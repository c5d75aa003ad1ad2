"""Results on real sites, checked by an independent script where one lies beside the project."""

import subprocess
import sys

import pytest

import graphkit as gk
from tests.paths import SHARED


@pytest.mark.skipif(not (SHARED / "referee.py").exists(), reason="no ../shared")
@pytest.mark.parametrize(
    "name",
    [
        "investment/fp-16",
        "length/cazzaro-50",
        "life-cycle/kriegers-flak-24-curtailed",
        "life-cycle/rentel-42-suspended",
    ],
)
def test_the_referee_accepts(tmp_path, name):
    study, saved = SHARED / "studies" / f"{name}.yaml", tmp_path / "result.json"
    gk.plan(gk.load_study(study), method="search", iterations=1_000_000).save(saved)
    command = [sys.executable, SHARED / "referee.py", study, saved]
    assert subprocess.run(command, capture_output=True, text=True).stdout.startswith("valid")
