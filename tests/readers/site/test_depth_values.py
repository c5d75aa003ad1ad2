"""What a bathymetry's numbers are: their unit, their extent, and whether they are depths."""

import pickle

import geopandas as gpd
import netCDF4
import numpy as np
import pytest
import rasterio
import shapely

import graphkit as gk

CRS, IN_FEET = "EPSG:32619", "EPSG:32619+6360"
EAST, NORTH = 400_000, 4_550_000
NODES = [(EAST, NORTH), (EAST + 1000, NORTH)]
X, Y = (middle + np.arange(-2000, 2001, 1000.0) for middle in (EAST, NORTH))
CORNERS = shapely.get_coordinates(shapely.Point(EAST, NORTH).buffer(3000, quad_segs=2))[:-1]


def study_on(depth, **keys):
    return gk.make_study(
        **{"turbines": NODES[1:], "substations": NODES[:1], "crs": CRS, "depth": depth} | keys,
        objective="length",
        configuration="buried",
        cables=[{"max_turbines": 2}],
    )


def depths_m(depth, **keys):
    return study_on(depth, **keys).site.seabed.depths_m(np.array(NODES)).tolist()


def netcdf(path, value, name="depth", axis=("m", 1), groups=("",), **attributes):
    with netCDF4.Dataset(path, "w") as data:
        for key, values in (("x", X), ("y", Y)):
            data.createDimension(key, 5)
            data.createVariable(key, "f8", (key,))[:] = values / axis[1]
            data[key].units = axis[0]
        for group in groups:
            grid = data.createVariable(f"{group}/{name}", "f4", ("y", "x"))
            grid[:] = value
            grid.setncatts(attributes)
    return path


def tiff(path, *values, crs=CRS, unit=None, labels=()):
    place = rasterio.Affine(1000, 0, X[0] - 500, 0, -1000, Y[-1] + 500)
    with rasterio.open(path, "w", "GTiff", 5, 5, len(values), crs, place, "float32") as raster:
        raster.write(np.array([np.broadcast_to(value, (5, 5)) for value in values]))
        raster.units = [unit] * len(values)
        for band, label in enumerate(labels, 1):
            raster.set_band_description(band, label)
    return path


def table(path, value, header="depth", scale=1, axes="x,y"):
    rows = (f"{x / scale},{y / scale},{value}" for x, y in CORNERS)
    path.write_text("\n".join([f"{axes},{header}", *rows]))
    return path


WITH_UNIT = {
    "netcdf": lambda at, value, unit: netcdf(at / "d.nc", value, units=unit),
    "geotiff": lambda at, value, unit: tiff(at / "d.tif", value, unit=unit),
    "table": lambda at, value, unit: table(at / "d.csv", value, f"Depth ({unit})"),
}


@pytest.mark.parametrize("form", WITH_UNIT.values(), ids=WITH_UNIT)
def test_a_stated_unit_is_applied_or_refused(tmp_path, form):
    units = {"centimetre": 3000, "dm": 300, "km": 0.03, "m below LAT": 30, "mLAT": 30, "MSL": 30}
    for unit, value in units.items():
        assert depths_m(form(tmp_path, value, unit)) == pytest.approx([30, 30]), unit
    for unit in ("furlong", "degC", "m/s", "m2", "1"):
        with pytest.raises(gk.InputError, match=f"'{unit}' is not a unit of length"):
            study_on(form(tmp_path, 30, unit))
    assert depths_m({"file": form(tmp_path, 300, "furlong"), "unit": "dm"}) == pytest.approx(
        [30] * 2
    )


def test_a_node_table_has_depth_units_too(load):
    study = load(turbines_csv="id,x,y,depth_dm\nA,0,900,250\n")
    assert study.graph.nodes["A"]["depth_m"] == 25
    with pytest.raises(gk.InputError, match="'bar' is not a unit of length"):
        load(turbines_csv="id,x,y,depth (bar)\nA,0,900,3\n")


@pytest.mark.parametrize("form", ["gpkg", "shp", "frame", "prj", "option", "tif", "nc"])
def test_a_vertical_crs_gives_the_unit(tmp_path, form):
    depth = gpd.GeoDataFrame(geometry=shapely.points(*CORNERS.T, -100), crs=IN_FEET)
    if form in ("gpkg", "shp"):
        depth.to_file(depth := tmp_path / f"d.{form}")
    elif form == "prj":
        (tmp_path / "d.prj").write_text(depth.crs.to_wkt())
        depth = table(tmp_path / "d.csv", 100)
    elif form == "option":
        depth = {"file": table(tmp_path / "d.csv", 100), "crs": IN_FEET}
    elif form == "tif":
        depth = tiff(tmp_path / "d.tif", -100, crs=IN_FEET)
    elif form == "nc":
        depth = netcdf(tmp_path / "d.nc", 100, crs_wkt=depth.crs.to_wkt())
    assert depths_m(depth) == pytest.approx([30.48, 30.48], abs=1e-3)


