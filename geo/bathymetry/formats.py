"""A seabed from a grid, from soundings, from depth contours or from depth bands."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from geo.bathymetry.grids import MAX_CELLS, Window
from geo.bathymetry.netcdf import read_netcdf
from geo.bathymetry.rasters import ASCII_GRID_START, read_ascii_grid, read_raster
from geo.bathymetry.request import Request
from geo.crs import is_geographic, longitudes_near, reproject, scale_into
from geo.errors import GeoError
from geo.files import first_bytes
from geo.layers.coordinates import layer_of, points_of, wkt_column
from geo.layers.layer import Layer
from geo.layers.reprojection import reproject_shapes
from geo.seabed.banded import BandedSeabed
from geo.seabed.surface import Seabed
from geo.seabed.surveyed import GridSeabed, ScatteredSeabed
from geo.tables.table import Table
from geo.units import VALUE_COLUMNS, header_unit_m

MAX_SOUNDINGS = 100_000

_CONTOUR_STEP_M = 100
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_BAND_LIMITS = (
    ("drval1", "depth min", "min depth", "depth from"),
    ("drval2", "depth max", "max depth", "depth to"),
)


def is_grid(path: Path) -> bool:
    """True if the file's content is for `read_grid`."""
    start = first_bytes(path, 400)
    return start.startswith((*_TIFF_MARKS, *_NETCDF_MARKS)) or bool(ASCII_GRID_START.match(start))


def read_grid(path: Path, request: Request) -> Seabed:
    """The part of a GeoTIFF, NetCDF file or ESRI ASCII grid that lies under the site."""
    return _gridded(str(path), read_window(path, request), request)


def read_window(path: Path, request: Request) -> Window:
    start = first_bytes(path)
    if start.startswith(_TIFF_MARKS):
        return read_raster(path, "GTiff", request, str(path))
    return (read_netcdf if start.startswith(_NETCDF_MARKS) else read_ascii_grid)(path, request)


def seabed_of_features(found: Layer | Table, request: Request, stated: str | None) -> Seabed:
    """Soundings, contours or bands. The depth is a column, or else the third coordinate."""
    if isinstance(found, Table) and wkt_column(found):
        found = layer_of(found)
    table = found.table if isinstance(found, Layer) else found
    label, values = _values(found, request)
    vertical_m = None
    if isinstance(found, Layer):
        stated, vertical_m = found.crs or stated, found.vertical_unit_m
    unit_m = request.unit_m(partial(header_unit_m, label, table.name), stated, vertical_m)
    if isinstance(found, Table):
        xy, crs = _soundings(found, request, stated)
    else:
        if not len(found.xy):
            raise GeoError(f"{table.name}: no feature has a geometry. Give points or lines.")
        crs = request.source_crs(table.name, stated, found.in_degrees, found.xy)
        found = found.in_units_of(crs)
        if found.dimensions().max() > 0:
            found, crs = _in_site_crs(found, crs, request), request.crs
            if values is None:
                values = _levels_of_areas(found)
            if values is not None and (is_area := found.dimensions() == 2).any():
                if not np.isin(found.dimensions(), (0, 1)).any():
                    values = request.in_metres(table.name, values, unit_m, label)
                    return _banded(table.name, found.shapes, values, label, request)
                request.warnings.append(
                    f"{table.name}: its points and lines give the depths, and its polygons are "
                    "left out. To use those, save them as a layer of their own."
                )
                found, values = found.select(~is_area), values[~is_area]
            found = _along_contours(found)
        points, owner = shapely.get_coordinates(found.shapes, include_z=True, return_index=True)
        xy, values = points[:, :2], points[:, 2] if values is None else values[owner]
    assert values is not None
    if lattice := _as_grid(xy, values, crs, request):
        return _gridded(table.name, Window(*lattice, crs, label, unit_m), request)
    values = request.in_metres(table.name, values, unit_m, label)
    return _scattered(table.name, reproject(xy, crs, request.crs), values, crs, label, request)


def _values(found: Layer | Table, request: Request) -> tuple[str, np.ndarray | None]:
    """The header and the numbers of the depths, or neither if the geometry holds them."""
    table = found.table if isinstance(found, Layer) else found
    header = table.named(request.variable) if request.variable else table.find(*VALUE_COLUMNS)
    if header is None:
        low, high = (table.find(*names) for names in _BAND_LIMITS)
        if low and high:
            return low, (table.numbers(low, np.nan) + table.numbers(high, np.nan)) / 2
        if isinstance(found, Layer) and shapely.has_z(found.shapes).any():
            return "", None
        header = _named_by_depth(table) if isinstance(found, Layer) else table.require("depth")
    return header, table.numbers(header, np.nan)


def _soundings(table: Table, request: Request, stated: str | None) -> tuple[np.ndarray, str]:
    points = points_of(table, prefer_degrees=not (stated or request.fallback_crs))
    in_metres = points.xy * (points.unit_m or 1)
    crs = request.source_crs(table.name, points.crs or stated, points.in_degrees, in_metres)
    xy = points.xy * scale_into(crs, points.unit_m)
    # XYZ files come with northing or latitude first too.
    is_swapped = not request.is_within(xy, crs) and request.is_within(xy[:, ::-1], crs)
    return xy[:, ::-1] if is_swapped else xy, crs


