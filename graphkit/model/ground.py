"""What a study says of the ground that its cables lie on."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geo.ground.slopes import steep_ground
from geo.ground.zones import CostRaster, CostZones
from geo.seabed.surface import FlatSeabed
from graphkit.model.study import StudyData

_DRAWN_CELLS, _DRAWN_CLASSES, _DRAWN_SHARE = 300, 6, 2e-5


def has_ground(study: StudyData) -> bool:
    """Whether the study says anything of what lies on the seabed, or of its slopes."""
    site = study.site
    return any((site.cost_zones, site.crossable_lines, site.moorings, study.rules.max_slope_deg))


def lies_on_seabed(study: StudyData) -> bool:
    """Whether any of its configurations does."""
    return any(laid.kind != "fully-suspended" for laid in study.configurations)


def too_steep(study: StudyData) -> np.ndarray:
    """Polygons of the ground that cables on the seabed keep off."""
    limit_deg, seabed = study.rules.max_slope_deg, study.site.seabed
    if not (limit_deg and lies_on_seabed(study)) or isinstance(seabed, FlatSeabed):
        return np.empty(0, object)
    xy = np.array([(node["x"], node["y"]) for node in study.graph.nodes.values()], float)
    return steep_ground(seabed, xy, limit_deg)


def ground_record(study: StudyData, reach: BaseGeometry) -> dict[str, Any]:
    """What the maps draw of the ground within `reach`, by its key in a result's assumptions."""
    site = study.site
    record: dict[str, Any] = {}
    if site.cost_zones:
        zones = (
            _raster_bands(site.cost_zones)
            if isinstance(site.cost_zones, CostRaster)
            else site.cost_zones
        )
        drawn = zip(zones.names, zones.factors, _drawable(zones.polygons, reach), strict=True)
        record["cost_zones"] = [
            {"name": name, "factor": factor, "polygons": polygon_rings(area)}
            for name, factor, area in sorted(drawn, key=lambda zone: zone[1])
            if not area.is_empty
        ]
    if site.crossable_lines:
        record["crossable_lines"] = [
            {key: value for key, value in vars(each).items() if key != "line"}
            | {
                "lines": [
                    shapely.get_coordinates(part).round(2)
                    for part in shapely.get_parts(each.line & reach)
                    if part.length
                ]
            }
            for each in site.crossable_lines
        ]
    if site.moorings:
        record["moorings"] = site.moorings.model_dump(exclude={"drawn"}, exclude_none=True)
        record["mooring_lines"] = [
            points.round(2) for _, points in site.moorings.laid_out(study.graph)
        ]
    if len(steep := too_steep(study)):
        record["steep_ground"] = polygon_rings(
            shapely.GeometryCollection(list(_drawable(steep, reach)))
        )
    return record


def polygon_rings(area: BaseGeometry | None) -> list[list[np.ndarray]]:
    """Polygons as lists of rings. The outer one is first and anticlockwise, the holes clockwise."""
    if area is None:
        return []
    parts = shapely.orient_polygons(shapely.get_parts(shapely.get_parts(area)))
    return [
        [shapely.get_coordinates(ring).round(3) for ring in shapely.get_rings(part)]
        for part in parts
        if part.area > 0
    ]


def _drawable(polygons: np.ndarray, reach: BaseGeometry) -> np.ndarray:
    return shapely.intersection(shapely.simplify(polygons, reach.length * _DRAWN_SHARE), reach)


def _raster_bands(raster: CostRaster) -> CostZones:
    """A coarse picture of the raster: its few classes, or a few bands of its factors."""
    from contourpy import contour_generator

    step = max(raster.factors.shape) // _DRAWN_CELLS + 1
    factors = np.pad(raster.factors[::step, ::step], 1, constant_values=1).astype(float)
    x, y = (
        raster.corner[axis] + raster.cell_m[axis] * (step * np.arange(-1, cells - 1) + 0.5)
        for axis, cells in enumerate(factors.shape[::-1])
    )
    levels = np.unique(factors.round(4))
    if len(levels) > _DRAWN_CLASSES:
        levels = np.unique(
            np.append(np.linspace(levels[0], levels[-1], _DRAWN_CLASSES).round(2), 1)
        )
    nearest, areas = np.searchsorted((levels[1:] + levels[:-1]) / 2, factors), []
    for level in np.flatnonzero(levels != 1):
        filled: Any = contour_generator(
            x, y, 1.0 * (nearest == level), fill_type="OuterOffset"
        ).filled(0.5, 2)
        outlines = (
            np.split(points, offsets[1:-1]) for points, offsets in zip(*filled, strict=True)
        )
        areas.append(shapely.MultiPolygon([(outer, holes) for outer, *holes in outlines]))
    levels = levels[levels != 1]
    return CostZones(shapely.make_valid(np.array(areas, object)), levels, [""] * len(levels))
