from pathlib import Path

import graphkit as gk


def test_exports_are_written_on_request_only(graphkit, study):
    command = ("plan", study, "--method", "sweep", "--out", "out")
    status, said = graphkit(*command, "--export", "DXF,orbit")
    assert (status, "for CAD" in said, "for ORBIT" in said) == (0, True, True)
    assert Path("out/layout.orbit.csv").read_text().startswith("id,substation_id,name,")
    drawing = Path("out/layout.dxf").read_bytes()
    status, said = graphkit(*command)
    assert (status, "layout.dxf is not from this run" in said) == (0, True)
    assert Path("out/layout.dxf").read_bytes() == drawing


def test_an_export_that_is_refused_costs_no_other_output(graphkit, study):
    study.write_text(study.read_text().replace("max_turbines: 2", "max_turbines: 3"))
    status, said = graphkit("plan", study, "--method", "mst", "--out", "out", "--export", "orbit")
    assert (status, "may branch" in said, "branches at A" in said) == (2, True, True)
    assert gk.load_result("out").value == 350
    assert Path("out/report.html").exists() and not Path("out/layout.orbit.csv").exists()


def test_an_unknown_format_is_refused_before_planning(graphkit, study):
    status, said = graphkit("plan", study, "--export", "dwg")
    assert (status, "give dxf or orbit" in said, Path("out").exists()) == (2, True, False)
