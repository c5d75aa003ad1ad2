"""A seabed from a grid, from soundings or from depth contours."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from geo.bathymetry.grids import MAX_CELLS, Window, read_netcdf, read_raster
from geo.bathymetry.request import Request
from geo.crs import is_geographic, longitudes_near, reproject
from geo.errors import GeoError
from geo.files import first_bytes
from geo.layers.coordinates import WKT, layer_of, points_of
from geo.layers.layer import Layer
from geo.seabed.surface import Seabed
from geo.seabed.surveyed import GridSeabed, ScatteredSeabed
from geo.tables.table import Table
from geo.units import VALUE_COLUMNS, without_placeholders

MAX_SOUNDINGS = 100_000

_CONTOUR_STEP_M = 100
_NETCDF = "netCDF"
_FORMATS = {
    **dict.fromkeys((b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"), "GTiff"),
    **dict.fromkeys((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"), _NETCDF),
    **dict.fromkeys((b"ncol", b"NCOL"), "AAIGrid"),
}


def is_grid(path: Path) -> bool:
    """True if the file's content is for `read_grid`."""
    return first_bytes(path, 4) in _FORMATS


def read_grid(path: Path, request: Request) -> Seabed:
    """The part of a GeoTIFF, NetCDF file or ESRI ASCII grid that lies under the site."""
    driver = _FORMATS[first_bytes(path, 4)]
    window = read_netcdf(path, request) if driver == _NETCDF else read_raster(path, driver, request)
    return _gridded(window, request)


def seabed_of_features(found: Layer | Table, request: Request, stated: str | None) -> Seabed:
    """Soundings or contours. The depth is a column, or else the geometry's third coordinate."""
    if isinstance(found, Table) and found.find(*WKT):
        found = layer_of(found)
    table = found.table if isinstance(found, Layer) else found
    header = table.require(request.variable) if request.variable else table.find(*VALUE_COLUMNS)
    if header is None and isinstance(found, Layer) and not shapely.has_z(found.shapes).any():
        header = _named_by_depth(table)
    if header is None and isinstance(found, Table):
        header = table.require("depth")
    values = None if header is None else table.numbers(header, np.nan)
    if isinstance(found, Table):
        xy, in_degrees = points_of(found, prefer_degrees=not (stated or request.fallback_crs))
        crs = request.source_crs(table.name, stated, in_degrees, xy)
        # XYZ files come with northing or latitude first too.
        if not request.is_within(xy, crs) and request.is_within(xy[:, ::-1], crs):
            xy = xy[:, ::-1]
    else:
        if not len(found.xy):
            raise GeoError(f"{table.name}: no feature has a geometry. Give points or lines.")
        crs = request.source_crs(table.name, found.crs or stated, found.in_degrees, found.xy)
        if found.dimensions().max() > 0:
            found, crs = _along_contours(found, crs, request), request.crs
        points, owner = shapely.get_coordinates(found.shapes, include_z=True, return_index=True)
        xy, values = points[:, :2], None if values is None else values[owner]
        values = points[:, 2] if values is None else values
    assert values is not None
    label = header or ""
    if window := _as_grid(xy, values, crs, label, request):
        return _gridded(window, request)
    values = without_placeholders(values, request.unit or label, request.no_data)
    return _scattered(table.name, reproject(xy, crs, request.crs), values, crs, label, request)


def _named_by_depth(table: Table) -> str:
    """KML contours often carry their depth as their name."""
    header = table.find("name")
    named = header and all(text.lstrip("-")[:1].isdigit() for text in table.texts(header))
    return header if header and named else table.require("depth")


def _along_contours(layer: Layer, crs: str, request: Request) -> Layer:
    """The lines in the site's CRS, with enough vertices for triangles to follow them."""
    shapes = shapely.transform(
        layer.shapes,
        lambda xyz: np.column_stack([reproject(xyz[:, :2], crs, request.crs), xyz[:, 2]]),
        include_z=True,
    )
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    step_m = max(_CONTOUR_STEP_M, np.nansum(shapely.length(shapes)) / (5 * MAX_SOUNDINGS))
    return replace(layer, shapes=shapely.segmentize(shapes, step_m))


def _as_grid(
    xy: np.ndarray, values: np.ndarray, crs: str, label: str, request: Request
) -> Window | None:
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
    return Window(x, y, cells, crs, label, label)


def _gridded(window: Window, request: Request) -> Seabed:
    values = without_placeholders(window.values, request.unit or window.unit, request.no_data)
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
