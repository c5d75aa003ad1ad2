"""Zones, lines and moorings give the same study from every form that they come in."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely

import graphkit as gk

X, Y, CRS = 500_000, 5_700_000, "EPSG:32631"
BAND = shapely.box(X + 400, Y - 3000, X + 700, Y + 3000)
PIPE = shapely.LineString([(X + 800, Y - 3000), (X + 800, Y + 3000)])


def study_of(**keys):
    types = [{"name": "one", "max_turbines": 1, "cost_per_km": 1000}]
    return gk.make_study(
        [(X + 1000, Y)],
        [(X, Y)],
        crs=CRS,
        objective="investment",
        configuration="buried",
        cables=types,
        **keys,
    )


def value_of(**keys):
    return gk.plan(study_of(**keys), method="mst").value


def write_raster(path, factor, crs=CRS):
    (west, south), (east, north) = (
        geopandas.GeoSeries([shapely.Point(X + away, Y + away)], crs=CRS).to_crs(crs)[0].coords[0]
        for away in (-2000, 2000)
    )
    grid = rasterio.transform.from_bounds(west, south, east, north, 400, 400)
    cells = np.full((400, 400), -9999, "float32")
    cells[:, 240:270] = factor
    with rasterio.open(path, "w", "GTiff", 400, 400, 1, crs, grid, "float32", -9999) as file:
        file.write(cells, 1)
    return path


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.csv", None])
def test_any_layer_format_gives_the_same_price(tmp_path, name):
    def saved(key, shape, **columns):
        frame = geopandas.GeoDataFrame([columns], geometry=[shape], crs=CRS)
        if name is None:
            return frame
        path = tmp_path / f"{key}-{name}"
        frame.to_wkt().to_csv(path, index=False) if name == "a.csv" else frame.to_crs(4326).to_file(
            path
        )
        return path

    zones, lines = saved("z", BAND, factor=3), saved("l", PIPE, cost=250, straight_m=20, angle=60)
    assert value_of(cost_zones=zones, crossable_lines=lines) == pytest.approx(1850, rel=1e-3)
    mooring = shapely.LineString([(X + 600, Y), (X + 960, Y)])
    drawn = value_of(moorings=saved("m", mooring, name="leg"))
    assert drawn == pytest.approx(
        value_of(moorings={"lines": 1, "radius_m": 400, "heading_deg": 270}), rel=1e-4
    )
    assert drawn > 1010


@pytest.mark.parametrize("crs", [CRS, "EPSG:4326"])
def test_a_raster_in_any_crs_gives_the_factors(tmp_path, crs):
    assert value_of(cost_zones=write_raster(tmp_path / "a.tif", 3, crs)) == pytest.approx(
        1600, rel=0.01
    )


def test_a_file_may_take_its_terms_from_the_study(tmp_path):
    (tmp_path / "pipe.csv").write_text(f'wkt\n"{PIPE.wkt}"\n')
    keys = {"file": tmp_path / "pipe.csv"}
    assert value_of(
        cost_zones=keys | {"buffer_m": 50, "factor": 2}, crossable_lines=keys | {"cost": 7}
    ) == pytest.approx(1107, abs=0.1)
    with pytest.raises(gk.InputError, match=r"pipe.csv, row 2: line 1 has no cost"):
        study_of(crossable_lines=keys)


@pytest.mark.parametrize(
    ("factor", "fault"), [("", "has no factor"), (0, "has the factor 0"), (-2, "has the factor -2")]
)
def test_a_bad_factor_is_refused_by_feature(tmp_path, factor, fault):
    (tmp_path / "z.csv").write_text(
        f'name,factor,wkt\nsand,2,"{BAND.wkt}"\nrock,{factor},"{BAND.wkt}"\n'
    )
    with pytest.raises(gk.InputError, match=rf"z.csv, row 3, column 'factor': rock {fault}"):
        study_of(cost_zones=tmp_path / "z.csv")
    if factor != "":
        with pytest.raises(gk.InputError, match=rf"the cell at \(500405, 5698005\) {fault}"):
            study_of(cost_zones=write_raster(tmp_path / "a.tif", factor))


def test_a_pattern_that_is_incomplete_or_misspelt_is_refused():
    with pytest.raises(gk.InputError, match="moorings: give lines and radius_m"):
        study_of(moorings={"lines": 3})
    with pytest.raises(gk.InputError, match="Did you mean 'radius_m'"):
        study_of(moorings={"lines": 3, "radius": 400})
