"""A raster of cost factors, from any file that a gridded bathymetry comes in."""

from pathlib import Path
from typing import Any

import numpy as np

from geo.bathymetry.formats import read_window
from geo.bathymetry.request import Request
from geo.crs import is_geographic, longitudes_near, reproject
from geo.errors import GeoError
from geo.ground.zones import CostRaster

_MOST_FACTOR, _MOST_CELLS_ACROSS = 1000, 4000


def read_factors(path: Path, request: Request) -> CostRaster:
    try:
        window = read_window(path, request)
    except GeoError as error:
        raise GeoError(
            str(error).replace("depth: {", "cost_zones: {").replace("depths", "factors")
        ) from None
    return raster_of(str(path), window.x, window.y, window.values, request, window.crs)


def raster_of(
    name: str, x: Any, y: Any, values: Any, request: Request, crs: str | None = None
) -> CostRaster:
    """`x` and `y` are the cells' centres, and a cell without a value counts as 1.

    A grid in another CRS, or an uneven one, is resampled to the nearest cell.
    """
    x, y, crs = np.asarray(x, float), np.asarray(y, float), crs or request.crs
    factors = np.ma.filled(np.ma.asarray(values).astype(np.float32), np.nan)
    if factors.shape != (y.size, x.size) or min(factors.shape) < 2:
        raise GeoError(
            f"{name}: give factors with a row for each y and a column for each x, 2 or more."
        )
    factors, x, y = factors[np.ix_(np.argsort(y), np.argsort(x))], np.sort(x), np.sort(y)
    factors[np.isnan(factors) | (factors == request.no_data)] = 1
    for row, column in np.argwhere((factors <= 0) | (factors > _MOST_FACTOR))[:1]:
        raise GeoError(
            f"{name}: the cell at ({x[column]:.7g}, {y[row]:.7g}) has the factor "
            f"{factors[row, column]:g}. "
            f"Give one above 0 and up to {_MOST_FACTOR}, or if that means no data, say so with "
            f"no_data."
        )
    steps = [np.diff(axis) for axis in (x, y)]
    if crs == request.crs and all(np.ptp(step) < 1e-3 * step.min() for step in steps):
        across_m, up_m = (float(step.mean()) for step in steps)
        return CostRaster((x[0] - across_m / 2, y[0] - up_m / 2), (across_m, up_m), factors)
    return _resampled(x, y, factors, crs, request)


def _resampled(
    x: np.ndarray, y: np.ndarray, factors: np.ndarray, crs: str, request: Request
) -> CostRaster:
    low, high = np.reshape(request.bounds, (2, 2))
    column, row = (len(x) - 1) // 2, (len(y) - 1) // 2
    corners = reproject(
        np.column_stack([x[column + np.array([0, 1, 0])], y[row + np.array([0, 0, 1])]]),
        crs,
        request.crs,
    )
    cell_m = max(
        np.hypot(*(corners[1:] - corners[0]).T).min() / 2, (high - low).max() / _MOST_CELLS_ACROSS
    )
    east, north = (
        np.arange(start + cell_m / 2, stop, cell_m) for start, stop in zip(low, high, strict=True)
    )
    resampled = np.ones((len(north), len(east)), np.float32)
    edges = [
        np.r_[
            1.5 * axis[0] - axis[1] / 2, (axis[1:] + axis[:-1]) / 2, 1.5 * axis[-1] - axis[-2] / 2
        ]
        for axis in (x, y)
    ]
    padded = np.pad(factors, 1, constant_values=1)
    for line, northing in zip(resampled, north, strict=True):
        there_x, there_y = reproject(
            np.column_stack([east, np.full(len(east), northing)]), request.crs, crs
        ).T
        there_x = longitudes_near(there_x, x.mean()) if is_geographic(crs) else there_x
        line[:] = padded[np.searchsorted(edges[1], there_y), np.searchsorted(edges[0], there_x)]
    return CostRaster((low[0], low[1]), (cell_m, cell_m), resampled)
