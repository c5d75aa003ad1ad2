"""The paper's methods through `plan`, and its cases as studies."""

from types import SimpleNamespace

import pytest

import graphkit as gk
from benchmarks.paper.__main__ import PAGE, filled
from benchmarks.paper.findings import cheaper, verdict
from benchmarks.paper.runs import HERE, study_path
from graphkit.examples import example_path


def test_miqp_apwl_and_auto_agree_on_a_small_farm():
    rows = [(900 * (n % 3), 1000 * (n // 3) + 70 * n) for n in range(5)]
    overrides = {
        "site.turbines": [{"x": x, "y": y} for x, y in rows],
        "site.substations.OSS1": [-1500, 400],
        "scenarios.bins": 3,
        "rules.detours": False,
    }
    study = gk.load_study(example_path("floating-22"), overrides)
    miqp, apwl, auto = (
        gk.plan(study, method=method, gap=1e-6, threads=1) for method in ("miqp", "apwl", "auto")
    )
    assert [miqp.value, apwl.value, miqp.model_objective] == pytest.approx([auto.value] * 3, 1e-5)
    assert apwl.bound < apwl.value < apwl.model_objective
    assert (miqp.settings["solver"], apwl.settings["solver"]) == ("scip", "highs")


def test_every_case_loads_and_differs_as_the_paper_says():
    cases = {path.stem: gk.load_study(path) for path in HERE.glob("studies/*.yaml")}
    assert len(cases) == 16
    assert all(study.rules.curtailment for study in cases.values())
    assert [cases[f"A{n}"].generators.nameplate_mw for n in range(1, 5)] == [14.5, 12, 1.5, 13.5]
    assert [cases[f"B{n}"].rules.max_feeders for n in (1, 4, 5)] == [8, 6, 4]
    assert [len(cases[f"B{n}"].scenarios) for n in (1, 3, 7)] == [24, 1, 96]
    assert [len(cases[f"C{n}"].turbines) for n in range(1, 5)] == [42, 42, 125, 125]
    suspended = {name for name, s in cases.items() if s.configurations[0].kind != "lazy-wave"}
    assert suspended == {"B2", "C2", "C4"}
    assert cases["A4"].generators.wind == cases["A2"].generators.wind == cases["B1"].generators.wind
    assert cases["A3"].generators.tidal == gk.load_study(study_path("B1")).generators.tidal


def test_a_finding_is_decided_only_beyond_the_gaps():
    low, near, high = (SimpleNamespace(value=value, bound=value - 2) for value in (100, 101, 110))
    claims = [cheaper(low, high), cheaper(high, low), cheaper(low, low), cheaper(low, near)]
    assert claims == [True, False, False, None]
    assert [verdict(c) for c in ([True], [True, None], [True, False], [False, None])] == [
        "holds",
        "not decided within the gaps",
        "holds in part",
        "does not hold",
    ]


def test_a_run_replaces_only_the_measured_blocks_of_the_page():
    page = "a\n<!-- A -->\nold\n<!-- end -->\nb\n<!-- B -->\n<!-- end -->\n"
    expected = "a\n<!-- A -->\n1\n<!-- end -->\nb\n<!-- B -->\n2\n<!-- end -->\n"
    assert filled(page, {"A": "1", "B": "2"}) == expected
    assert PAGE.read_text("utf-8").count("<!-- end -->") == 9
