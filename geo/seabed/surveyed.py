"""Seabeds interpolated from a grid or from scattered soundings."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geo.crs import is_geographic, longitudes_near, reproject
from geo.seabed.draping import draped_m

MIN_STEP_M = 10
MAX_STEP_M = 100

_ON_EDGE_M2 = 1e-4
_NEXT, _LAST = [1, 2, 0], [2, 0, 1]


@dataclass(frozen=True, eq=False)
class GridSeabed:
    """Bilinear between cell centres, in the grid's own CRS, so nothing is resampled.

    `x` and `y` rise, and `values` has a row for each `y`. A point has no depth if its own cell
    has none; otherwise neighbours without one are left out.
    """

    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    grid_crs: str
    crs: str

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        x, y = reproject(np.reshape(xy, (-1, 2)).astype(float), self.crs, self.grid_crs).T
        if self._in_degrees:
            x = longitudes_near(x, self.x.mean())
        (column, right), (row, up) = _between(self.x, x), _between(self.y, y)
        total, weights = np.zeros(len(x)), np.zeros(len(x))
        for above, weight_y in ((0, 1 - up), (1, up)):
            for beside, weight_x in ((0, 1 - right), (1, right)):
                corner = self.values[row + above, column + beside]
                weight = np.where(np.isnan(corner), 0, weight_x * weight_y)
                total += weight * np.nan_to_num(corner)
                weights += weight
        own = self.values[row + (up > 0.5), column + (right > 0.5)]
        return total / np.where(np.isnan(own), np.nan, weights)

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        return draped_m(routes, self.depths_m, self.step_m)

    def filler_m(self) -> float | None:
        """A depth that looks like padding round a survey: common, and far below all the rest."""
        depths_m = self.values[np.isfinite(self.values)]
        deepest_m = depths_m.max(initial=0)
        rest_m = depths_m[depths_m < deepest_m]
        is_common = len(rest_m) < 0.95 * len(depths_m)
        is_apart = len(np.unique(rest_m[:: len(rest_m) // 1000 + 1])) > 5 and (
            deepest_m > 1.25 * rest_m.max()
        )
        return float(deepest_m) if is_common and is_apart else None

    @cached_property
    def _in_degrees(self) -> bool:
        return is_geographic(self.grid_crs)

    @cached_property
    def step_m(self) -> float:
        """Half a cell, so that no cell is stepped over."""
        x, y = self.x[len(self.x) // 2 - 1 :][:2], self.y[len(self.y) // 2 - 1 :][:2]
        corners = reproject(np.column_stack([x[[0, 1, 0]], y[[0, 0, 1]]]), self.grid_crs, self.crs)
        cell_m = np.hypot(*(corners[1:] - corners[0]).T).min()
        return float(np.clip(cell_m / 2, MIN_STEP_M, MAX_STEP_M))


def _between(axis: np.ndarray, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The centre before each place and the share of the way to the next; NaN off the grid."""
    before = (np.searchsorted(axis, places) - 1).clip(0, len(axis) - 2)
    share = (places - axis[before]) / (axis[before + 1] - axis[before])
    return before, np.where(np.abs(share - 0.5) <= 1, share.clip(0, 1), np.nan)


@dataclass(frozen=True, eq=False)
class ScatteredSeabed:
    """Linear over the triangles between soundings, and without a depth beyond their hull."""

    xy: np.ndarray
    values: np.ndarray

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        depths_m = self._interpolated(np.reshape(xy, (-1, 2)) - self.xy[0])
        return np.where(depths_m > 0, depths_m, np.nan)

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        return draped_m(routes, self.depths_m, self.step_m)

    @cached_property
    def step_m(self) -> float:
        """Half the distance between soundings."""
        spacing_m = np.sqrt(np.ptp(self.xy, axis=0).prod() / len(self.xy))
        return float(np.clip(spacing_m / 2, MIN_STEP_M, MAX_STEP_M))

    @cached_property
    def _mesh(self) -> tuple[Any, Any]:
        from scipy.spatial import Delaunay, KDTree

        # Qhull loses points to rounding when they are millions of metres from the origin.
        return Delaunay(self.xy - self.xy[0]), KDTree(self.xy - self.xy[0])

    def _interpolated(self, xy: np.ndarray) -> np.ndarray:
        """Walk from each point's nearest sounding to its triangle.

        SciPy's interpolator first inverts every triangle, which takes many seconds for a survey.
        """
        mesh, tree = self._mesh
        found = np.full(len(xy), np.nan)
        walking, nearest = np.arange(len(xy)), tree.query(xy)[1]
        triangle = mesh.vertex_to_simplex[nearest]
        for _ in range(len(mesh.simplices)):
            corners = mesh.simplices[triangle]
            x, y = np.moveaxis(mesh.points[corners] - xy[walking, None], 2, 0)
            areas = x[:, _NEXT] * y[:, _LAST] - x[:, _LAST] * y[:, _NEXT]
            inside = areas.min(axis=1) >= -_ON_EDGE_M2
            total = areas[inside].sum(axis=1)
            weighted = (areas[inside] * self.values[corners[inside]]).sum(axis=1)
            fallback = self.values[nearest[walking[inside]]].astype(float)
            found[walking[inside]] = np.divide(weighted, total, fallback, where=total > _ON_EDGE_M2)
            triangle = np.where(inside, -1, mesh.neighbors[triangle, areas.argmin(axis=1)])
            walking, triangle = walking[triangle >= 0], triangle[triangle >= 0]
            if not len(walking):
                break
        return found
