import pickle
import socket

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import rasterio
import shapely
import xarray as xr
from pyproj import Transformer
from rasterio.transform import from_origin
from scipy.interpolate import LinearNDInterpolator

import graphkit as gk
from geo.seabed.surveyed import ScatteredSeabed

EAST, NORTH = 500_000, 5_720_000
X, Y = EAST + np.arange(-2000, 3001, 100.0), NORTH + np.arange(-2000, 4001, 100.0)
TO_DEGREES = Transformer.from_crs(32631, 4326, always_xy=True)


def slope_m(x, y):
    """A plane, which every interpolation must give back exactly."""
    return 200 + 0.01 * (x - EAST) + 0.075 * (y - NORTH)


GRID = slope_m(*np.meshgrid(X, Y))


def study_on(depth, crs=32631):
    return gk.make_study(
        {"A": (EAST, NORTH + 1000), "B": (EAST + 1000, NORTH + 1000)},
        {"S": (EAST, NORTH)},
        crs=crs,
        depth=depth,
        objective="length",
        configuration="buried",
        cables=[{"max_turbines": 2}],
    )


def tiff(path, values, origin=(X[0] - 50, Y[-1] + 50, 100, 100), crs=32631, driver="GTiff", **more):
    about = {"width": values.shape[1], "height": len(values), "count": 1, "dtype": values.dtype}
    with rasterio.open(
        path, "w", driver, crs=crs, transform=from_origin(*origin), **about, **more
    ) as raster:
        raster.write(values[::-1], 1)
    return path


def netcdf(path, name, values, axes, **attributes):
    xr.Dataset({name: (list(axes), values, attributes)}, axes).to_netcdf(path)
    return path


def in_degrees(path):
    lon, lat = np.arange(2.97, 3.04, 0.001), np.arange(51.66, 51.615, -0.001)
    values = -slope_m(*TO_DEGREES.transform(*np.meshgrid(lon, lat), direction="INVERSE"))
    return netcdf(path, "elevation", values, {"lat": lat, "lon": lon})


def soundings(path, on_lattice):
    x, y = (axis.ravel() for axis in np.meshgrid(X, Y))
    if not on_lattice:
        x, y = np.array([x, y]) + np.random.default_rng(0).uniform(-40, 40, (2, len(x)))
    np.savetxt(path, np.column_stack([x, y, slope_m(x, y) * (1 if on_lattice else -1)]), "%.4f")
    return path


def latitude_first(path):
    x, y = (axis.ravel() for axis in np.meshgrid(X, Y))
    lon, lat = TO_DEGREES.transform(x, y)
    np.savetxt(path, np.column_stack([lat, lon, slope_m(x, y)]), "%.9f", ";")
    return path


def contours(path, as_z):
    depths = np.arange(100.0, 400, 25)
    lines = [
        shapely.LineString([(x, NORTH + (d - slope_m(x, NORTH)) / 0.075, -d) for x in X[[0, -1]]])
        for d in depths
    ]
    columns, lines = ({}, lines) if as_z else ({"DEPTH": depths}, shapely.force_2d(lines))
    gpd.GeoDataFrame(columns, geometry=lines, crs=32631).to_crs(4326).to_file(path / "lines.gpkg")
    return path / "lines.gpkg"


