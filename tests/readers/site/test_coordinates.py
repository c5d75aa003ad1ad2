"""What headers say about coordinates, and coordinates that cannot be right."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Transformer

from geo.layers.layer import shape_array
from geo.layers.reprojection import reproject_shapes


def lonlat(study, node):
    to_degrees = Transformer.from_crs(study.site.crs, 4326, always_xy=True)
    return to_degrees.transform(study.graph.nodes[node]["x"], study.graph.nodes[node]["y"])


@pytest.mark.parametrize(
    ("header", "written", "expected"),
    [
        ("Longitude (degrees W),Latitude (degrees N)", 9, (-9, 41)),
        ("lon (degrees_west),lat (degrees_south)", 9, (-9, -41)),
        ("Longitude W,Latitude S", 9, (-9, -41)),
        ("Long_W,LatS", 9, (-9, -41)),
        ("x (deg W),y (deg)", 9, (-9, 41)),
        ("Longitude (degrees W),Latitude", -9, (-9, 41)),
        ("Longitude (E/W),Latitude (d m s)", 9, (9, 41)),
    ],
)
def test_a_header_gives_the_hemisphere(load, header, written, expected):
    table = f"id,kind,{header}\nA,wtg,{written},41\nS,oss,{written},41.01\n"
    study = load({"site.crs": None, "site.substations": None}, turbines_csv=table)
    assert lonlat(study, "A") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("header", "metres"),
    [("x (kilometres),y (km)", 3000), ("x_dm,y_dm", 0.3), ("x (km),y (m)", 3000)],
)
def test_a_header_gives_the_unit(load, header, metres):
    study = load(turbines_csv=f"id,{header}\nA,3,9\n")
    assert study.graph.nodes["A"]["x"] == pytest.approx(metres)


def test_metres_and_a_code_in_the_header_hold_against_a_crs_in_feet(load):
    x, y = Transformer.from_crs(4326, 26986, always_xy=True).transform(-70.6, 41.1)
    for header in ("x (m),y (m)", "x (EPSG:26986),y"):
        table = f"id,kind,{header}\nA,wtg,{x},{y}\nS,oss,{x},{y + 900}\n"
        study = load({"site.crs": 2249, "site.substations": None}, turbines_csv=table)
        assert lonlat(study, "A") == pytest.approx((-70.6, 41.1))


def test_a_buffer_has_its_unit(load):
    study = load({"site.exclusions": "wrecks.csv"}, wrecks_csv="x,y,buffer (km)\n-900,0,0.2\n")
    assert study.site.exclusions.boundary.distance(shapely.Point(-900, 0)) == pytest.approx(200)


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("id,x,y,a,b\nA,7,7,500,900", {"easting": "a", "northing": "b"}),
        ("id,wkt,a,b\nA,POINT (7 7),500,900", {"x": "a", "y": "b"}),
        ("id,x (old),x (new),y\nA,7,500,900", {"x": "x (new)"}),
        ("id,a_km,b_km\nA,0.5,0.9", {"x": "a_km", "y": "b_km"}),
        ("id,longitude,latitude\nA,0.5,0.9", {"x (km)": "longitude", "y (km)": "latitude"}),
        ("id,tag,x,y\n1,A,500,900", {"name": "tag"}),
    ],
)
def test_columns_has_the_last_word(load, table, columns):
    source = {"file": "turbines.csv", "columns": columns}
    study = load({"site.turbines": source}, turbines_csv=table)
    assert study.graph.nodes["A"] == {"kind": "turbine", "x": 500, "y": 900}


@pytest.mark.parametrize(
    ("crs", "rows", "message"),
    [
        (25833, "x,y\n4500000,6e6\n4501000,6e6", r"° outside the area that this CRS is meant for"),
        ("+proj=utm +zone=33 +ellps=intl", "x,y\n4500000,6e6\n4501000,6e6", "° outside the area"),
        ("local", "lon,lat\n1,1\n1,1.01", "the CRS is local, but the headers say longitude"),
        (None, "lon,lat\n1,1\n1,2", "the nodes are about 111 km apart"),
        ("local", "x,y\n0,0\n0,900\n0,1800\n0,91800", "T3 lies 90 km or more from the other"),
        ("local", "x,y\n0,0\n0,900\n30,900", "T1 and T2 (30 m) are within clearance_m (50)"),
    ],
)
def test_an_implausible_site_gets_a_warning(load, crs, rows, message):
    header, substation, *turbines = rows.splitlines()
    study = load(
        {"site.crs": crs},
        turbines_csv="\n".join([header, *turbines]),
        substations_csv=f"{header}\n{substation}",
    )
    assert [message in warning for warning in study.warnings] == [True]


def test_columns_wins_over_the_geometry_of_a_layer(load, folder):
    built = {"E": [500_000], "N": [5_800_900]}
    frame = gpd.GeoDataFrame(built, geometry=[shapely.Point(500_000, 5_801_000)], crs=32631)
    frame.to_file(folder / "t.gpkg")
    source = {"file": "t.gpkg", "columns": {"x": "E", "y": "N"}}
    study = load({"site": {"turbines": source, "substations": [[500_000, 5_800_000]]}})
    assert (study.graph.nodes["T1"]["y"], study.site.crs) == (5_800_900, "EPSG:32631")


def test_close_nodes_are_fine_with_a_smaller_clearance(load):
    study = load({"rules.clearance_m": 30}, substations_csv="id,x,y\nAC,0,0\nDC,30,0\n")
    assert study.warnings == []


def test_a_long_edge_in_degrees_follows_its_parallel(load):
    study = load(
        {"site.crs": 4326, "site.exclusions": shapely.box(2, 55.1, 4, 55.2).wkt},
        turbines_csv="lon,lat\n3,55.01\n",
        substations_csv="lon,lat\n3,55\n",
    )
    lon = np.linspace(2, 4, 41)
    edge = Transformer.from_crs(4326, study.site.crs, always_xy=True).transform(lon, [55.1] * 41)
    assert shapely.distance(study.site.exclusions.boundary, shapely.points(*edge)).max() < 0.11


def test_densifying_keeps_short_edges_crossed_rings_and_the_antimeridian():
    short, crossed, over = reproject_shapes(
        shape_array(
            [
                shapely.box(179, 50, 179.02, 50.02),
                shapely.Polygon([(178, 50), (179, 51), (179, 50), (178, 51)]),
                shapely.LineString([(179.5, 50), (-179.5, 50)]),
            ]
        ),
        "EPSG:4326",
        "EPSG:32660",
    )
    assert len(short.exterior.coords) == 5
    assert len(shapely.make_valid(crossed).geoms) == 2
    assert len(over.coords) > 20
    assert over.length == pytest.approx(71_700, rel=0.002)