def test_a_vertical_crs_applies_to_the_depths_of_nodes():
    nodes = gpd.GeoDataFrame({"depth": [100]}, geometry=shapely.points(NODES[1:]), crs=IN_FEET)
    study = study_on(None, turbines=nodes)
    assert study.graph.nodes["T1"]["depth_m"] == pytest.approx(30.48, abs=1e-3)


def test_axes_may_be_in_any_unit_of_length(tmp_path):
    for axis in (("kilometers", 1000), ("ft", 0.3048)):
        assert depths_m(netcdf(tmp_path / "d.nc", (X - EAST) / 100 + 30, axis=axis)) == (
            pytest.approx([30, 40])
        )
    in_feet = table(tmp_path / "d.csv", 30, scale=0.3048, axes="x (ft),y (ft)")
    assert depths_m(in_feet) == pytest.approx([30, 30])
    with pytest.raises(gk.InputError, match="axis x: 'pixel' is not a unit of length"):
        study_on(netcdf(tmp_path / "d.nc", 30, axis=("pixel", 1)))


@pytest.mark.parametrize(
    "start", ["Ncols 5\nNrows 5", "\ufeff  NCOLS 5\nnrows 5", "nrows 5\nncols 5"]
)
def test_an_ascii_grid_may_spell_its_header_any_way(tmp_path, start):
    text = f"{start}\nXllcenter {X[0]}\nYllcenter {Y[0]}\nCellsize 1000\n" + "2 4 6 8 10\n" * 5
    (tmp_path / "d.asc").write_text(text, encoding="utf-8")
    assert depths_m(tmp_path / "d.asc") == [6, 8]


@pytest.mark.parametrize(
    "form",
    [
        lambda at: netcdf(at / "d.nc", 2, "land_mask"),
        lambda at: netcdf(at / "d.nc", 40, "tid"),
        lambda at: netcdf(at / "d.nc", 3, "z", flag_meanings="good poor"),
        lambda at: tiff(at / "d.tif", X >= EAST),
        lambda at: table(at / "d.csv", 1, "value"),
    ],
)
def test_a_mask_is_no_bathymetry(tmp_path, form):
    with pytest.raises(gk.InputError, match="looks like a mask, a flag or a code"):
        study_on(form(tmp_path))


def test_a_variable_that_is_asked_for_is_taken(tmp_path):
    assert depths_m({"file": netcdf(tmp_path / "d.nc", 2, "mask"), "variable": "mask"}) == [2, 2]


def test_bands_and_groups_are_found_or_named(tmp_path):
    assert depths_m(tiff(tmp_path / "d.tif", 2, 30, labels=["Uncertainty", "Depth"])) == [30, 30]
    assert "it has 2 bands" in study_on(tiff(tmp_path / "d.tif", 30, 2)).warnings[0]
    path = netcdf(tmp_path / "d.nc", 30, groups=("", "/later"))
    with pytest.raises(gk.InputError, match="among depth, later/depth"):
        study_on(path)
    assert depths_m({"file": path, "variable": "later/depth"}) == [30, 30]


def test_netcdf_is_read_where_its_library_cannot_open_the_path(tmp_path, monkeypatch):
    folder = tmp_path / "Dybde på Læsø"
    folder.mkdir()
    path = netcdf(tmp_path / "d.nc", 30).rename(folder / "d.nc")
    real = netCDF4.Dataset

    def as_on_windows(name, **options):
        if not str(name).isascii():
            raise FileNotFoundError(2, "No such file or directory")
        return real(name, **options)

    monkeypatch.setattr(netCDF4, "Dataset", as_on_windows)
    assert depths_m(path) == [30, 30]
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(gk.InputError, match="not sound NetCDF"):
        study_on(path)


SHALLOW = shapely.box(EAST - 900, NORTH - 900, EAST + 400, NORTH + 900)
DEEP = shapely.box(EAST + 400, NORTH - 900, EAST + 1900, NORTH + 900)


@pytest.mark.parametrize(
    ("columns", "areas"),
    [
        ({"depth": [15, 45]}, [SHALLOW, DEEP]),
        ({"elevation": [-45, -15]}, [DEEP, SHALLOW]),
        ({"depth": [45, 15]}, [SHALLOW | DEEP, SHALLOW]),
        ({"DRVAL1": [10, 40], "DRVAL2": [20, 50]}, [SHALLOW, DEEP]),
        ({}, shapely.force_3d([SHALLOW, DEEP], [-15, -45])),
    ],
    ids=["side by side", "reversed", "nested", "limits", "level"],
)
def test_a_polygon_has_one_depth_throughout(columns, areas):
    bands = gpd.GeoDataFrame(columns, geometry=areas, crs=CRS).to_crs(4326)
    seabed = pickle.loads(pickle.dumps(study_on(bands).site.seabed))
    xy = np.array([(EAST + dx, NORTH) for dx in (0, 390, 410, 1000, 2000)])
    assert seabed.depths_m(xy) == pytest.approx([15, 15, 45, 45, np.nan], nan_ok=True)
    assert seabed.draped_m([xy[2:4]]) == pytest.approx([590])
