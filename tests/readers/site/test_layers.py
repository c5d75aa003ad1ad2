import json
import sqlite3
import zipfile
from contextlib import closing
from itertools import pairwise

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely
from pyproj import Geod

import graphkit as gk
from graphkit.readers.study.from_file import input_files

SETTINGS = {
    "objective": "investment",
    "configuration": "buried",
    "cables": [{"name": "only", "max_turbines": 4, "cost_per_km": 100_000}],
    "rules": {"clearance_m": 0},
}
LAYOUT = nx.DiGraph(pairwise(["T3", "T2", "007", "OSS"]))
# Two straight cables of 1000 m, and one that bends at two corners of the zone: 500 + 200 + 500 m.
COST = 320_000
PARTS = {
    "turbines": {"007": "POINT (0 1000)", "T2": "POINT (0 2000)", "T3": "POINT (1000 2000)"},
    "substations": {"OSS": "POINT (0 0)"},
    "boundary": {"lease": "POLYGON ((-900 -900, 2000 -900, 2000 3000, -900 3000, -900 -900))"},
    "exclusions": {"reef": "POLYGON ((400 1500, 600 1500, 600 2300, 400 2300, 400 1500))"},
}


def frames(lon=-70.6, lat=41.1):
    """The site laid out on the ellipsoid itself, so that no projection is favoured."""

    def on_earth(xy):
        start = np.full(len(xy), lon), np.full(len(xy), lat)
        ends = Geod(ellps="WGS84").fwd(*start, np.degrees(np.arctan2(*xy.T)), np.hypot(*xy.T))
        return np.column_stack(ends[:2])

    return {
        key: gpd.GeoDataFrame(
            {"Name": list(part)},
            geometry=shapely.transform(shapely.from_wkt(list(part.values())), on_earth),
            crs=4326,
        )
        for key, part in PARTS.items()
    }


def saved(frame, key, form, folder):
    path = folder / f"{key}.{form}"
    if form == "gpkg":
        frame.to_file(path := folder / "site.gpkg", layer=key)
    elif form in ("csv", "xlsx"):
        table = frame.to_wkt(rounding_precision=9)
        table.to_csv(path, index=False) if form == "csv" else table.to_excel(path, index=False)
        return {"file": path, "crs": frame.crs}
    elif form in ("zip", "kmz"):
        inner = saved(frame, key, "shp" if form == "zip" else "kml", folder)
        parts = list(folder.glob(f"{inner.stem}.*"))
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"export/{part.name}")
    elif form == "frame":
        return frame
    else:
        frame.to_file(path, driver="KML" if form == "kml" else None)
    return path


def cost_of(site):
    study = gk.make_study(**site, **SETTINGS)
    checked = gk.evaluate(study, LAYOUT)
    assert checked.violations == []
    return checked.value, study.site.crs


@pytest.mark.parametrize("crs", [4326, 32619, 3857, 2249], ids=["deg", "utm", "web", "feet"])
@pytest.mark.parametrize(
    "form", ["gpkg", "shp", "zip", "geojson", "kml", "kmz", "csv", "xlsx", "frame"]
)
def test_one_site_costs_the_same_in_every_format_and_crs(tmp_path, form, crs):
    site = {key: saved(frame.to_crs(crs), key, form, tmp_path) for key, frame in frames().items()}
    assert cost_of(site) == (pytest.approx(COST, rel=0.001), "EPSG:32619")


def test_layers_may_differ_in_format_and_crs(tmp_path):
    ways = zip(
        frames().items(), ("shp", "kml", "gpkg", "csv"), (26986, 4326, 3857, 2249), strict=True
    )
    site = {key: saved(frame.to_crs(crs), key, form, tmp_path) for (key, frame), form, crs in ways}
    assert cost_of(site) == (pytest.approx(COST, rel=0.001), "EPSG:26986")


@pytest.mark.parametrize(
    ("lon", "lat", "crs"),
    [(179.995, -17, 4326), (179.995, -17, 3857), (5, 0.2, 3857), (20, 86, 4326), (16, 40, 32630)],
)
def test_lengths_are_true_anywhere_on_earth(lon, lat, crs):
    cost, measured_in = cost_of({key: part.to_crs(crs) for key, part in frames(lon, lat).items()})
    assert cost == pytest.approx(COST, rel=0.002)
    assert measured_in != f"EPSG:{crs}"


