"""What holds for every route that the judge would accept, and not only for the default one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, cross, lengths_m
from geo.routing.area import SLACK_M
from geo.routing.router import Router
from graphkit.network.cables import attributes_along
from graphkit.network.farm import Farm
from graphkit.network.hindrances import can_hang, is_hindered


class RouteBounds(NamedTuple):
    """By cable. `least_m` is infinite if it has no valid route at all."""

    least_m: np.ndarray  # no valid route is shorter in plan
    bend_m: np.ndarray  # any route but the default one is longer than `least_m` by this much


def route_bounds(farm: Farm, ends: np.ndarray, routes: Sequence[np.ndarray | None]) -> RouteBounds:
    """`routes` are the default ones, `None` where there is none."""
    least_m = np.hypot(*(farm.xy[ends[:, 0]] - farm.xy[ends[:, 1]]).T)
    points = np.array([0 if route is None else len(route) for route in routes], int)
    bend_m = np.zeros(len(ends)) if farm.rules.detours else _bend_without_detours_m(farm, ends)
    if not farm.rules.detours:
        bend_m[is_hindered(farm, ends)] = 0
    if farm.router.straight_only:
        least_m[~can_hang(farm, ends)], bend_m[:] = np.inf, np.inf
    elif len(blocked := np.flatnonzero(points != 2)):
        in_area_m = _shortest_in_area_m(farm, ends[blocked])
        bend_m[blocked[in_area_m > least_m[blocked]]] = 0
        # The judge allows a little more than the router takes.
        lines, router = list(farm.xy[ends[blocked]]), farm.router
        is_barred = np.isin(np.arange(len(lines)), router.passes_close(lines, ends[blocked])[:, 0])
        bend_m[blocked[~is_barred]] = 0
        straight_is_barred_m = least_m[blocked] + bend_m[blocked]
        round_nodes_m = _round_a_node_m(farm, ends[blocked])
        least_m[blocked] = np.max([in_area_m, round_nodes_m, straight_is_barred_m], axis=0)
        bend_m[blocked] = 0
    for cable, given in attributes_along(farm, ends):
        if (route := routes[cable]) is not None and given.get("route") is not None:
            least_m[cable], bend_m[cable] = lengths_m([route])[0], np.inf
    return RouteBounds(least_m, bend_m)


def giving_way_m(farm: Farm, ends: np.ndarray, rival_ends: np.ndarray) -> np.ndarray:
    """The least length of each cable if it goes round an end of its rival; 0 if they do not cross.

    Of two curves that do not cross, though the straight lines between their ends do, one passes
    beyond an end `c` of the other, and outside its clearance. Its length is then at least

        |a - c'| + |c' - b|,  with c' the point one clearance beyond c on the rival's line
    """
    a, b, c, d = as_complex(farm.xy[np.hstack([ends, rival_ends])]).T
    crossed = cross(b - a, c - a) * cross(b - a, d - a) < 0
    crossed &= cross(d - c, a - c) * cross(d - c, b - c) < 0
    beyond = (d - c) / np.abs(d - c) * max(farm.rules.clearance_m - SLACK_M, -SLACK_M)
    ways_m = [np.abs(tip - a) + np.abs(tip - b) for tip in (c - beyond, d + beyond)]
    return np.minimum(*ways_m) * crossed


def _bend_without_detours_m(farm: Farm, ends: np.ndarray) -> np.ndarray:
    """Where the straight line is in the area, any other valid route goes round a hole.

    With `gap` from the line to the nearest hole, its length is at least `hypot(line, 2 gap)`.
    """
    if (holes := farm.router.holes()).is_empty:
        return np.full(len(ends), np.inf)
    lines = shapely.linestrings(farm.xy[ends])
    gap_m, line_m = shapely.distance(lines, holes), shapely.length(lines)
    return np.hypot(line_m, 2 * gap_m) - line_m


def shortest_tolerated(farm: Farm, ends: np.ndarray) -> list[np.ndarray | None]:
    """Without the clearance, and in all that the judge tolerates, the router's way is shortest."""
    area = farm.router.area
    tolerated = None if area is None else area.buffer(SLACK_M, join_style="mitre")
    return Router(farm.xy, tolerated, 0, False, farm.certain_keep_outs).shortest(ends)


def _shortest_in_area_m(farm: Farm, ends: np.ndarray) -> np.ndarray:
    routes = shortest_tolerated(farm, ends)
    found_m = np.full(len(ends), np.inf)
    found = [cable for cable, route in enumerate(routes) if route is not None]
    found_m[found] = lengths_m([route for route in routes if route is not None])
    return found_m


def _round_a_node_m(farm: Farm, ends: np.ndarray) -> np.ndarray:
    """The longest of the ways round one node's circle: two tangents, and the arc between them."""
    radius_m, longest_m = farm.rules.clearance_m - SLACK_M, np.zeros(len(ends))
    cable, node = farm.router.passes_close(list(farm.xy[ends]), ends).T
    spokes = as_complex(farm.xy[ends[cable]] - farm.xy[node, None])
    reach_m = np.abs(spokes).clip(radius_m)
    turn = np.abs(np.angle(spokes[:, 0] * spokes[:, 1].conj()))
    turn -= np.arccos(radius_m / reach_m).sum(axis=1)
    way_m = np.sqrt(reach_m**2 - radius_m**2).sum(axis=1) + radius_m * turn
    np.maximum.at(longest_m, cable, np.where(turn > 0, way_m, 0))
    return longest_m
