"""Routes as arrays of points, one row per point."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

CHORD_M = 50


def packed(routes: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """All points in one array, and where each route starts in it (plus the end of the last)."""
    starts = np.cumsum([0, *map(len, routes)])
    points = np.concatenate(routes).astype(float) if len(routes) else np.empty((0, 2))
    return points, starts


def lengths_m(routes: Sequence[np.ndarray]) -> np.ndarray:
    """Each route's length in plan."""
    points, starts = packed(routes)
    owner = np.repeat(np.arange(len(routes)), np.diff(starts))
    within = owner[1:] == owner[:-1]
    steps_m = np.hypot(*np.diff(points, axis=0).T)
    return np.bincount(owner[1:][within], steps_m[within], len(routes)).astype(float)


def legs(routes: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The straight pieces of all routes, in order: their starts, their ends and their routes."""
    points, starts = packed(routes)
    owner = np.repeat(np.arange(len(routes)), np.diff(starts))
    first = np.flatnonzero(owner[1:] == owner[:-1])
    return points[first], points[first + 1], owner[first]


def linestrings(routes: Sequence[np.ndarray]) -> np.ndarray:
    """The routes as an array of shapely lines."""
    if not len(routes):
        return np.empty(0, dtype=object)
    points, starts = packed(routes)
    return shapely.linestrings(points, indices=np.repeat(np.arange(len(routes)), np.diff(starts)))


def as_complex(xy: np.ndarray) -> np.ndarray:
    """Points as `x + iy`, which makes vector algebra short and lets points be sorted."""
    return xy[..., 0] + 1j * xy[..., 1]


def cross(first: Any, second: Any) -> np.ndarray:
    """The cross product of complex vectors: positive where `second` points left of `first`."""
    return first.real * second.imag - first.imag * second.real


def as_points(places: np.ndarray) -> np.ndarray:
    """Complex numbers as rows of x and y."""
    return np.stack([places.real, places.imag], axis=-1)


def leaving(routes: Sequence[np.ndarray]) -> np.ndarray:
    """Route x end: its direction there, as the complex chord to its point `CHORD_M` further on."""
    if not len(routes):
        return np.empty((0, 2), complex)
    length_m, tips = lengths_m(routes), np.array([route[[0, -1]] for route in routes])
    along_m = np.column_stack([np.minimum(length_m, CHORD_M), (length_m - CHORD_M).clip(0)])
    ahead = shapely.line_interpolate_point(linestrings(routes)[:, None], along_m)
    return as_complex(shapely.get_coordinates(ahead).reshape(-1, 2, 2) - tips)