def test_one_file_may_hold_the_whole_site(tmp_path):
    features = [
        {"type": "Feature", "geometry": shape.__geo_interface__, "properties": properties}
        for key, frame in frames().items()
        if key in ("turbines", "substations", "boundary")
        for name, shape in zip(frame["Name"], frame.geometry, strict=True)
        for properties in [{"name": name, "kind": key.removesuffix("s")}]
    ]
    path = tmp_path / "site.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    cost, _ = cost_of({"turbines": path, "boundary": path})
    assert cost == pytest.approx(300_000, rel=0.001)


def test_degrees_with_minutes_and_seconds(load):
    study = load(
        {"site.crs": None},
        turbines_csv="Name;Latitude;Longitude\n007;51°36'00\"N;2°57'W\nB;N 51 37,0;W 2 57\n",
        substations_csv="Name,Lon,Lat\nOSS,-2.95,51.59\n",
    )
    assert study.site.crs == "EPSG:32630"
    # A minute of latitude is 1854.3 m there, and the grid's scale is 0.9996.
    assert study.graph.edges["007", "B"]["length_km"] == pytest.approx(1.8536, abs=2e-4)


@pytest.mark.parametrize(
    ("header", "metres"),
    [("Easting,Northing", 500), ("X_UTM31,Y_UTM31", 500), ("x (ft),y (ft)", 152.4)],
)
def test_usual_coordinate_columns(load, header, metres):
    study = load(turbines_csv=f"WTG,{header}\nA,500,900\n")
    assert study.graph.nodes["A"]["x"] == pytest.approx(metres)


def test_columns_can_be_named_and_hidden(load):
    source = {"file": "turbines.csv", "columns": {"id": "Code", "x": "u", "substation": None}}
    study = load({"site.turbines": source}, turbines_csv="id,Code,u,y,substation\n1,A,5,900,Z\n")
    assert study.graph.nodes["A"] == {"kind": "turbine", "x": 5, "y": 900}


UTM = {"site.crs": "EPSG:32631"}
IN_DEGREES = "id,lon,lat\nA,2.9,51.6\nB,2.9,51.61\n"


@pytest.mark.parametrize(
    ("overrides", "files", "message"),
    [
        ({"site.crs": None}, {}, "turbines.csv: the coordinates have no CRS"),
        ({"site.crs": "EPSG:99"}, {}, "site.crs: 'EPSG:99' is not a known CRS"),
        ({"site.crs": 4326}, {}, r"\(0, 2000\) is no longitude and latitude"),
        (UTM, {"turbines_csv": IN_DEGREES.replace("lon,lat", "x,y")}, "look like degrees"),
        (UTM, {"turbines_csv": IN_DEGREES.replace("lon,lat", "lat,lon")}, "are swapped"),
        ({}, {"turbines_csv": "id,lat,lon\nA,120.2,24.1\n"}, "beyond 90°, so .* swapped"),
        ({}, {"turbines_csv": "id,lon,lat\nA,51°N,2°E\n"}, "row 2, column 'lon'.* swapped"),
        ({}, {"turbines_csv": IN_DEGREES, "substations_csv": "lon,lat\n51.6,2.91\n"}, "swapped"),
        ({}, {"turbines_csv": IN_DEGREES}, r"plain metres \(local\) cannot be combined"),
        ({}, {"substations_csv": "x,y\n5e5,6e6\n"}, "row 2: it lies more than 200 km"),
        ({}, {"turbines_csv": "x,y\n0,900\n0,1800\n0,2700000\n"}, "row 4: it lies 2698 km"),
        ({}, {"turbines_csv": "id,x,y\nA,0,900\nA,0,1800\n"}, "row 3: .* duplicate of .*row 2"),
        ({}, {"substations_csv": "id,x,y\nT1,0,0\n"}, "'T1' is a duplicate of .*turbines.csv"),
        ({}, {"substations_csv": "id,x,y\nS,0,1000.1\n"}, "T1 and S are on one spot"),
        ({}, {"turbines_csv": "id,x,y\nA,0,900\n,0,1800\n"}, "row 3, column 'id': the id is empty"),
        ({}, {"turbines_csv": "id,wkt\nA,POINT (nan 1)\n"}, "row 2: a coordinate is not a usable"),
        ({}, {"turbines_csv": 'id,wkt\nA,"LINESTRING (0 9, 9 9)"\n'}, "not a point"),
        ({}, {"turbines_csv": "id,a,b\nA,0,900\n"}, "no coordinates among the columns id, a, b"),
        ({}, {"turbines_csv": "x,y\n" + "0,0\n" * 5001}, "5001 turbines, and a study takes 1 to"),
        ({}, {"turbines_csv": "x,y,type\n0,900,WTG\n900,0,mast\n"}, "'mast' is neither turbine"),
        ({"site.substations": None}, {}, "site.substations: this key is missing"),
        ({"site.exclusions": "POINT (500 500)"}, {}, "a line or point has no area"),
        (
            {"site.exclusions": {"x": 0, "y": 950, "buffer_m": 80}},
            {},
            "T1 lies inside an exclusion",
        ),
        (
            {"site.boundary": [[-9, -9], [900, -9], [900, 2100], [-9, 2100]]},
            {},
            "T3 lies up to 100",
        ),
        ({"site.boundary": [[0, 0], [900, 900], [900, 0], [0, 900]]}, {}, "corners cross over"),
    ],
)
def test_an_ambiguous_site_is_refused_with_the_cause(load, overrides, files, message):
    with pytest.raises(gk.InputError, match=message):
        load(overrides, **files)


