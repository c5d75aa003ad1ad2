"""Depths in a GeoTIFF or an ESRI ASCII grid, through GDAL."""

import re
import shutil
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from geo.bathymetry.grids import MAX_AXIS, Window, corners, cut
from geo.bathymetry.request import Request
from geo.errors import GeoError
from geo.files import first_bytes, sidecars
from geo.tables.table import column_key, keys_of
from geo.units import DEPTH_COLUMNS, mentioned_unit_m, stated_unit_m

ASCII_GRID_START = re.compile(
    rb"((?:\xef\xbb\xbf)?\s*)(?:ncols|nrows|[xy]llc(?:orner|enter)|cellsize)\s+[-+.\d]", re.I
)

_BAND_KEYS = frozenset(map(column_key, (*DEPTH_COLUMNS, "elevation", "bathymetry")))


def read_ascii_grid(path: Path, request: Request) -> Window:
    """GDAL takes the keywords in any case, but nothing before the first of them."""
    start = ASCII_GRID_START.match(first_bytes(path, 400))
    if not (start and start[1]):
        return read_raster(path, "AAIGrid", request, str(path))
    with TemporaryDirectory() as folder:
        copy = Path(folder, "grid.asc")
        with path.open("rb") as source, copy.open("wb") as target:
            source.seek(start.end(1))
            shutil.copyfileobj(source, target)
        for sidecar in sidecars(path):
            shutil.copyfile(sidecar, copy.with_suffix(".prj"))
        return read_raster(copy, "AAIGrid", request, str(path))


def read_raster(path: Path, driver: str, request: Request, name: str) -> Window:
    """One band of the file called `name`. The driver is fixed, so it is never a VRT."""
    import rasterio

    try:
        with warnings.catch_warnings(action="ignore"):
            with rasterio.open(path.absolute(), driver=driver) as about:
                grid, stated, no_data = about.transform, about.crs, about.nodata
            # Overviews and masks beside a file are opened with any driver, so they are hidden.
            with (
                rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR", GDAL_PAM_ENABLED="NO"),
                rasterio.open(path.absolute(), driver=driver) as raster,
            ):
                return _raster_window(name, raster, grid, stated, no_data, request)
    except rasterio.errors.RasterioError as error:
        raise GeoError(f"{name}: the grid cannot be read ({error}). Export it again.") from None


def _raster_window(
    name: str, raster: Any, grid: Any, stated: Any, no_data: float | None, request: Request
) -> Window:
    if raster.tags(ns="OVERVIEWS"):
        raise GeoError(f"{name}: it links to another file. Export it as a plain GeoTIFF.")
    if grid.is_identity or grid.b or grid.d or max(raster.shape) > MAX_AXIS:
        raise GeoError(
            f"{name}: the grid is rotated, too wide, or not georeferenced. "
            "Warp it to a north-up GeoTIFF."
        )
    band = _band(name, raster, request)

    def read(rows: slice, columns: slice) -> np.ndarray:
        spans = (rows.start, rows.stop), (columns.start, columns.stop)
        shape = tuple(len(range(part.start, part.stop, part.step)) for part in (rows, columns))
        cells = raster.read(band, window=spans, out_shape=shape, masked=True)
        cells = cells if no_data is None else np.ma.masked_equal(cells, no_data)
        return cells.astype("float32") * raster.scales[band - 1] + raster.offsets[band - 1]

    x = grid.c + grid.a * (np.arange(raster.width) + 0.5)
    y = grid.f + grid.e * (np.arange(raster.height) + 0.5)
    crs = request.source_crs(name, stated, False, corners(x, y))
    label, unit = raster.descriptions[band - 1] or "", raster.units[band - 1] or ""
    unit = unit or next((v for k, v in raster.tags(band).items() if k.lower() == "units"), "")
    unit_m = request.unit_m(
        lambda fix: stated_unit_m(unit, name, fix) or mentioned_unit_m(label), stated
    )
    return Window(*cut(name, x, y, read, crs, request), crs, label, unit_m)


def _band(name: str, raster: Any, request: Request) -> int:
    """The band asked for, else the first that is named like a depth, else the first."""
    if request.variable:
        if request.variable not in map(str, raster.indexes):
            raise GeoError(
                f"{name}: there is no band {request.variable}. Give 1 to {raster.count}."
            )
        return int(request.variable)
    is_coloured = raster.count > 2 or raster.colorinterp[0].name == "palette"
    if is_coloured and raster.dtypes[0] == "uint8":
        raise GeoError(f"{name}: this is a picture, not depths. Export the raw data instead.")
    labels = zip(raster.indexes, raster.descriptions, strict=True)
    named = [band for band, label in labels if _BAND_KEYS.intersection(keys_of(label or ""))]
    if raster.count > 1 and len(named) != 1:
        request.warnings.append(
            f"{name}: it has {raster.count} bands, and band {(named or [1])[0]} was read. "
            "Choose one, as in depth: {file: NAME, variable: 1}."
        )
    return (named or [1])[0]
