"""The mooring lines of floating platforms, and the water round them that a cable keeps out of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geo.geometry.polylines import CHORD_M, as_complex, leaving, linestrings
from geo.geometry.shapes import sectors
from geo.ground.lines import SLACK_DEG

_SLACK_M, _ARC_SIDES = 0.04, 4  # to a quarter of a circle


@dataclass(frozen=True, eq=False)
class MooringLines:
    """A route keeps `buffer_m` from each line. It leaves its own platform `min_angle_deg` or more
    from them, and keeps the buffer there beyond `reach_m`.
    """

    lines: Sequence[np.ndarray]  # each from its platform, if it has one
    platform: np.ndarray  # by line: the node, or -1
    buffer_m: float
    min_angle_deg: float

    @property
    def reach_m(self) -> float:
        return self.buffer_m / np.sin(np.radians(self.min_angle_deg))

    @cached_property
    def _shapes(self) -> np.ndarray:
        return linestrings(self.lines)

    @cached_property
    def _origins(self) -> np.ndarray:
        return np.array([line[0] for line in self.lines])

    @cached_property
    def _headings(self) -> np.ndarray:
        return leaving(self.lines)[:, 0]

    def keep_outs(self, ample: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Polygons, each one's line, and the node whose cables it does not hold for, or -1.

        A route outside `ample` ones is valid, and a valid route is outside the others.
        """
        radius_m = (
            self.buffer_m / np.cos(np.pi / 4 / _ARC_SIDES)
            if ample
            else self.buffer_m - 2 * _SLACK_M
        )
        strips = shapely.buffer(self._shapes, radius_m, quad_segs=_ARC_SIDES * (1 if ample else 2))
        owned = np.flatnonzero(self.platform >= 0)
        near = shapely.buffer(
            shapely.points(self._origins[owned]),
            self.reach_m * (1 if ample else 1.002),
            quad_segs=16,
        )
        own = shapely.difference(strips[owned], near)
        if ample:
            origins, radius_m = as_complex(self._origins[owned]), 1.02 * max(self.reach_m, CHORD_M)
            own = shapely.union(
                own, sectors(origins, self._headings[owned], self.min_angle_deg, radius_m)
            )
        exempt = np.append(self.platform, np.full(len(owned), -1))
        return np.append(strips, own), np.append(np.arange(len(strips)), owned), exempt

    def too_close(self, routes: Sequence[np.ndarray], pairs: np.ndarray) -> np.ndarray:
        """Rows of (route, line)."""
        shapes, least_m = linestrings(routes), self.buffer_m - _SLACK_M
        route, line = shapely.STRtree(self._shapes).query(shapes, "dwithin", max(least_m, 0))
        own = np.flatnonzero((pairs[route] == self.platform[line, None]).any(axis=1))
        near = shapely.buffer(shapely.points(self._origins[line[own]]), self.reach_m, quad_segs=64)
        beyond = shapely.difference(shapes[route[own]], near)
        is_clear = ~(shapely.distance(beyond, self._shapes[line[own]]) < least_m)
        return np.delete(np.column_stack([route, line]), own[is_clear], axis=0)

    def too_sharp(self, routes: Sequence[np.ndarray], pairs: np.ndarray) -> np.ndarray:
        """Rows of (route, line), where the route leaves the line's platform."""
        route, end, line = np.nonzero(pairs[:, :, None] == self.platform)
        turn = leaving(routes)[route, end] * self._headings[line].conj()
        is_sharp = np.abs(np.angle(turn, deg=True)) < self.min_angle_deg - SLACK_DEG
        return np.column_stack([route, line])[is_sharp]
