"""How steep the seabed is."""

from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from geo.geometry.polylines import linestrings
from geo.seabed.surface import Seabed

_MOST_CELLS_ACROSS, _USUAL_CELL_M, _MARGIN_M = 1500, 20.0, 3000
_CORNERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)]) / 2


def steep_ground(seabed: Seabed, xy: np.ndarray, limit_deg: float) -> np.ndarray:
    """Polygons of the ground round the points `xy` that is steeper than the limit."""
    low = np.floor((xy.min(axis=0) - _MARGIN_M) / 1000)
    high = np.ceil((xy.max(axis=0) + _MARGIN_M) / 1000)
    contour: Any = _steep_within if isinstance(seabed, Hashable) else _steep_within.__wrapped__
    return contour(seabed, (*(1000 * low), *(1000 * high)), limit_deg)


def steepest_deg(seabed: Seabed, routes: Sequence[np.ndarray]) -> np.ndarray:
    """The steepest ground under each route, in any direction."""
    cell_m = _cell_m(seabed)
    points, route = shapely.get_coordinates(
        shapely.segmentize(linestrings(routes), cell_m), return_index=True
    )
    depths_m = (seabed.depths_m(points + cell_m * corner) for corner in _CORNERS)
    steepest = np.zeros(len(routes))
    np.maximum.at(steepest, route, _slope_deg(*depths_m, cell_m=cell_m))
    return steepest


@lru_cache(maxsize=2)
def _steep_within(seabed: Seabed, bounds: tuple[float, ...], limit_deg: float) -> np.ndarray:
    from contourpy import contour_generator

    west, south, east, north = bounds
    cell_m = max(_cell_m(seabed), max(east - west, north - south) / _MOST_CELLS_ACROSS)
    x, y = (
        cell_m * np.arange(low // cell_m, high // cell_m + 1)
        for low, high in ((west, east), (south, north))
    )
    depth_m = seabed.depths_m(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(
        len(y), -1
    )
    slope_deg = _slope_deg(
        depth_m[:-1, :-1], depth_m[:-1, 1:], depth_m[1:, :-1], depth_m[1:, 1:], cell_m=cell_m
    )
    contours = contour_generator(
        x[:-1] + cell_m / 2, y[:-1] + cell_m / 2, slope_deg, fill_type="OuterOffset"
    )
    outlines = (
        np.split(points, offsets[1:-1])
        for points, offsets in zip(*contours.filled(limit_deg, 91), strict=True)
    )
    areas = [
        shapely.Polygon(outer, [hole for hole in holes if len(hole) > 3])
        for outer, *holes in outlines
        if len(outer) > 3
    ]
    # Fewer corners make routing quick. The polygons are grown by what that could cut off.
    simpler = shapely.simplify(shapely.make_valid(areas, method="structure"), cell_m / 5)
    return shapely.get_parts(
        shapely.union_all(shapely.buffer(simpler, cell_m / 5, join_style="mitre", mitre_limit=1.5))
    )


def _slope_deg(*corners: np.ndarray, cell_m: float) -> np.ndarray:
    """From the depths at a square's south-west, south-east, north-west and north-east corners."""
    sw, se, nw, ne = corners
    return np.nan_to_num(
        np.degrees(np.arctan(np.hypot(se + ne - sw - nw, nw + ne - sw - se) / (2 * cell_m)))
    )


def _cell_m(seabed: Seabed) -> float:
    return float(getattr(seabed, "step_m", _USUAL_CELL_M))
