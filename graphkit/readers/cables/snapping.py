"""Drawn lines as cables from node to node."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely
from networkx.utils import UnionFind

from geo.errors import GeoError
from geo.layers.layer import Layer

# As-built lines end at a J-tube or a touchdown point, not at the centre of the foundation.
SNAP_M = 100
_VERTEX_M = 50
_PASSING_M = 5


def snapped(
    layer: Layer, xy: np.ndarray, is_substation: np.ndarray, names: Sequence[Hashable]
) -> Iterator[tuple[int, int, int, np.ndarray]]:
    """Each cable's feature, its two nodes and its route. A line through turbines is split.

    A line is split at a node only if that joins the node to something new. This tells a string
    drawn as one line from a feeder that merely passes close to a turbine of another string.
    """
    merged = [shapely.line_merge(s) if hasattr(s, "geoms") else s for s in layer.shapes]
    lines, features = shapely.get_parts(shapely.force_2d(merged), return_index=True)
    points = shapely.points(xy)
    tree = shapely.STRtree(points)
    joined = UnionFind()
    joined.union(*np.flatnonzero(is_substation).tolist())
    stops: list[list[tuple[float, int]]] = []
    for line, feature in zip(lines, features, strict=True):
        tips = shapely.get_point(line, [0, -1])
        ends = tree.nearest(tips).tolist()
        for end, away_m in zip(ends, shapely.distance(tips, points[ends]), strict=True):
            if away_m > SNAP_M:
                raise GeoError(
                    f"{layer.table.place(feature)}: the line ends {away_m:.0f} m from the nearest "
                    f"node, {names[end]}. Draw it to within {SNAP_M} m of one, or remove it."
                )
        joined.union(*ends)
        stops.append([(0.0, ends[0]), (line.length, ends[1])])

    passes = []
    for number, node in tree.query(lines, "dwithin", _VERTEX_M).T.tolist():
        vertex_m = np.hypot(*(shapely.get_coordinates(lines[number]) - xy[node]).T).min()
        if vertex_m <= _VERTEX_M or lines[number].distance(points[node]) <= _PASSING_M:
            passes.append((vertex_m, number, node))
    for _, number, node in sorted(passes):
        if joined[node] != joined[start := stops[number][0][1]]:
            joined.union(node, start)
            stops[number].append((lines[number].project(points[node]), node))

    for line, feature, visited in zip(lines, features, stops, strict=True):
        vertices = shapely.get_coordinates(line)
        along_m = np.cumsum([0, *np.hypot(*np.diff(vertices, axis=0).T)])
        keep = np.ones(len(vertices), dtype=bool)
        keep[[0, -1]] = False
        for _, node in visited[2:]:  # the node takes the place of the vertex that was meant for it
            away_m = np.hypot(*(vertices - xy[node]).T)
            keep[away_m.argmin()] &= away_m.min() > _VERTEX_M
        for (start_m, u), (end_m, v) in pairwise(sorted(visited)):
            between = vertices[keep & (along_m > start_m) & (along_m < end_m)]
            yield int(feature), u, v, np.vstack([xy[u], between, xy[v]])