def _named_by_depth(table: Table) -> str:
    """KML contours often carry their depth as their name."""
    header = table.find("name")
    named = header and all(text.lstrip("-")[:1].isdigit() for text in table.texts(header))
    return header if header and named else table.require("depth")


def _in_site_crs(layer: Layer, crs: str, request: Request) -> Layer:
    shapes = reproject_shapes(layer.shapes, crs, request.crs)
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    return replace(layer, shapes=shapes)


def _along_contours(layer: Layer) -> Layer:
    """The lines with enough vertices for triangles to follow them."""
    step_m = max(_CONTOUR_STEP_M, np.nansum(shapely.length(layer.shapes)) / (5 * MAX_SOUNDINGS))
    return replace(layer, shapes=shapely.segmentize(layer.shapes, step_m))


def _levels_of_areas(layer: Layer) -> np.ndarray | None:
    """The third coordinate of each polygon if all are level, unlike the triangles of a mesh."""
    points, owner = shapely.get_coordinates(layer.shapes, include_z=True, return_index=True)
    levels = np.full(len(layer.shapes), np.nan)
    levels[owner] = points[:, 2]
    are_bands = (layer.dimensions()[owner] == 2).all() and (levels[owner] == points[:, 2]).all()
    return levels if are_bands else None


def _banded(
    name: str, areas: np.ndarray, values: np.ndarray, label: str, request: Request
) -> Seabed:
    areas = shapely.make_valid(shapely.force_2d(areas))
    near = shapely.intersects(areas, shapely.box(*request.bounds))
    if not near.any():
        raise request.missed(name, request.crs)
    areas, values = areas[near], values[near]
    at_nodes = values[shapely.STRtree(areas).nearest(shapely.points(request.nodes_xy))]
    return BandedSeabed(areas, values * request.sign(values, at_nodes, label))


def _as_grid(
    xy: np.ndarray, values: np.ndarray, crs: str, request: Request
) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """Soundings on a lattice are a grid, whose missing points are then known to be missing."""
    if is_geographic(crs):
        middle = longitudes_near(reproject(request.nodes_xy[:1], request.crs, crs)[0, 0], xy[0, 0])
        xy = np.column_stack([longitudes_near(xy[:, 0], middle), xy[:, 1]])
    (x, columns), (y, rows) = (np.unique(axis, return_inverse=True) for axis in xy.T)
    if min(len(x), len(y)) < 2 or len(x) * len(y) > min(3 * len(xy), MAX_CELLS):
        return None
    is_even = all(np.ptp(np.diff(axis)) < 0.1 * np.diff(axis).min() for axis in (x, y))
    if len(xy) < len(x) * len(y) and not (is_even and len(xy) > 20):
        return None
    cells = np.full((len(y), len(x)), np.nan)
    cells[rows, columns] = values
    return x, y, cells


def _gridded(name: str, window: Window, request: Request) -> Seabed:
    values = request.in_metres(name, window.values, window.unit_m, window.label)
    seabed = GridSeabed(window.x, window.y, values, window.crs, request.crs)
    if window.positive in ("up", "down") and not request.positive:
        request = replace(request, positive=window.positive)
    depths_m = values * request.sign(values, seabed.depths_m(request.nodes_xy), window.label)
    return replace(seabed, values=np.where(depths_m > 0, depths_m, np.nan))


def _scattered(
    name: str, xy: np.ndarray, values: np.ndarray, crs: str, label: str, request: Request
) -> Seabed:
    usable = np.isfinite(xy).all(axis=1)
    xy, values = xy[usable], values[usable]
    low, high = np.reshape(request.bounds, (2, 2))
    if not len(xy) or (xy.max(axis=0) < low).any() or (xy.min(axis=0) > high).any():
        raise request.missed(name, crs)
    # The soundings round the window stay, as a sparse survey may have few within it.
    beyond_m = np.maximum(low - xy, xy - high).max(axis=1)
    reach_m = np.sort(beyond_m)[min((beyond_m <= 0).sum() + 5000, len(xy) - 1)]
    xy, values = _thinned(xy[beyond_m <= reach_m], values[beyond_m <= reach_m])
    if np.linalg.matrix_rank(xy - xy[0], tol=1.0) < 2:
        raise GeoError(f"{name}: the depths lie on one line. Give some on all sides of the site.")
    from scipy.spatial import KDTree

    at_nodes = values[KDTree(xy).query(request.nodes_xy)[1]]
    return ScatteredSeabed(xy, values * request.sign(values, at_nodes, label))


def _thinned(xy: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One sounding from each cell of a lattice, where there are too many to triangulate."""
    cell_m = max(np.sqrt(np.ptp(xy, axis=0).prod() / MAX_SOUNDINGS) / 2, 1.0)
    while len(xy) > MAX_SOUNDINGS:
        cells = (xy - xy.min(axis=0)) // cell_m
        _, kept = np.unique(cells[:, 0] * (cells[:, 1].max() + 1) + cells[:, 1], return_index=True)
        xy, values, cell_m = xy[kept], values[kept], cell_m * 1.5
    return xy, values
