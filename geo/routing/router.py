"""Routes between the nodes of a site, and the check of routes made elsewhere."""

import threading
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geo.geometry.polylines import as_complex, linestrings
from geo.ground.ground import KeepOuts
from geo.routing.area import ROUTING_SLACK_M, SLACK_M
from geo.routing.obstacles import (
    Obstacles,
    area_walls,
    cable_walls,
    node_discs,
    node_polygons,
    polygon_walls,
)
from geo.routing.shortest_path import find_way

Pairs = Sequence[tuple[int, int]] | np.ndarray

# With no clearance, a detour passes the turbines of a string at this distance: too far to touch.
_LEAST_OFFSET_M = 0.05
# Discs are this much smaller than the clearance, so that a polygon's own sides are clear of them.
_GRAZE_M = 0.002
_MANY_BARRIERS, _SHORT_WAY, _SHORT_WAY_M = 3000, 1.1, 600
# GEOS crashes if two threads use one prepared geometry, and shapely lets them.
_PREPARED_LOCK = threading.Lock()


class Router:
    """Routes between the nodes at `xy` that stay in `area` and `clearance_m` from other nodes.

    A route is an array of points from the first node of its pair to the second. It bends at the
    corners of the area and of the `keep_outs` and, if `detours` is true, at those of one fixed
    polygon round each node. With `straight_only`, a pair whose line is not clear has no route.
    """

    def __init__(
        self,
        xy: np.ndarray,
        area: BaseGeometry | None,
        clearance_m: float,
        detours: bool,
        keep_outs: KeepOuts | None = None,
        straight_only: bool = False,
    ) -> None:
        self.keep_outs, self.straight_only = keep_outs, straight_only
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
        if keep_outs:
            self._site += polygon_walls(
                keep_outs.polygons, keep_outs.exempt, len(self._site.group_sizes)
            )

    @cached_property
    def obstacles(self) -> Obstacles:
        """All that a route may bend round, whatever else is laid."""
        return self._site + self.discs() if self.detours and self.clearance_m else self._site

    def shortest(self, pairs: Pairs) -> list[np.ndarray | None]:
        """The shortest route for each pair of node indices, or None where there is none."""
        pairs = _as_array(pairs)
        routes: list[np.ndarray | None] = list(self.xy[pairs])
        if self.area is None and not (self.clearance_m or self.keep_outs):
            return routes
        lines = shapely.linestrings(self.xy[pairs])
        leaves = ~_covers(self._loose, lines)
        grazes = self._grazes(lines, pairs)
        if self.keep_outs:
            leaves[self.keep_outs.hits(lines, pairs)[:, 0]] = True
        if self.straight_only:
            return [
                None if barred else route
                for route, barred in zip(routes, leaves | grazes, strict=True)
            ]
        bent = np.flatnonzero(leaves | (grazes & self.detours))
        for i in np.flatnonzero(grazes):
            routes[i] = None
        for i, route in zip(bent, self.search(self.obstacles, pairs[bent], np.inf), strict=True):
            routes[i] = route
        if not self.detours:
            found = {i: route for i in bent if (route := routes[i]) is not None}
            kept = np.array(list(found), dtype=int)
            for i in kept[self._grazes(linestrings(list(found.values())), pairs[kept])]:
                routes[i] = None
        return routes

    def around(
        self,
        pairs: Pairs,
        cables: Sequence[np.ndarray],
        longest_m: float | np.ndarray = np.inf,
        keep_off: np.ndarray | None = None,
    ) -> list[np.ndarray | None]:
        """The shortest route for each pair that also crosses none of `cables`.

        Each pair is routed on its own, and bends as it must whatever `detours` is. It never passes
        through a string at a turbine. `longest_m`, one length or one for each pair, ends a
        hopeless search early. It also stays out of the polygons in `keep_off`.
        """
        if not len(cables):
            walls, wired = self._site, np.empty(0, np.int64)
        else:
            laid = cable_walls(cables, self._nodes, len(self._site.group_sizes))
            walls = self._site + laid
            wired = np.flatnonzero(np.bincount(laid.groups.ravel())[: len(self.xy)])
        if keep_off is not None:
            walls += polygon_walls(keep_off, np.full(len(keep_off), -1), len(walls.group_sizes))
        return self.ways(
            walls + self.discs(None if self.clearance_m else wired), _as_array(pairs), longest_m
        )

    def ways(
        self, obstacles: Obstacles, pairs: np.ndarray, longest_m: float | np.ndarray
    ) -> list[np.ndarray | None]:
        """The best route for each pair among the obstacles."""
        return self.search(obstacles, pairs, longest_m)

    def anchors(self, xy: np.ndarray) -> np.ndarray:
        """The node that each point moves with, as a corner round it or its moorings; or -1."""
        sizes, owners = self._site.group_sizes, np.full(len(self._site.group_sizes), -1)
        owners[: len(self.xy)] = np.arange(len(self.xy))
        if self.keep_outs:
            owners[-len(self.keep_outs.platform) :] = self.keep_outs.platform
        order = np.argsort(self._site.bends)
        corner = order[
            np.searchsorted(self._site.bends[order], as_complex(xy)).clip(max=len(order) - 1)
        ]
        return np.where(
            self._site.bends[corner] == as_complex(xy), owners.repeat(sizes)[corner], -1
        )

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

    def discs(self, which: np.ndarray | None = None) -> Obstacles:
        which = np.arange(len(self.xy)) if which is None else which
        return node_discs(self._nodes, which, self._offset_m - _GRAZE_M)

    def search(
        self, obstacles: Obstacles, pairs: np.ndarray, longest_m: float | np.ndarray
    ) -> list[np.ndarray | None]:
        """The shortest route for each pair among the obstacles."""
        if not len(pairs):
            return []
        corners = np.concatenate([obstacles.corners, np.zeros((2, 3))])
        bends = np.concatenate([obstacles.bends, np.zeros(2)])
        group_starts = np.concatenate([[0], np.cumsum(obstacles.group_sizes)])
        barriers = obstacles.barriers, obstacles.radii_m, obstacles.groups, obstacles.exempt
        previous, known = np.empty((2, len(corners)), np.int64)
        blockers = np.empty(len(obstacles.barriers), np.int64)
        # An end may lie just outside the area, or between another node's disc and its polygon.
        tolerance_m = SLACK_M + 0.09 * self.clearance_m
        limits_m = np.broadcast_to(longest_m, len(pairs)).astype(float)

        routes: list[np.ndarray | None] = []
        is_open = self._inside[pairs].all(axis=1)
        if self.keep_outs and len(pairs):
            for end in pairs.T:
                is_open[self.keep_outs.hits(shapely.points(self.xy[end]), pairs)[:, 0]] = False
        for (source, target), limit_m, possible in zip(
            pairs.tolist(), limits_m, is_open, strict=True
        ):
            corners[-2:, 0] = bends[-2:] = self._nodes[source], self._nodes[target]
            route = None
            possible = possible and abs(bends[-1] - bends[-2]) <= limit_m
            for near, most_m in _nearby(obstacles, bends[-2:], limit_m) if possible else ():
                reached_m, opened = np.full(len(corners), np.inf), np.zeros(len(group_starts), bool)
                fixed = *(column[near] for column in barriers), corners, group_starts
                space = reached_m, previous, known, blockers, opened
                if find_way(*fixed, source, target, most_m, tolerance_m, *space):
                    route = _traced(bends, previous)
                    break
            routes.append(route)
        return routes


def _nearby(
    obstacles: Obstacles, ends: np.ndarray, longest_m: float
) -> Iterator[tuple[Any, float]]:
    """Of very many barriers, first only those that a short way could meet, with its length."""
    if len(obstacles.barriers) > _MANY_BARRIERS:
        first, last = obstacles.barriers.T
        way_m = np.abs(first - ends[0]) + np.abs(first - ends[1])
        way_m -= 2 * (np.abs(last - first) + obstacles.radii_m)
        most_m = _SHORT_WAY * abs(ends[1] - ends[0]) + _SHORT_WAY_M
        if most_m < longest_m:
            yield np.flatnonzero(way_m <= most_m + 1), most_m
    yield slice(None), longest_m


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