FORMS = {
    "geotiff": lambda at: tiff(at / "d.tif", GRID),
    "geotiff of elevations without crs": lambda at: tiff(at / "d.tif", -GRID, crs=None),
    "geotiff in feet": lambda at: {"file": tiff(at / "d.tif", GRID / 0.3048), "unit": "ft"},
    "ascii grid": lambda at: tiff(at / "d.asc", GRID, driver="AAIGrid"),
    "netcdf": lambda at: netcdf(at / "d.nc", "depth", GRID, {"y": Y, "x": X}),
    "netcdf x first": lambda at: netcdf(
        at / "d.nc", "h", GRID.T * 100, {"x": X, "y": Y}, units="cm"
    ),
    "netcdf in degrees": lambda at: in_degrees(at / "d.nc"),
    "xyz lattice": lambda at: soundings(at / "d.xyz", True),
    "xyz scattered": lambda at: soundings(at / "d.xyz", False),
    "xyz with latitude first": lambda at: latitude_first(at / "d.xyz"),
    "contours": lambda at: contours(at, False),
    "3d contours": lambda at: contours(at, True),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_same_depths_and_lengths(tmp_path, form):
    study = study_on(form(tmp_path))
    seabed = pickle.loads(pickle.dumps(study.site.seabed))
    xy = np.array([(0, 0), (0, 1000), (1000, 1000), (333, 777)]) + np.array([EAST, NORTH])
    assert seabed.depths_m(xy) == pytest.approx([200, 275, 285, 261.605], abs=0.01)
    up_m, across_m = np.hypot(1000, 75), np.hypot(1000, 10)
    draped_m = seabed.draped_m([xy[:2], xy[2::-1]])
    assert draped_m == pytest.approx([up_m, up_m + across_m], abs=0.01)
    risers_m = 200 + 2 * 275 + 285
    value_km = gk.evaluate(study, nx.DiGraph([("B", "A"), ("A", "S")])).value
    assert value_km == pytest.approx((up_m + across_m + risers_m) / 1000, abs=1e-4)


@pytest.mark.parametrize(("value", "declared"), [(-5, None), (0, None), (77, 77), (9999, None)])
def test_land_and_missing_data_are_never_a_depth(tmp_path, value, declared):
    values = GRID.copy()
    values[Y == NORTH + 500, X == EAST] = value
    study = study_on(tiff(tmp_path / "d.tif", values, nodata=declared))
    over, beside = (np.array([(EAST + dx, NORTH), (EAST + dx, NORTH + 1000)]) for dx in (0, 60))
    assert np.isnan(study.site.seabed.draped_m([over, beside])).tolist() == [True, False]
    assert gk.evaluate(study, nx.DiGraph([("B", "A"), ("A", "S")])).violations
    values[Y == NORTH + 1000, X == EAST] = value
    with pytest.raises(gk.InputError, match="land or no data under A"):
        study_on(tiff(tmp_path / "d.tif", values, nodata=declared))


def test_elevations_above_the_sea_are_land_unless_the_study_says_otherwise(tmp_path):
    path = netcdf(tmp_path / "d.nc", "elevation", GRID, {"y": Y, "x": X})
    with pytest.raises(gk.InputError, match="land or no data under A, B, S"):
        study_on(path)
    seabed = study_on({"file": path, "positive": "down"}).site.seabed
    assert seabed.depths_m(np.array([(EAST, NORTH)])) == pytest.approx([200])


def test_padding_under_nodes_is_flagged_and_an_upside_down_grid_can_be_turned(tmp_path):
    padded = np.where(Y[:, None] < NORTH + 1500, GRID, 900.0)
    path = netcdf(tmp_path / "d.nc", "depth", padded, {"y": Y[::-1], "x": X})
    assert "exactly 900 m under 1 of the nodes" in study_on(path).warnings[0]
    with pytest.raises(gk.InputError, match="no data under S"):
        study_on({"file": path, "no_data": 900})
    turned = study_on({"file": path, "flip_y": True})
    assert turned.warnings == []
    assert turned.site.seabed.depths_m(np.array([(EAST, NORTH)])) == pytest.approx([200])


@pytest.mark.parametrize("jitter_m", [0, 30])
def test_soundings_are_interpolated_as_scipy_does(jitter_m):
    random = np.random.default_rng(1)
    xy = np.array([(x, y) for x in range(0, 3000, 100) for y in (0, 700, 800, 2500)], float)
    xy += random.uniform(0, jitter_m, xy.shape)
    values = 40 + 9 * np.sin(xy[:, 0] / 300) + 5 * np.cos(xy[:, 1] / 200)
    points = np.vstack([xy, random.uniform(-300, 3300, (2000, 2))])
    expected = LinearNDInterpolator(xy, values)(points)
    assert np.isnan(expected).any()
    np.testing.assert_allclose(ScatteredSeabed(xy, values).depths_m(points), expected)


def test_only_the_window_under_the_site_is_kept(tmp_path):
    values = np.full((2000, 2000), 30, "int16")
    path = tiff(tmp_path / "d.tif", values, (EAST - 1e5, NORTH + 1e5, 100, 100), compress="lzw")
    assert study_on(path).site.seabed.values.size < 80 * 80


@pytest.mark.parametrize("first_lon", [-179.95, 0.05])
def test_a_world_grid_is_read_across_the_antimeridian(tmp_path, first_lon):
    lon, lat = first_lon + 0.1 * np.arange(3600), np.arange(-18, -16, 0.1)
    values = np.tile(-100 - 100 * (lon % 360 - 180).clip(-0.5, 0.5), (len(lat), 1))
    study = gk.make_study(
        [(-179.99, -17)],
        [(179.98, -17)],
        crs=4326,
        depth=netcdf(tmp_path / "d.nc", "z", values, {"lat": lat, "lon": lon}),
        objective="length",
        configuration="buried",
        cables=[{"max_turbines": 2}],
    )
    xy = np.array([(node["x"], node["y"]) for node in study.graph.nodes.values()])
    assert study.site.seabed.depths_m(xy) == pytest.approx([101, 98], abs=0.01)


def test_a_bathymetry_that_cannot_serve_is_refused_with_the_cause(tmp_path):
    with pytest.raises(gk.InputError, match="does not cover the site"):
        study_on(tiff(tmp_path / "d.tif", GRID, crs=32632))
    with pytest.raises(gk.InputError, match="cannot be combined with EPSG:32631"):
        study_on(tiff(tmp_path / "d.tif", GRID), crs="local")
    both = xr.Dataset(dict.fromkeys("ab", (("y", "x"), GRID)), {"y": Y, "x": X})
    both.to_netcdf(tmp_path / "d.nc")
    with pytest.raises(gk.InputError, match=r"choose the variable .* among a, b"):
        study_on(tmp_path / "d.nc")
    (tmp_path / "v.tif").write_text("<VRTDataset><SourceFilename>d.tif</SourceFilename>")
    with pytest.raises(gk.InputError, match="only KML is read"):
        study_on(tmp_path / "v.tif")
    (tmp_path / "cut.tif").write_bytes((tmp_path / "d.tif").read_bytes()[:900])
    with pytest.raises(gk.InputError, match="cannot be read"):
        study_on(tmp_path / "cut.tif")


def test_files_beside_a_grid_cannot_make_it_call_a_server(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        source = f"/vsicurl/http://127.0.0.1:{server.getsockname()[1]}/d.tif"
        path = tiff(tmp_path / "d.tif", GRID)
        for suffix in (".ovr", ".msk", ".aux"):
            path.with_name(path.name + suffix).write_text(
                f'<VRTDataset rasterXSize="{len(X)}" rasterYSize="{len(Y)}">'
                '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
                '<VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
                f"<SourceFilename>{source}</SourceFilename>"
                "</SimpleSource></VRTRasterBand></VRTDataset>"
            )
        with rasterio.Env(GDAL_HTTP_TIMEOUT=1):
            seabed = study_on(path).site.seabed
        assert seabed.depths_m(np.array([(EAST, NORTH)])) == pytest.approx([200])
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_depth_column_wins_and_fills_in_its_neighbours(load):
    table = "id,x,y,Water depth (ft)\nT1,0,1000,-100\nT2,0,2000,-200\n"
    study = load(turbines_csv=table)
    depths_m = dict(study.graph.nodes(data="depth_m"))
    assert depths_m == pytest.approx({"T1": 30.48, "T2": 60.96, "OSS1": 30.48})
    assert "No depth is given for OSS1" in study.warnings[0]
    study = load({"site.depth": 20})
    layout = gk.evaluate(study, nx.DiGraph([("T2", "T1"), ("T1", "OSS1")])).layout
    assert layout.edges["T1", "OSS1"]["length_km"] == pytest.approx(1.05048)


def test_the_synthetic_seabed_stays_within_its_relief(load):
    seabed = load({"site.depth": {"mean_m": 120, "relief_m": 5}}).site.seabed
    depths_m = seabed.depths_m(np.random.default_rng(0).uniform(0, (1000, 2000), (5000, 2)))
    assert (depths_m.min(), depths_m.max()) == pytest.approx((115, 125), abs=0.2)
