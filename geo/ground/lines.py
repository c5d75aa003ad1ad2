"""Other owners' pipelines and cables, which may be crossed on their terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, cross, legs

SLACK_DEG = 0.02  # by which a valid route may miss an angle
_SLACK_M, _SAME_POINT_M = 0.02, 1e-4


@dataclass(frozen=True)
class CrossableLine:
    """A crossing costs `cost`, is at `min_angle_deg` or more, and is straight for `straight_m`."""

    name: str
    line: shapely.Geometry
    cost: float = 0.0
    min_angle_deg: float = 0.0
    straight_m: float = 0.0


class Crossing(NamedTuple):
    """Where a route meets a line. Points and directions are complex numbers."""

    route: int
    leg: int  # of that route
    line: CrossableLine
    point: complex
    along: complex  # the line's direction there
    angle_deg: float
    bend_m: float  # to the route's nearest bend

    @property
    def is_too_sharp(self) -> bool:
        return self.angle_deg < self.line.min_angle_deg - SLACK_DEG

    @property
    def bends_too_soon(self) -> bool:
        return self.bend_m < self.line.straight_m - _SLACK_M


class Lines:
    """Some crossable lines, as straight pieces."""

    def __init__(self, lines: Sequence[CrossableLine]) -> None:
        self.lines = tuple(lines)
        parts, owner = shapely.get_parts([each.line for each in lines], return_index=True)
        start, end, part = legs([shapely.get_coordinates(each) for each in parts])
        kept = (start != end).any(axis=1)
        ends = np.stack([start, end], axis=1)[kept]
        self.pieces, self.owner = as_complex(ends), owner[part[kept]]
        self._index = shapely.STRtree(shapely.linestrings(ends) if len(ends) else [])

    def __len__(self) -> int:
        return len(self.lines)

    def crossings(self, routes: Sequence[np.ndarray]) -> list[Crossing]:
        """In order along each route. Touching counts, and running along a line is at 0 degrees."""
        if not (len(self) and len(routes)):
            return []
        start, end, route = legs(routes)
        leg, piece = self._index.query(
            shapely.linestrings(np.stack([start, end], axis=1)), "intersects"
        )
        origin, way = as_complex(start[leg]), as_complex(end[leg] - start[leg])
        along = self.pieces[piece, 1] - self.pieces[piece, 0]
        turn = cross(way, along)
        share = np.divide(
            cross(self.pieces[piece, 0] - origin, along), turn, out=0 * turn, where=turn != 0
        ).clip(0, 1)
        points = origin + share * way
        angles_deg = 90 - np.abs(90 - np.abs(np.angle(way * along.conj(), deg=True)))
        found: list[Crossing] = []
        for at in np.lexsort((share, leg, self.owner[piece], route[leg])):
            own, point = int(route[leg[at]]), complex(points[at])
            bend_m = np.abs(as_complex(routes[own][1:-1]) - point).min(initial=np.inf)
            line, place = self.lines[self.owner[piece[at]]], leg[at] - np.searchsorted(route, own)
            crossing = Crossing(
                own,
                place,
                line,
                point,
                along[at] / abs(along[at]),
                float(angles_deg[at]),
                float(bend_m),
            )
            last = found[-1] if found else None
            if (
                last
                and last.route == own
                and last.line is line
                and abs(last.point - point) < _SAME_POINT_M
            ):
                found[-1] = min(last, crossing, key=lambda each: each.angle_deg)  # at a joint
            else:
                found.append(crossing)
        return found
