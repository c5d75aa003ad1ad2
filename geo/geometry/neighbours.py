"""Which points are neighbours, as rows of index pairs."""

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, cross

# A triangle with a wider angle is a sliver: its long side merely runs past its third corner.
_SLIVER_ANGLE = np.radians(150)
_ROWS_PER_BATCH = 256


def nearest(xy: np.ndarray, others: np.ndarray, count: int) -> np.ndarray:
    """Pairs of each point and its `count` nearest `others`, ties included."""
    found = [np.empty((0, 2), np.int64)]
    last = min(count, len(others)) - 1
    for low in range(0, len(xy) if len(others) else 0, _ROWS_PER_BATCH):
        x, y = xy[low : low + _ROWS_PER_BATCH].T
        squared = (x[:, None] - others[:, 0]) ** 2 + (y[:, None] - others[:, 1]) ** 2
        limit = np.partition(squared, last, axis=1)[:, last, None]
        found.append(np.argwhere(squared <= limit * (1 + 1e-9)) + np.array([low, 0]))
    return np.concatenate(found)


def delaunay_pairs(xy: np.ndarray) -> np.ndarray:
    """The sides of the Delaunay triangles and their flips, without the long sides of slivers.

    A flip is the other diagonal of two triangles that form a convex quadrilateral. A pair may
    come twice. Points on one line give the pairs of consecutive points.
    """
    xy = xy - xy.mean(axis=0)
    points = as_complex(xy)
    order = np.argsort(points)
    triangles = shapely.get_parts(shapely.delaunay_triangles(shapely.multipoints(xy)))
    if not len(triangles):
        return np.column_stack([order[:-1], order[1:]])
    corners = as_complex(shapely.get_coordinates(triangles)).reshape(-1, 4)[:, :3]
    corners = order[np.searchsorted(points[order], corners)]

    # One row for each side of each triangle: its two ends and the corner opposite.
    apex = corners.ravel()
    ends = np.sort([np.roll(corners, 1, axis=1).ravel(), np.roll(corners, 2, axis=1).ravel()], 0)
    arms = points[ends] - points[apex]
    wide = np.abs(np.angle(arms[0] * arms[1].conj())) > _SLIVER_ANGLE
    keys = ends[0] * len(xy) + ends[1]
    kept = ~np.isin(keys, keys[wide])

    sound = np.flatnonzero(np.repeat(kept.reshape(-1, 3).all(axis=1), 3))
    sound = sound[np.argsort(keys[sound], kind="stable")]
    shared = keys[sound[1:]] == keys[sound[:-1]]
    one, other = sound[:-1][shared], sound[1:][shared]
    diagonal = points[apex[other]] - points[apex[one]]
    convex = cross(diagonal, arms[0, one]) * cross(diagonal, arms[1, one]) < 0
    return np.concatenate([ends.T[kept], np.column_stack([apex[one], apex[other]])[convex]])
