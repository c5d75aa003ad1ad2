import csv
import json
import sqlite3
from contextlib import closing
from functools import partial

import pytest
import yaml
from pyproj import CRS, Transformer

import graphkit as gk
from graphkit.writers.formats.geojson import geojson_bytes
from graphkit.writers.formats.geopackage import geopackage_bytes
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.formats.windio import windio_bytes

ODD = "<b>Ø$x^$</b>"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # GDAL's complaints


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_gdal_reads_the_geopackage(saved):
    import geopandas

    cables = geopandas.read_file(saved / "layout.gpkg", layer="cables").set_index("from")
    nodes = geopandas.read_file(saved / "layout.gpkg", layer="nodes").set_index("id")
    assert cables.crs.to_epsg() == nodes.crs.to_epsg() == 32631
    assert nodes.geometry[ODD].coords[0] == (500_000, 5_702_000)
    assert cables.length.to_dict() == {"007": 1000, "=1+1": 1000, ODD: 2000}
    feeder = cables.loc["007"]
    assert (feeder["type"], feeder.turbines, feeder.load_mw) == ("@thick", 2, 20)
    assert feeder.loss_mw == pytest.approx(0.1 * (20**2 + 2.5**2) / 2 / 50**2)
    assert feeder.cost == pytest.approx(30_000 + 1e5 * feeder.loss_mw)
    assert cables.existing.dtype == bool
    with closing(sqlite3.connect(saved / "layout.gpkg")) as database:
        assert database.execute("PRAGMA foreign_key_check").fetchall() == []


def test_a_crs_with_no_epsg_code_is_kept(make_result, tmp_path):
    import pyogrio

    result = make_result()
    result.crs = "+proj=tmerc +lat_0=54 +lon_0=7.25 +k=1 +datum=WGS84 +units=m"
    (tmp_path / "own.gpkg").write_bytes(geopackage_bytes(result))
    assert CRS(pyogrio.read_info(tmp_path / "own.gpkg", "nodes")["crs"]).equals(result.crs)


def test_geojson_is_longitude_then_latitude(make_result):
    features = json.loads(geojson_bytes(make_result(origin=(500_000, 0))))["features"]
    by_name = {f["properties"].get("id") or f"from {f['properties']['from']}": f for f in features}
    assert by_name["OSS"]["geometry"]["coordinates"] == [3, 0]  # zone 31's origin
    # A degree of the equator is 111,319.5 m, and UTM's central scale is 0.9996.
    start, end = by_name["from 007"]["geometry"]["coordinates"]
    assert start == pytest.approx([3 + 1000 / 0.9996 / 111_319.5, 0], abs=1e-7)
    assert (end, by_name["from 007"]["properties"]["load_mw"]) == ([3, 0], 20)


def test_geojson_is_cut_at_the_antimeridian(make_result):
    # 180 degrees east meets the equator at an easting of 833,978.6 m in zone 60.
    result = make_result(origin=(833_500, 0), crs="EPSG:32660")
    lines = [feature["geometry"] for feature in json.loads(geojson_bytes(result))["features"][:3]]
    assert [line["type"] for line in lines] == ["MultiLineString", "LineString", "LineString"]
    east, west = lines[0]["coordinates"]
    assert (east[-1], west[0]) == ([-180, 0], [180, 0])
    assert -180 < east[0][0] < -179.99 < 179.99 < west[-1][0] < 180


def test_the_schedule_runs_outwards_and_holds_no_formula(saved):
    rows = read_csv(saved / "cable-schedule.csv")
    assert [(row["from"], row["to"], row["feeder"], row["type"]) for row in rows] == [
        ("007", "OSS", "1", "'@thick"),
        ("'=1+1", "007", "1", "_thin $"),
        (ODD, "OSS", "2", "_thin $"),
    ]
    assert [float(row["loading"]) for row in rows] == pytest.approx([20 / 25, 10 / 12, 10 / 12])


