"""Files written by the first release. If a change fails here, mend the change, not the files."""

import pytest

import graphkit as gk
from tests.paths import ROOT

FOLDER = ROOT / "tests" / "fixtures" / "format-1"
VALUE = 1_091_892.813246


def test_the_result_opens_and_exports(tmp_path):
    result = gk.load_result(FOLDER)
    assert (result.value, result.status) == (pytest.approx(VALUE), "optimal")
    assert result.gap == pytest.approx(0.000999)
    assert result.curtailed_mw == {"003": pytest.approx([4.33453, 0, 0])}
    assert len(result.layout.edges["002", "001"]["route"]) == 4
    assert len(result.save(tmp_path)) == 8
    assert "119.74" in (tmp_path / "report.html").read_text("utf-8")


def test_the_study_opens_and_prices_the_result_as_before():
    study, result = gk.load_study(FOLDER / "study.yaml"), gk.load_result(FOLDER)
    checked = gk.evaluate(study, result)
    assert (checked.violations, checked.value) == ([], pytest.approx(VALUE))
    assert checked.costs == pytest.approx(result.costs)
    assert study.input_hashes == result.input_hashes
