"""The table of `python -m benchmarks.studies`."""

from importlib.util import find_spec

import pytest

from benchmarks.studies import main

# Two to a feeder: the 3-4-5 triangles make two strings of 500 + 1000 m.
STUDY = """
objective: length
site:
  crs: local
  turbines: [[300, 400], [300, 1400], [-300, 400], [-300, 1400]]
  substations: [{id: OSS, x: 0, y: 0}]
cables: [{name: small, max_turbines: 2}]
configuration: buried
rules: {max_feeders: 2, detours: false}
"""
REFEREE = """
import json, sys
if len(json.load(open(sys.argv[2]))["cables"]) != CABLES:
    sys.exit("miscounted")
"""


def table(tmp_path, capsys, cables, *flags):
    (tmp_path / "set").mkdir(exist_ok=True)
    (tmp_path / "set" / "four.yaml").write_text(STUDY)
    (tmp_path / "reference.csv").write_text("study,value\nfour.yaml,1\nset/four.yaml,2.4\n")
    referee = tmp_path / "referee.py"
    referee.write_text(REFEREE.replace("CABLES", str(cables)))
    status = main([str(tmp_path / "set"), "--method", "sweep", "--referee", str(referee), *flags])
    lines = [line for line in capsys.readouterr().out.splitlines() if line.startswith("|")]
    heads, _, *rows = (line[2:-2].split(" | ") for line in lines)
    return status, {row[0]: dict(zip(heads, row, strict=True)) for row in rows}


def test_a_row_gives_the_excess_and_the_referees_refusal(tmp_path, capsys):
    status, rows = table(tmp_path, capsys, 5)
    figures = [rows["four"][head] for head in ("turbines", "value", "excess", "gap", "referee")]
    assert figures == ["4", "3.0000", "+25.000%", "-", "no (1): miscounted"]
    assert float(rows["four"]["peak MB"]) > 10
    assert status == 1


@pytest.mark.skipif(not find_spec("optiwindnet"), reason="needs the peers extra")
def test_the_peers_layout_is_priced_by_our_evaluator(tmp_path, capsys):
    status, rows = table(tmp_path, capsys, 4, "--peer")
    heads = ("peer value", "peer valid", "peer referee")
    assert [rows["four"][head] for head in heads] == ["3.0000", "yes", "yes"]
    assert status == 0
