"""The window of a GeoTIFF, an ESRI ASCII grid or a NetCDF file that lies under a site."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geo.bathymetry.request import Request
from geo.crs import is_geographic, longitudes_near, stated_crs
from geo.errors import GeoError
from geo.layers.coordinates import LAT, LON, X, Y
from geo.tables.table import column_key
from geo.units import VALUE_COLUMNS

MAX_CELLS = 16_000_000
MAX_AXIS = 5_000_000


@dataclass(frozen=True, eq=False)
class Window:
    """Values as the file has them, with a row for each `y`. `label` is what they are called."""

    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    crs: str
    label: str
    unit: str
    positive: str | None = None


def read_raster(path: Path, driver: str, request: Request) -> Window:
    """Band 1, or the band that `variable` numbers. The driver is fixed, so it is never a VRT."""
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
                return _raster_window(str(path), raster, grid, stated, no_data, request)
    except rasterio.errors.RasterioError as error:
        raise GeoError(f"{path}: the grid cannot be read ({error}). Export it again.") from None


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
    if request.variable is None and raster.count > 2 and raster.dtypes[0] == "uint8":
        raise GeoError(f"{name}: this is a picture, not depths. Export the raw data instead.")
    bands = [str(index) for index in raster.indexes]
    if (request.variable or "1") not in bands:
        raise GeoError(f"{name}: there is no band {request.variable}. Give 1 to {raster.count}.")
    band = int(request.variable or 1)

    def read(rows: slice, columns: slice) -> np.ndarray:
        spans = (rows.start, rows.stop), (columns.start, columns.stop)
        shape = tuple(len(range(part.start, part.stop, part.step)) for part in (rows, columns))
        cells = raster.read(band, window=spans, out_shape=shape, masked=True)
        cells = cells if no_data is None else np.ma.masked_equal(cells, no_data)
        return cells.astype("float32") * raster.scales[band - 1] + raster.offsets[band - 1]

    x = grid.c + grid.a * (np.arange(raster.width) + 0.5)
    y = grid.f + grid.e * (np.arange(raster.height) + 0.5)
    crs = request.source_crs(name, stated_crs(stated), False, _corners(x, y))
    label, unit = raster.descriptions[band - 1] or "", raster.units[band - 1] or ""
    return Window(*_cut(name, x, y, read, crs, request), crs, label, unit)


def open_netcdf(path: Path) -> Any:
    """A NetCDF dataset. The library takes a URL too, so it is given an absolute local path."""
    with warnings.catch_warnings(action="ignore"):
        import netCDF4

    try:
        return netCDF4.Dataset(path.absolute())
    except OSError as error:
        raise GeoError(f"{path}: this is not sound NetCDF ({error.strerror}).") from None


def read_netcdf(path: Path, request: Request) -> Window:
    """The variable asked for, else the one named like a depth, else the only grid."""
    with open_netcdf(path) as data:
        variable = _depth_variable(str(path), data, request.variable)
        axes = {_axis_of(data, dimension): dimension for dimension in variable.dimensions}
        if not {"x", "y"} <= axes.keys():
            raise GeoError(
                f"{path}: {variable.name} has the dimensions {', '.join(variable.dimensions)}, "
                "not coordinates x and y or lon and lat. Export it as a GeoTIFF or as XYZ."
            )
        along_x, along_y = data[axes["x"]], data[axes["y"]]
        if max(along_x.size, along_y.size) > MAX_AXIS:
            raise GeoError(f"{path}: a grid may be {MAX_AXIS:,} cells across. Clip it.")
        x, y = (
            np.ma.filled(axis[:].astype(float), np.nan) * (1000 if _units(axis) == "km" else 1)
            for axis in (along_x, along_y)
        )

        def read(rows: slice, columns: slice) -> np.ndarray:
            parts = {axes["x"]: columns, axes["y"]: rows}
            try:
                cells = variable[tuple(parts.get(name, 0) for name in variable.dimensions)]
            except (OSError, RuntimeError) as error:
                raise GeoError(f"{path}: the file is damaged ({error}). Export it again.") from None
            x_first = variable.dimensions.index(axes["x"]) < variable.dimensions.index(axes["y"])
            return cells.T if x_first else cells

        in_degrees = column_key(along_x.name) in map(column_key, LON) or "degree" in _units(along_x)
        crs = request.source_crs(str(path), _netcdf_crs(data, variable), in_degrees, _corners(x, y))
        label = f"{variable.name} {getattr(variable, 'standard_name', '')}"
        positive = str(getattr(variable, "positive", "")).lower() or None
        return Window(
            *_cut(str(path), x, y, read, crs, request), crs, label, _units(variable), positive
        )


def _units(variable: Any) -> str:
    return str(getattr(variable, "units", "")).casefold()


def _depth_variable(name: str, data: Any, asked: str | None) -> Any:
    grids = [key for key, variable in data.variables.items() if variable.ndim >= 2]
    by_key = {column_key(key): key for key in grids}
    for wanted in [asked] if asked else VALUE_COLUMNS:
        if column_key(wanted) in by_key:
            return data[by_key[column_key(wanted)]]
    if len(grids) == 1 and not asked:
        return data[grids[0]]
    if not grids:
        raise GeoError(f"{name}: it holds no grid. Export the depths as a GeoTIFF or as XYZ.")
    raise GeoError(
        f"{name}: choose the variable that holds the depths among {', '.join(grids)}, "
        f"as in depth: {{file: NAME, variable: {grids[0]}}}."
    )


def _axis_of(data: Any, dimension: str) -> str | None:
    if dimension not in data.variables or data[dimension].ndim != 1:
        return None
    variable = data[dimension]
    words = [dimension, getattr(variable, "axis", ""), getattr(variable, "standard_name", "")]
    keys = {column_key(str(word).replace("projection", "")) for word in words}
    for axis, aliases in (("x", (*X, *LON)), ("y", (*Y, *LAT))):
        if not keys.isdisjoint(map(column_key, aliases)):
            return axis
    return None


def _netcdf_crs(data: Any, variable: Any) -> str | None:
    names = (getattr(variable, "grid_mapping", None), "crs", "spatial_ref")
    mappings = [data[name] for name in names if isinstance(name, str) and name in data.variables]
    for holder in (*mappings, variable, data):
        for key in ("crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "crs"):
            if key in holder.ncattrs():
                return stated_crs(holder.getncattr(key))
    for mapping in mappings:
        if "grid_mapping_name" in mapping.ncattrs():
            import pyproj

            try:
                return stated_crs(pyproj.CRS.from_cf(mapping.__dict__))
            except (KeyError, pyproj.exceptions.CRSError):
                return None
    return None


def _corners(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.column_stack([x[[0, -1]], y[[0, -1]]]) if len(x) and len(y) else np.zeros((1, 2))


def _cut(
    name: str,
    x: np.ndarray,
    y: np.ndarray,
    read: Callable[[slice, slice], np.ndarray],
    crs: str,
    request: Request,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells under the site on rising axes, thinned if there are too many."""
    if min(len(x), len(y)) < 2 or not np.isfinite([*_corners(x, y).flat, x.sum(), y.sum()]).all():
        raise GeoError(f"{name}: a grid needs two or more finite coordinates on each axis.")
    y = y[::-1] if request.flip_y else y
    low, high = request.window(crs, x.mean())
    if is_geographic(crs):
        x = longitudes_near(x, (low[0] + high[0]) / 2)
    columns, rows = (_covering(axis, low[at], high[at]) for at, axis in enumerate((x, y)))
    if min(len(columns), len(rows)) < 2:
        raise request.missed(name, crs)
    step = int(np.ceil(np.sqrt(len(columns) * len(rows) / MAX_CELLS)))

    def sliced(run: np.ndarray) -> slice:
        return slice(run[0], run[0] + max(len(run) // step * step, 1), step)

    # A window across the seam of a world-wide grid is two runs of columns.
    runs = [sliced(run) for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)]
    band = sliced(np.arange(rows[0], rows[-1] + 1))
    with np.errstate(over="ignore"):
        parts = [np.ma.filled(read(band, run).astype("float32"), np.nan) for run in runs]
    x, by_x = np.unique(np.concatenate([x[run] for run in runs]), return_index=True)
    y, by_y = np.unique(y[band], return_index=True)
    return x, y, np.hstack(parts)[np.ix_(by_y, by_x)]


def _covering(axis: np.ndarray, low: float, high: float) -> np.ndarray:
    cell = np.median(np.abs(np.diff(axis)))
    return np.flatnonzero((axis >= low - 2 * cell) & (axis <= high + 2 * cell))
