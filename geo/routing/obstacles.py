"""What a route must avoid, and the corners at which it may bend to do so, as flat arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geo.geometry.polylines import as_complex, cross, packed
from geo.routing.area import SLACK_M

# Cables that bend at one point are moved outwards by these amounts, the innermost least. A route
# through that point then has a definite place: inside them all, between two of them, or outside.
_NESTING_M = 2e-7 * 2.2 ** np.arange(12)
# Keeps the sides of the polygons round nodes off the rows of a regular grid.
_POLYGON_TURN = 0.1
_OUTSIDE_M = 0.002


class Obstacles(NamedTuple):
    """Barriers, and corners in groups. Points are complex numbers.

    A barrier is a wall from one point to another, or a disc if it has a radius. It names three
    groups, whose corners lead all the way round the thing it is part of. Group `i` is the polygon
    round node `i`.
    """

    barriers: np.ndarray  # barrier x (one end, other end)
    radii_m: np.ndarray
    groups: np.ndarray  # barrier x 3
    corners: np.ndarray  # corner x (place, unit vector along one side, along the other)
    bends: np.ndarray  # for each corner, the point that a route round it is drawn through
    group_sizes: np.ndarray
    exempt: np.ndarray  # by barrier: the node whose cables it does not hold for, or -1

    def __add__(self, other: Obstacles) -> Obstacles:  # type: ignore[override]
        return Obstacles(*map(np.concatenate, zip(self, other, strict=True)))


def node_polygons(nodes: np.ndarray, radius_m: float, sides: int) -> Obstacles:
    """The corners of a regular polygon drawn round each node's circle. They bar nothing."""
    spokes = np.exp(1j * (_POLYGON_TURN + 2 * np.pi * np.arange(sides) / sides))
    places = nodes[:, None] + spokes * radius_m / np.cos(np.pi / sides)
    corners = _corners(places, np.roll(places, 1, axis=1), np.roll(places, -1, axis=1))
    return Obstacles(
        np.empty((0, 2), complex),
        np.empty(0),
        np.empty((0, 3), np.int64),
        corners,
        places.ravel(),
        np.full(len(nodes), sides),
        np.empty(0, np.int64),
    )


def node_discs(nodes: np.ndarray, which: np.ndarray, radius_m: float) -> Obstacles:
    """Discs on the nodes with the indices `which`."""
    groups = np.column_stack([which, which, which])
    return Obstacles(
        nodes[groups[:, :2]],
        np.full(len(which), radius_m),
        groups,
        np.empty((0, 3), complex),
        np.empty(0, complex),
        np.empty(0, np.int64),
        which,
    )


def area_walls(area: BaseGeometry, loose: BaseGeometry, first_group: int) -> Obstacles:
    """Walls along `loose`, a slightly larger area, and the inward corners of `area` itself.

    The gap between the two lets a route graze a corner or follow a side without meeting a wall.
    """
    rings = _rings(area)
    corners = []
    for ring in rings:
        place = as_complex(shapely.get_coordinates(ring))[:-1]
        before, after = np.roll(place, 1), np.roll(place, -1)
        inward = cross(place - before, after - place) < 0
        corners.append(_corners(place[inward], before[inward], after[inward]))

    # Loosening can merge rings, so a wall leads to one group: that of all the rings along it.
    walls, groups = [], []
    grouped: list[np.ndarray] = []
    index = shapely.STRtree(rings)
    for ring in _rings(loose):
        points = as_complex(shapely.get_coordinates(ring))
        walls.append(np.column_stack([points[:-1], points[1:]]))
        groups.append(np.full((len(points) - 1, 3), first_group + len(grouped)))
        beside = np.sort(index.query(ring, "dwithin", 2 * SLACK_M))
        grouped.append(np.concatenate([corners[0][:0], *(corners[i] for i in beside)]))
    barriers, all_corners = np.concatenate(walls), np.concatenate(grouped)
    return Obstacles(
        barriers,
        np.zeros(len(barriers)),
        np.concatenate(groups),
        all_corners,
        all_corners[:, 0],
        np.array([len(group) for group in grouped]),
        np.full(len(barriers), -1),
    )


