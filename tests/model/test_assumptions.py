import json

import networkx as nx
import numpy as np
import pytest

import graphkit as gk
from graphkit.model.assumptions import assumptions_of


class Slope:
    """Deeper to the north, with land to the west of the substation."""

    def depths_m(self, xy):
        return np.where(xy[:, 0] < 0, np.nan, 20 + xy[:, 1] / 100)


def test_the_depth_grid_runs_south_to_north_and_marks_land(make_study):
    study = make_study(origin=(0, 0), crs="local")
    study.site.seabed = Slope()
    grid = json.loads(json.dumps(assumptions_of(study), allow_nan=False))["depth_grid"]
    assert grid["y"][0] < 0 < 2000 < grid["y"][-1]
    east = [row[-1] for row in grid["depth_m"]]
    assert east == pytest.approx([20 + y / 100 for y in grid["y"]], abs=0.01)
    assert {row[0] for row in grid["depth_m"]} == {None}


def test_edits_to_the_graph_reach_the_outputs(make_study, tmp_path):
    study = make_study((1, 2, 3, 0))
    study.turbine_models["small"] = study.generators.model_copy(deep=True)
    study.turbine_models["small"].wind.rated_mw = 4
    study.graph.nodes[2]["model"] = "small"
    study.graph.edges[3, 0].update(existing=True, cable_type="@thick")
    gk.plan(study, method=lambda study: nx.Graph([(2, 1), (1, 0), (3, 0)])).save(tmp_path)

    result = gk.load_result(tmp_path)
    materials = result.bill_of_materials()[["type", "existing", "length_km", "purchase"]]
    assert materials.to_numpy().tolist() == [
        ["_thin $", False, 1, 100_000],
        ["@thick", False, 1, 300_000],
        ["@thick", True, 2, 0],
    ]
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "Generators of model small" in report
    assert "Rules for single cables" in report
    pytest.importorskip("pandapower")
    assert result.to_pandapower().sgen.p_mw.tolist() == [10, 4, 10]
