"""Shapes in another CRS, where their straight edges are curves."""

import numpy as np
import shapely

from geo.crs import is_geographic, longitudes_near, reproject

# An edge that bows less than the first is left as it was drawn. Others are cut to the second.
_NEGLIGIBLE_M, _TOLERANCE_M = 1.0, 0.1
_MOST_PIECES = 1000


def reproject_vertices(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """The shapes with their vertices moved and their heights kept. Edges stay straight."""

    def moved(points: np.ndarray) -> np.ndarray:
        return np.column_stack([reproject(points[:, :2], source, target), points[:, 2:]])

    found, has_z = np.array(shapes, dtype=object), shapely.has_z(shapes)
    for include_z in (False, True):
        found[has_z == include_z] = shapely.transform(
            found[has_z == include_z], moved, include_z=include_z
        )
    return found


def reproject_shapes(shapes: np.ndarray, source: str, target: str) -> np.ndarray:
    """The shapes, with vertices added wherever an edge would move by over a metre."""
    shapes = np.array(shapes, dtype=object)
    if source != target:
        xy, owner = shapely.get_coordinates(shapes, return_index=True)
        joined = owner[:-1] == owner[1:]
        _, pieces = _edges(xy[:-1][joined], xy[1:][joined], source, target)
        for index in np.unique(owner[1:][joined][pieces > 1]):
            shapes[index] = _densified(shapes[index], source, target)
    return reproject_vertices(shapes, source, target)


def _edges(
    starts: np.ndarray, ends: np.ndarray, source: str, target: str
) -> tuple[np.ndarray, np.ndarray]:
    """Each edge as a step from its start, and the number of pieces to cut it in."""
    steps = ends - starts
    if is_geographic(source):
        steps[:, 0] = longitudes_near(steps[:, 0], 0)
    first, middle, last = (
        reproject((starts + share * steps)[:, :2], source, target) for share in (0, 0.5, 1)
    )
    metres = 111_000 if is_geographic(target) else 1
    with np.errstate(invalid="ignore", divide="ignore"):
        (x, y), (across_x, across_y) = (last - first).T, (middle - first).T
        length = np.hypot(x, y)
        bow = np.abs(x * across_y - y * across_x) / length
        # An edge over the seam of a world map would be followed the long way round.
        is_sound = np.hypot(across_x, across_y) < length
    bow_m = np.where(is_sound & (bow * metres > _NEGLIGIBLE_M), bow * metres, 0)
    # The bow of a piece falls with the square of its length.
    pieces = np.ceil(np.sqrt(bow_m / _TOLERANCE_M))
    return steps, pieces.clip(1, _MOST_PIECES).astype(int)


def _densified(shape: shapely.Geometry, source: str, target: str) -> shapely.Geometry:
    """Not `shapely.segmentize`, which drops parts of a polygon that crosses itself."""
    if shape.is_empty or shape.geom_type == "Point":
        return shape
    if hasattr(shape, "geoms"):
        return type(shape)([_densified(part, source, target) for part in shape.geoms])
    if shape.geom_type == "Polygon":
        shell, *holes = (_densified(ring, source, target) for ring in shapely.get_rings(shape))
        return shapely.Polygon(shell, holes)
    points = np.array(shape.coords)
    steps, pieces = _edges(points[:-1], points[1:], source, target)
    edge = np.repeat(np.arange(len(pieces)), pieces)
    share = (np.arange(len(edge)) - (np.cumsum(pieces) - pieces)[edge]) / pieces[edge]
    return type(shape)(np.vstack([points[edge] + share[:, None] * steps[edge], points[-1]]))