def rings_as_walls(polygons: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every side, with its polygon on its left; that polygon; and the side before it."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    tidy = shapely.orient_polygons(shapely.remove_repeated_points(parts))
    rings, part = shapely.get_rings(tidy, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero(ring[1:] == ring[:-1])
    points, ring, side = as_complex(xy), ring[first], np.arange(len(first))
    opens = np.searchsorted(ring, ring) == side
    before = np.where(opens, np.searchsorted(ring, ring, "right"), side) - 1
    return np.column_stack([points[first], points[first + 1]]), owner[part[ring]], before


def polygon_walls(polygons: np.ndarray, exempt: np.ndarray, first_group: int) -> Obstacles:
    """Walls round polygons, which may overlap, and a corner just outside each that juts out."""
    walls, owner, side_before = rings_as_walls(polygons)
    place, before, after = walls[:, 0], walls[side_before, 0], walls[:, 1]
    juts = cross(place - before, after - place) > 0
    corners = _corners(place[juts], before[juts], after[juts])
    corners[:, 0] += _OUTSIDE_M * -1j * _unit(corners[:, 2] - corners[:, 1])
    groups = np.tile(first_group + owner[:, None], 3)
    sizes = np.bincount(owner[juts], minlength=len(polygons))
    return Obstacles(
        walls, np.zeros(len(walls)), groups, corners, corners[:, 0], sizes, exempt[owner]
    )


def cable_walls(cables: Sequence[np.ndarray], nodes: np.ndarray, first_group: int) -> Obstacles:
    """Walls along cables that run between nodes, and a corner outside each of their bends."""
    xy, starts = packed(cables)
    points = as_complex(xy)
    is_last = np.zeros(len(points), bool)
    is_last[starts[1:] - 1] = True
    is_end = is_last | np.roll(is_last, 1)
    distinct = is_end | (points != np.roll(points, 1))
    points, is_last, is_end = points[distinct], is_last[distinct], is_end[distinct]

    cable = np.cumsum(is_last) - is_last
    bend = np.flatnonzero(~is_end)
    bends = points[bend]
    corners = _corners(bends, points[bend - 1], points[bend + 1])
    turns = np.angle(-corners[:, 2] * corners[:, 1].conj())
    outwards = _unit(corners[:, 2] - corners[:, 1]) * np.where(turns > 0, -1j, 1j)
    level = _nesting(bends, turns, cable[bend]).clip(max=len(_NESTING_M) - 1)
    points[bend] += _NESTING_M[level] * outwards
    corners[:, 0] += 1.48 * _NESTING_M[level] * outwards

    end_nodes = _nearest(nodes, points[is_end]).reshape(-1, 2)
    groups = np.column_stack([end_nodes, first_group + np.arange(len(cables))])
    first = np.flatnonzero(~is_last)
    walls = np.column_stack([points[first], points[first + 1]])
    sizes = np.bincount(cable[bend], minlength=len(cables))
    return Obstacles(
        walls,
        np.zeros(len(walls)),
        groups[cable[first]],
        corners,
        bends,
        sizes,
        np.full(len(walls), -1),
    )


def _nesting(bends: np.ndarray, turns: np.ndarray, cable: np.ndarray) -> np.ndarray:
    """For each bend, how many cables bend inside it at the same point.

    The cable that turns more is inside. Of two that turn alike, it is the one that turns more to
    that side where they part.
    """
    sharing: dict[complex, list[int]] = {}
    for i, point in enumerate(bends.tolist()):
        sharing.setdefault(point, []).append(i)
    firsts, lasts = np.searchsorted(cable, cable), np.searchsorted(cable, cable, "right")
    turns = turns.round(12)

    def outwardness(i: int) -> tuple[list[float], list[float]]:
        ahead, behind = turns[i : lasts[i]], turns[firsts[i] : i + 1][::-1]
        if turns[i] > 0:
            return (-ahead).tolist(), (-behind).tolist()
        return behind.tolist(), ahead.tolist()

    level = np.zeros(len(bends), np.int64)
    for shared in sharing.values():
        if len(shared) > 1:
            level[sorted(shared, key=outwardness)] = range(len(shared))
    return level


def _rings(area: BaseGeometry) -> np.ndarray:
    """Every ring, running with the area on its left."""
    tidy = shapely.orient_polygons(shapely.remove_repeated_points(area))
    return shapely.get_rings(shapely.get_parts(tidy))


def _corners(place: np.ndarray, before: np.ndarray, after: np.ndarray) -> np.ndarray:
    return np.stack([place, _unit(before - place), _unit(after - place)], axis=-1).reshape(-1, 3)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.abs(vectors), 1e-30)


def _nearest(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """The node nearest to each point. Nearly all points are exactly on one."""
    order = np.argsort(nodes)
    nearest = order[np.searchsorted(nodes[order], points).clip(max=len(nodes) - 1)]
    off = np.flatnonzero(nodes[nearest] != points)
    nearest[off] = np.abs(points[off, None] - nodes).argmin(axis=1)
    return nearest
