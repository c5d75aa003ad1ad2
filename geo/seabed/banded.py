"""A seabed of areas that each have one depth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geo.seabed.draping import draped_m

_STEP_M = 50
# Reprojection leaves hairline gaps between neighbouring areas.
_GAP_M = 1.0


@dataclass(frozen=True, eq=False)
class BandedSeabed:
    """A point has the depth of the smallest area that it lies in, and none outside them all."""

    areas: np.ndarray
    values: np.ndarray

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        points = shapely.points(np.reshape(xy, (-1, 2)).astype(float))
        order = np.lexsort((-self.values, shapely.area(self.areas)))
        rank = np.full(len(points), len(order))
        for predicate, distance_m in (("intersects", None), ("dwithin", _GAP_M)):
            left = np.flatnonzero(rank == len(order))
            tree = shapely.STRtree(points[left])
            area, point = tree.query(self.areas[order], predicate, distance_m)
            np.minimum.at(rank, left[point], area)
        depths_m = np.append(self.values[order], np.nan)[rank]
        return np.where(depths_m > 0, depths_m, np.nan)

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        return draped_m(routes, self.depths_m, _STEP_M)
