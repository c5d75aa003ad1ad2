"""Boundaries and exclusion zones from whatever geometry they were drawn with."""

from collections.abc import Iterator

import numpy as np
import shapely

from geo.errors import GeoError
from geo.layers.layer import Layer
from geo.units import header_unit_m, with_units

MAX_VERTICES = 200_000

_DISC_SIDES = 24
_CLOSING_M = 1.0


def boundary_of(layer: Layer, warnings: list[str]) -> shapely.Geometry:
    """The union of the polygons; else the area within the lines, or within the points in order."""
    dimensions = layer.dimensions()
    if dimensions.max() == 2:
        areas = [part for _, part in parts_of(layer, warnings) if part.area]
    elif dimensions.max() == 1:
        lines = [part for _, part in parts_of(layer, warnings) if part.length]
        lines = [shapely.LinearRing(line.coords) if _is_ring(line) else line for line in lines]
        areas = [shapely.build_area(shapely.union_all(lines))]
    else:
        areas = [shapely.Polygon(layer.xy)] if len(layer.xy) > 2 else []
        if areas and not areas[0].is_valid:
            raise GeoError(
                f"{layer.table.name}: joined in this order the corners cross over. "
                "List them in order round the boundary."
            )
    if not any(area.area for area in areas):
        raise GeoError(
            f"{layer.table.name}: it encloses no area. "
            "Give a polygon, a closed line, or three or more corners in order."
        )
    return _merged(areas, layer.table.name)


def zones_of(layer: Layer, buffer_m: float | None, warnings: list[str]) -> shapely.Geometry:
    """The union of the features' areas."""
    areas = [area for _, area in areas_of(layer, buffer_m, warnings, "to keep out of")]
    return _merged(areas, layer.table.name)


def areas_of(
    layer: Layer, buffer_m: float | None, warnings: list[str], purpose: str
) -> Iterator[tuple[int, shapely.Geometry]]:
    """Each feature's index and parts, grown by its `buffer_m` cell or else by `buffer_m`."""
    header = layer.table.find("buffer_m", *with_units("buffer"))
    buffers_m = np.full(len(layer.table), buffer_m or 0.0)
    if header:
        unit_m = header_unit_m(header, layer.table.name, "Write it as buffer (m).") or 1
        buffers_m = layer.table.numbers(header, (buffer_m or 0.0) / unit_m) * unit_m
    for index, part in parts_of(layer, warnings):
        if buffers_m[index] < 0:
            raise GeoError(f"{layer.table.place(index, header)}: a buffer cannot be negative.")
        if buffers_m[index]:
            yield index, _grown(part, buffers_m[index])
        elif part.area:
            yield index, part
        elif _is_ring(part):
            yield from (
                (index, area)
                for area in _areas_in(shapely.make_valid(shapely.Polygon(part.coords)))
            )
        else:
            raise GeoError(
                f"{layer.table.place(index)}: a line or point has no area {purpose}. "
                "Give it a distance, as in {file: NAME, buffer_m: 100}, or a buffer_m column."
            )


def parts_of(layer: Layer, warnings: list[str]) -> Iterator[tuple[int, shapely.Geometry]]:
    """Each single point, line and valid polygon, with the index of its feature."""
    for index, shape in enumerate(shapely.force_2d(layer.shapes)):
        for part in _singles(shape):
            if part.geom_type == "Polygon" and not part.is_valid:
                warnings.append(
                    f"{layer.table.place(index)}: the polygon is not valid "
                    f"({shapely.is_valid_reason(part)}) and was repaired. Check it on the map."
                )
                repaired = shapely.make_valid(part, method="structure")
                yield from ((index, area) for area in _areas_in(repaired))
            else:
                yield index, part


def _singles(shape: shapely.Geometry | None) -> Iterator[shapely.Geometry]:
    if hasattr(shape, "geoms"):
        for part in shapely.get_parts(shape):
            yield from _singles(part)
    elif shape is not None and not shape.is_empty:
        yield shape


def _areas_in(shape: shapely.Geometry) -> list[shapely.Geometry]:
    return [part for part in _singles(shape) if part.area]


def _is_ring(line: shapely.Geometry) -> bool:
    points = shapely.get_coordinates(line)
    return len(points) > 3 and bool(np.hypot(*(points[0] - points[-1])) <= _CLOSING_M)


def _grown(shape: shapely.Geometry, distance_m: float) -> shapely.Geometry:
    """Nowhere nearer than `distance_m`: a plain buffer cuts inside its arcs with chords."""
    sides = shape.buffer(distance_m, cap_style="flat", join_style="mitre", mitre_limit=1.0)
    ends = shape if shape.geom_type == "Point" else None if shape.area else shape.boundary
    outer_radius_m = distance_m / np.cos(np.pi / _DISC_SIDES)
    return shapely.union_all(
        [sides, shapely.buffer(ends, outer_radius_m, quad_segs=_DISC_SIDES // 4)]
    )


def _merged(areas: list[shapely.Geometry], name: str) -> shapely.Geometry:
    vertices = int(shapely.get_num_coordinates(areas).sum()) if areas else 0
    if vertices > MAX_VERTICES:
        raise GeoError(
            f"{name}: it has {vertices:,} vertices near the site, and the limit is "
            f"{MAX_VERTICES:,}. Clip or simplify it."
        )
    if len(areas) == 1:
        return areas[0]
    # Snapping closes the hairline that reprojection leaves where parts meet, as at 180°.
    return shapely.set_precision(shapely.union_all(areas, grid_size=0.001), 0)
