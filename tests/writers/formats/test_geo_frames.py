import pytest

import graphkit as gk


def test_a_result_gives_its_nodes_and_cables(make_result):
    nodes, cables = make_result((1, 2, (0, 3), "OSS")).to_geopandas()
    assert nodes.crs.to_epsg() == cables.crs.to_epsg() == 32631
    assert nodes["id"].tolist() == [1, 2, (0, 3), "OSS"]
    assert nodes.geometry.x.tolist() == [501_000, 502_000, 500_000, 500_000]
    assert dict(zip(cables["from"], cables.length, strict=True)) == {1: 1000, 2: 1000, (0, 3): 2000}
    assert cables.purchase.sum() == 600_000


def test_a_study_gives_its_candidates_as_they_are_now(make_study):
    study = make_study(("A", "B", "C", "OSS"), origin=(0, 0), crs="local", depth=30)
    study.graph.nodes["C"]["y"] = 3000
    study.graph.edges["A", "OSS"].update(required=True, route=[(0, 0), (500, -1200), (1000, 0)])
    study.graph.remove_edge("B", "C")
    nodes, cables = study.to_geopandas()
    assert (nodes.crs, cables.crs, nodes.depth_m.tolist()) == (None, None, [30] * 4)
    assert nodes.kind.tolist() == ["turbine"] * 3 + ["substation"]
    cables = cables.set_index(["from", "to"])
    assert set(map(frozenset, cables.index)) == set(map(frozenset, study.graph.edges))
    assert cables.length_km[[("A", "OSS"), ("C", "OSS")]].tolist() == pytest.approx([2.6, 3])
    assert cables.length.tolist() == pytest.approx((1000 * cables.length_km).tolist())
    assert cables.required.dropna().index.tolist() == [("A", "OSS")]


def test_the_nodes_make_a_study_again(make_study):
    nodes, _ = make_study().to_geopandas()
    again = gk.make_study(
        nodes[nodes.kind == "turbine"],
        nodes[nodes.kind == "substation"],
        objective="length",
        configuration="buried",
        cables=[{"name": "small", "max_turbines": 4}],
    )
    assert (again.site.crs, again.turbines) == ("EPSG:32631", make_study().turbines)
