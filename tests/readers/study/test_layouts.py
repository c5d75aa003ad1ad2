import json

import geopandas as gpd
import pytest
import shapely

import graphkit as gk
from graphkit.readers.study.layouts import read_layout

STRING = [("OSS1", "T1"), ("T1", "T2"), ("T2", "T3")]


def pairs(layout):
    return sorted(tuple(sorted(edge)) for edge in layout.edges)


@pytest.fixture
def read(folder, load):
    def layout_of(text, **files):
        (folder / "layout.csv").write_text(text)
        return read_layout(load(**files), folder / "layout.csv")

    return layout_of


def test_an_edge_list_may_run_either_way_and_leave_types_open(read, load):
    layout = read("As built\nFrom;To;Cable type\nOSS1;T1;large\nT2;T1;large\nT2;T3;\n")
    assert gk.evaluate(load(), layout).value == 150_000 + 150_000 + 100_000


def test_a_line_through_turbines_is_split_and_keeps_its_bends(read):
    layout = read('wkt\n"LINESTRING (8 -6, 0 1990, 500 2300, 1000 2020)"\n')
    assert pairs(layout) == STRING
    assert layout.edges["T2", "T3"]["route"] == [[0, 2000], [500, 2300], [1000, 2000]]
    assert layout.edges["T1", "T2"]["route"] == [[0, 1000], [0, 2000]]


def test_a_feeder_that_only_passes_a_turbine_is_not_split(read):
    lines = ["0 0, 0 1000", "1000 2000, 0 2000, 20 1000, 0 0"]
    layout = read("wkt\n" + "".join(f'"LINESTRING ({line})"\n' for line in lines))
    assert pairs(layout) == [("OSS1", "T1"), ("OSS1", "T2"), ("T2", "T3")]


def test_a_string_is_split_where_a_branch_joins_it(read):
    layout = read('wkt\n"MULTILINESTRING ((0 0, 0 2000), (1000 2000, 0 1000))"\n')
    assert pairs(layout) == [("OSS1", "T1"), ("T1", "T2"), ("T1", "T3")]


def test_a_line_layer_in_another_crs(folder, load):
    study = load({"site.crs": "EPSG:3395"})
    line = shapely.LineString([(0, 0), (0, 1000), (0, 2000), (1000, 2000)])
    frame = gpd.GeoDataFrame({"type": ["large"]}, geometry=[line], crs=3395).to_crs(4326)
    frame.to_file(folder / "cables.gpkg")
    assert gk.evaluate(study, folder / "cables.gpkg").value == pytest.approx(450_000, rel=0.01)


def test_a_saved_result_is_a_layout(folder, load):
    study = load()
    result = gk.plan(study, method="mst")
    result.save(folder / "result.json")
    for path in (folder, folder / "result.json"):
        assert gk.evaluate(study, path).value == pytest.approx(350_000)
    stored = json.dumps(json.loads((folder / "result.json").read_text())).replace("T3", "T9")
    (folder / "result.json").write_text(stored)
    with pytest.raises(gk.InputError, match="the study has no node 'T9'"):
        read_layout(study, folder)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to\nT1,OSS\n", "row 2: the study has no node 'OSS'. Did you mean 'OSS1'"),
        ("from,to,type\nT1,OSS1,larg\n", "no cable type 'larg'. Did you mean 'large'"),
        ("from,to\nT1,T2\nT2,T1\n", "row 3: the cable T2-T1 is a duplicate of .*row 2"),
        ("a,b\nT1,T2\n", "no column 'from'"),
        ('wkt\n"LINESTRING (0 0, 0 700)"\n', "ends 300 m from the nearest node, T1"),
        ("wkt\nPOINT (0 0)\n", "this is not a line"),
    ],
)
def test_a_bad_layout_is_refused_with_its_place(read, text, message):
    with pytest.raises(gk.InputError, match=message):
        read(text)