def test_a_turbine_just_outside_is_a_warning_and_a_substation_outside_is_fine(load):
    study = load({"site.boundary": "LINESTRING (-9 500, 980 500, 980 2100, -9 2100, -9 500)"})
    assert study.site.boundary.area == 989 * 1600
    assert len(study.warnings) == 1
    assert study.warnings[0].startswith("T3 lies up to 20.0 m outside")


def test_buffered_lines_and_points_keep_their_full_distance(load):
    study = load(
        {"site.exclusions": [{"file": "pipe.csv", "buffer_m": 100}, "wrecks.csv"]},
        pipe_csv='wkt\n"LINESTRING (2000 0, 2000 1000, 3000 1500)"\n',
        wrecks_csv="x,y,buffer_m\n-900,0,50\n-900,900,200\n",
    )
    rim = study.site.exclusions.boundary
    features = ["LINESTRING (2000 0, 2000 1000, 3000 1500)", "POINT (-900 0)", "POINT (-900 900)"]
    assert shapely.distance(rim, shapely.from_wkt(features)) == pytest.approx(
        [100, 50, 200], abs=0.001
    )


def test_a_shapefile_brings_its_sidecars_and_misses_them(folder, load):
    for key, frame in frames().items():
        frame.to_file(folder / f"{key}.shp")
    layers = {"site.turbines": "turbines.shp", "site.substations": "substations.shp"}
    names = {path.name for path in input_files(folder / "study.yaml", layers)}
    assert {"turbines.shx", "turbines.dbf", "turbines.prj"} < names
    assert set(load(layers).input_hashes) == names
    (folder / "turbines.dbf").unlink()
    with pytest.raises(gk.InputError, match=r"its \.dbf file is missing"):
        load(layers)


def test_a_geopackage_layer_is_chosen_by_name_whatever_the_file_is_called(folder, load):
    frames()["turbines"].to_file(folder / "a.gpkg", layer="WTG")
    frames()["substations"].to_file(folder / "a.gpkg", layer="OSS")
    name = (folder / "a.gpkg").rename(folder / "site #1!.gpkg").name
    with pytest.raises(gk.InputError, match=r"several layers\. Choose among"):
        load({"site.turbines": name})
    layers = {
        "site.turbines": {"file": name, "layer": "wtg"},
        "site.substations": f"{name}|layername=OSS",
    }
    assert list(load(layers).graph) == ["007", "T2", "T3", "OSS"]
    with closing(sqlite3.connect(folder / name)) as database, database:
        database.execute("CREATE VIEW copied AS SELECT * FROM WTG")
        database.execute(
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('copied', 'features')"
        )
    with pytest.raises(gk.InputError, match="the layer copied is a query"):
        load({"site.turbines": {"file": name, "layer": "copied"}})


LINKED_CRS = {"type": "link", "properties": {"href": "other.wkt"}}
POINTING_ELSEWHERE = {
    "<OGRVRTDataSource><SrcDataSource>substations.csv</SrcDataSource>": "only KML is read",
    "<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>": "never followed",
    '<!DOCTYPE kml [<!ENTITY a SYSTEM "substations.csv">]><kml>&a;</kml>': "entities are not read",
    json.dumps({"type": "Point", "coordinates": [2, 51], "crs": LINKED_CRS}): "never followed",
}


@pytest.mark.parametrize(("content", "message"), POINTING_ELSEWHERE.items())
def test_no_layer_can_point_elsewhere_whatever_its_name(load, content, message):
    with pytest.raises(gk.InputError, match=message):
        load({"site.turbines": "layer.gpkg"}, layer_gpkg=content)