def test_the_bill_of_materials_adds_up(saved):
    figures = ("cables", "length_km", "terminations", "copper_t", "purchase")
    rows = read_csv(saved / "bill-of-materials.csv")
    assert [[float(row[key]) for key in figures] for row in rows] == [
        [2, 3, 4, 2.67, 300_000],
        [1, 1, 2, 0.89, 300_000],
    ]


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("007", '"007"'),
        (-1.5, "-1.5"),
        ("-1", '"-1"'),
        ("A-1", '"A-1"'),
        ("-A1", '"\'-A1"'),
        ("+1+1", '"\'+1+1"'),
        (" =A1", '"\' =A1"'),
        ("\t=A1", '"\t\'=A1"'),
        ("a;=A1", '"a;\'=A1"'),
    ],
)
def test_text_stays_text_in_csv(value, cell):
    assert csv_bytes([{"a": value}]).decode() == f"a\r\n{cell}\r\n"


@pytest.mark.parametrize("crs", ["EPSG:32631", "local"])
def test_windio_passes_its_validator(make_result, tmp_path, crs):
    windio = pytest.importorskip("windIO")
    make_result(("008", "1e3", "no", "OSS"), crs=crs).save(tmp_path)
    windio.validate(tmp_path / "layout.windio.yaml", "plant/wind_farm")
    farm = windio.load_yaml(tmp_path / "layout.windio.yaml")
    assert farm["layouts"][0]["turbine_identifiers"] == ["008", "1e3", "no"]
    assert farm["layouts"][0]["coordinates"]["x"] == [501_000, 502_000, 500_000]
    array = farm["electrical_collection_array"]
    assert array["edges"] == [[0, 3, 1], [1, 0, 0], [2, 3, 0]]
    assert (array["cables"]["capacity"], array["cables"]["cost"]) == ([12, 25], [100, 300])


@pytest.mark.parametrize(
    "name",
    ["result.json", "layout.gpkg", "layout.geojson", "cable-schedule.csv", "layout.windio.yaml"],
)
def test_each_export_evaluates_to_the_same_price(make_study, saved, name):
    checked = gk.evaluate(make_study(), saved / name)
    assert checked.violations == []
    assert checked.value == pytest.approx(61_421.875)


def test_tables_as_data_frames(make_result):
    result = make_result((1, 2, 10, 0))
    assert result.cable_schedule().set_index("from").length_km.to_dict() == {1: 1, 2: 1, 10: 2}
    assert result.bill_of_materials().purchase.sum() == 600_000
    assert result.node_table().kind.value_counts().to_dict() == {"turbine": 3, "substation": 1}
    assert result.cost_table().set_index("term").cost["losses"] == pytest.approx(1421.875)


@pytest.mark.parametrize(
    ("crs", "origin"),
    [
        ("EPSG:23031", (500_000, 5_900_000)),  # ED50
        ("EPSG:27700", (600_000, 380_000)),  # the British grid
        ("EPSG:31467", (3_450_000, 6_000_000)),  # Gauss-Krüger, which has its northing first
        ("EPSG:32631", (500_000, 5_900_000)),
        ("+proj=tmerc +lon_0=3.5 +ellps=intl +towgs84=-87,-98,-121 +units=m", (0, 5_900_000)),
    ],
)
def test_windio_keeps_the_datum(make_result, crs, origin):
    farm = yaml.safe_load(windio_bytes(make_result(crs=crs, origin=origin)))
    written = farm["electrical_substations"][0]["electrical_substation"]["coordinates"]
    to_degrees = Transformer.from_crs(written["crs"], 4326, always_xy=True)
    truth = Transformer.from_crs(crs, 4326, always_xy=True).transform(*origin)
    assert to_degrees.transform(*written["x"], *written["y"]) == pytest.approx(truth, abs=1e-7)
    assert farm["layouts"][0]["coordinates"]["crs"] == written["crs"]


def test_windio_has_a_proj_string_where_that_loses_nothing(make_result):
    assert b"+proj=utm +zone=31 +datum=WGS84" in windio_bytes(make_result())


def test_a_geopackage_is_written_without_serialize(make_result, tmp_path, monkeypatch):
    import pyogrio

    class Plain(sqlite3.Connection):
        @property
        def serialize(self):
            raise AttributeError("serialize")

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Plain))
        (tmp_path / "farm.gpkg").write_bytes(geopackage_bytes(make_result()))
    cables = pyogrio.read_dataframe(tmp_path / "farm.gpkg", layer="cables")
    assert (cables.crs.to_epsg(), cables.length.sum()) == (32631, 4000)
