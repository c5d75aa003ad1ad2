"""Routes between the nodes of a site, and the check of routes made elsewhere."""

import threading
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geo.geometry.polylines import as_complex, linestrings
from geo.routing.area import ROUTING_SLACK_M, SLACK_M
from geo.routing.obstacles import Obstacles, area_walls, cable_walls, node_discs, node_polygons
from geo.routing.shortest_path import find_way

Pairs = Sequence[tuple[int, int]] | np.ndarray

# With no clearance, a detour passes the turbines of a string at this distance: too far to touch.
_LEAST_OFFSET_M = 0.05
# Discs are this much smaller than the clearance, so that a polygon's own sides are clear of them.
_GRAZE_M = 0.002
# GEOS crashes if two threads use one prepared geometry, and shapely lets them.
_PREPARED_LOCK = threading.Lock()


class Router:
    """Routes between the nodes at `xy` that stay in `area` and `clearance_m` from other nodes.

    A route is an array of points from the first node of its pair to the second. It bends at the
    corners of the area and, if `detours` is true, at those of one fixed polygon round each node.
    """

    def __init__(
        self, xy: np.ndarray, area: BaseGeometry | None, clearance_m: float, detours: bool
    ) -> None:
        self.xy = np.array(xy, dtype=float).reshape(-1, 2)
        self.area, self.clearance_m, self.detours = area, float(clearance_m), detours
        self._nodes = as_complex(self.xy)
        self._index = shapely.STRtree(shapely.points(self.xy))
        self._offset_m = max(self.clearance_m, _LEAST_OFFSET_M)
        self._site = node_polygons(self._nodes, self._offset_m, 8 if clearance_m else 4)
        self._inside = np.ones(len(self.xy), bool)
        self._loose = self._tolerated = None
        if area is not None:
            self._loose = area.buffer(ROUTING_SLACK_M, join_style="mitre", mitre_limit=1.2)
            self._tolerated = area.buffer(SLACK_M)
            self._inside = shapely.contains_xy(self._loose, self.xy)
            if not area.is_empty:
                self._site += area_walls(area, self._loose, len(self.xy))

    def shortest(self, pairs: Pairs) -> list[np.ndarray | None]:
        """The shortest route for each pair of node indices, or None where there is none."""
        pairs = _as_array(pairs)
        routes: list[np.ndarray | None] = list(self.xy[pairs])
        if self.area is None and not self.clearance_m:
            return routes
        lines = shapely.linestrings(self.xy[pairs])
        leaves = ~_covers(self._loose, lines)
        grazes = self._grazes(lines, pairs)
        obstacles = self._site
        if self.detours and self.clearance_m:
            obstacles += self._discs(np.arange(len(self.xy)))
        bent = np.flatnonzero(leaves | (grazes & self.detours))
        for i in np.flatnonzero(grazes):
            routes[i] = None
        for i, route in zip(bent, self._search(obstacles, pairs[bent], np.inf), strict=True):
            routes[i] = route
        if not self.detours:
            found = {i: route for i in bent if (route := routes[i]) is not None}
            kept = np.array(list(found), dtype=int)
            for i in kept[self._grazes(linestrings(list(found.values())), pairs[kept])]:
                routes[i] = None
        return routes

    def around(
        self, pairs: Pairs, cables: Sequence[np.ndarray], longest_m: float | np.ndarray = np.inf
    ) -> list[np.ndarray | None]:
        """The shortest route for each pair that also crosses none of `cables`.

        Each pair is routed on its own, and bends as it must whatever `detours` is. It never passes
        through a string at a turbine. `longest_m`, one length or one for each pair, ends a
        hopeless search early.
        """
        if not len(cables):
            walls, wired = self._site, np.empty(0, np.int64)
        else:
            laid = cable_walls(cables, self._nodes, len(self._site.group_sizes))
            walls = self._site + laid
            wired = np.flatnonzero(np.bincount(laid.groups.ravel())[: len(self.xy)])
        discs = self._discs(np.arange(len(self.xy)) if self.clearance_m else wired)
        return self._search(walls + discs, _as_array(pairs), longest_m)

    def grazes(self, pairs: Pairs) -> np.ndarray:
        """Whether each pair's straight line passes within the clearance of a third node."""
        pairs = _as_array(pairs)
        return self._grazes(shapely.linestrings(self.xy[pairs]), pairs)

    def misses_ends(self, routes: Sequence[np.ndarray], pairs: Pairs) -> np.ndarray:
        """Whether each route fails to run from the first node of its pair to the second."""
        tips = np.array([(route[0], route[-1]) for route in routes], float).reshape(-1, 2, 2)
        return ~(np.abs(as_complex(tips) - self._nodes[_as_array(pairs)]) <= SLACK_M).all(axis=1)

    def leaves_area(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        """Whether each route leaves the area."""
        if self.area is None:
            return np.zeros(len(routes), bool)
        return ~_covers(self._tolerated, linestrings(routes))

    def passes_close(self, routes: Sequence[np.ndarray], pairs: Pairs) -> np.ndarray:
        """Sorted rows of (route, node), for each node within the clearance that is not an end."""
        if not self.clearance_m:
            return np.empty((0, 2), np.int64)
        close = self._too_close(linestrings(routes), _as_array(pairs), self.clearance_m - SLACK_M)
        return close.T[np.lexsort(close[::-1])]

    def bends_freely(self, route: np.ndarray) -> bool:
        """Whether a bend could be cut off, or the whole route pulled straight, within the area."""
        if len(route) < 3:
            return False
        points = shapely.get_coordinates(shapely.LineString(route).simplify(SLACK_M))
        straight = (
            len(points) > 2 and _covers(self._loose, shapely.linestrings([points[[0, -1]]]))[0]
        )
        if straight and not shapely.MultiPoint(points).convex_hull.intersects(self.holes()):
            return True
        shortcuts = shapely.linestrings(np.stack([points[:-2], points[2:]], axis=1))
        return bool(_covers(self.area, shortcuts).any())

    def holes(self) -> BaseGeometry:
        """The outlines of what a valid route could pass on either side."""
        parts = shapely.get_parts(self._tolerated)
        return shapely.MultiLineString([ring.coords for part in parts for ring in part.interiors])

    def _too_close(self, lines: np.ndarray, pairs: np.ndarray, limit_m: float) -> np.ndarray:
        """Rows of line and node indices, where a line comes close to a node it does not join."""
        if limit_m <= 0:
            return np.empty((2, 0), np.int64)
        close = self._index.query(lines, "dwithin", limit_m)
        return close[:, (pairs[close[0]] != close[1, :, None]).all(axis=1)]

    def _grazes(self, lines: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        close = self._too_close(lines, pairs, self.clearance_m - _GRAZE_M)
        return np.bincount(close[0], minlength=len(pairs)) > 0

    def _discs(self, which: np.ndarray) -> Obstacles:
        return node_discs(self._nodes, which, self._offset_m - _GRAZE_M)

    def _search(
        self, obstacles: Obstacles, pairs: np.ndarray, longest_m: float | np.ndarray
    ) -> list[np.ndarray | None]:
        if not len(pairs):
            return []
        corners = np.concatenate([obstacles.corners, np.zeros((2, 3))])
        bends = np.concatenate([obstacles.bends, np.zeros(2)])
        group_starts = np.concatenate([[0], np.cumsum(obstacles.group_sizes)])
        fixed = obstacles.barriers, obstacles.radii_m, obstacles.groups, corners, group_starts
        previous, known = np.empty((2, len(corners)), np.int64)
        blockers = np.empty(len(obstacles.barriers), np.int64)
        # An end may lie just outside the area, or between another node's disc and its polygon.
        tolerance_m = SLACK_M + 0.09 * self.clearance_m
        limits_m = np.broadcast_to(longest_m, len(pairs)).astype(float)

        routes: list[np.ndarray | None] = []
        for (source, target), limit_m in zip(pairs.tolist(), limits_m, strict=True):
            corners[-2:, 0] = bends[-2:] = self._nodes[source], self._nodes[target]
            reached_m, opened = np.full(len(corners), np.inf), np.zeros(len(group_starts), bool)
            space = reached_m, previous, known, blockers, opened
            possible = self._inside[source] and self._inside[target]
            possible = possible and abs(bends[-1] - bends[-2]) <= limit_m
            if possible and find_way(*fixed, source, target, limit_m, tolerance_m, *space):
                routes.append(_traced(bends, previous))
            else:
                routes.append(None)
        return routes


def _traced(bends: np.ndarray, previous: np.ndarray) -> np.ndarray:
    """The route that `previous` describes, from the last but one of `bends` to the last."""
    points, corner = [bends[-1]], previous[-1]
    while corner != len(bends) - 2:
        if bends[corner] != points[-1] and bends[corner] != bends[-2]:
            points.append(bends[corner])
        corner = previous[corner]
    return np.array([(point.real, point.imag) for point in (bends[-2], *reversed(points))])


def _covers(area: BaseGeometry | None, lines: np.ndarray) -> np.ndarray:
    if area is None:
        return np.ones(len(lines), bool)
    with _PREPARED_LOCK:
        shapely.prepare(area)
        return shapely.covers(area, lines)


def _as_array(pairs: Pairs) -> np.ndarray:
    return np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
