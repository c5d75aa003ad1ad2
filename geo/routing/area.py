"""The area in which cables may be laid."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

# A route may miss its ends, the area and the clearance by this much and still be valid.
SLACK_M = 0.05
# Routing takes less than that, so its routes pass the check whatever the rounding.
ROUTING_SLACK_M = 0.04
# A node outside the boundary reaches the part of it within this many times its own distance.
_APPROACH_REACH = 4


def allowed_area(
    boundary: BaseGeometry | None, exclusions: BaseGeometry | None, xy: np.ndarray
) -> BaseGeometry | None:
    """The boundary less the exclusions, or None if there is neither.

    A node in `xy` that lies outside the boundary is joined to it by a fan-shaped approach.
    """
    boundary, exclusions = _polygons(boundary), _polygons(exclusions)
    nodes = shapely.points(np.asarray(xy, dtype=float).reshape(-1, 2))
    if boundary is not None:
        outside = nodes[~shapely.dwithin(boundary, nodes, 0.99 * ROUTING_SLACK_M)]
        area = shapely.union_all([boundary, *(_approach(boundary, node) for node in outside)])
    elif exclusions is not None:
        west, south, east, north = shapely.total_bounds([exclusions, *nodes])
        room_m = 10 * max(east - west, north - south, 1000)
        area = shapely.box(west - room_m, south - room_m, east + room_m, north + room_m)
    else:
        return None
    return area if exclusions is None else area.difference(exclusions)


def _polygons(geometry: BaseGeometry | None) -> BaseGeometry | None:
    """The parts that have an area, as one valid geometry."""
    if geometry is None:
        return None
    parts = shapely.make_valid(
        shapely.get_parts(shapely.force_2d(geometry)), method="structure", keep_collapsed=False
    )
    merged = shapely.union_all(parts[shapely.area(parts) > 0])
    return None if merged.is_empty else merged


def _approach(boundary: BaseGeometry, node: shapely.Point) -> BaseGeometry:
    """The fan from a node to the boundary near it. It covers no hole but the node's own."""
    near = boundary.intersection(shapely.buffer(node, _APPROACH_REACH * boundary.distance(node)))
    fan = shapely.GeometryCollection([near, node]).convex_hull
    rings = [ring for part in shapely.get_parts(boundary) for ring in part.interiors]
    holes = [hole for hole in map(shapely.Polygon, rings) if not hole.covers(node)]
    return fan.difference(shapely.union_all(holes)) if holes else fan
