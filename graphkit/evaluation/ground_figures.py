"""What a result says of the ground along each cable."""

from typing import Any

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, linestrings
from geo.ground.slopes import steepest_deg
from geo.ground.zones import CostRaster, CostZones
from geo.seabed.surface import FlatSeabed
from graphkit.network.cables import Cables
from graphkit.network.farm import Farm

_PROFILE_POINTS = 41
_MOST_CLASSES = 12  # of a raster; with more, factors are given to one decimal


def ground_figures(farm: Farm, cables: Cables) -> list[dict[str, Any]]:
    """By cable. It is empty on a flat seabed of which the study says no more."""
    rows: list[dict[str, Any]] = [{} for _ in cables.routes]
    if not farm.ground and isinstance(farm.seabed, FlatSeabed):
        return rows
    along = shapely.line_interpolate_point(
        linestrings(cables.routes)[:, None], np.linspace(0, 1, _PROFILE_POINTS), normalized=True
    )
    depths_m = farm.seabed.depths_m(shapely.get_coordinates(along)).reshape(len(rows), -1).round(2)
    for row, profile_m in zip(rows, depths_m.tolist(), strict=True):
        row["depths_m"] = [None if np.isnan(depth_m) else depth_m for depth_m in profile_m]
    if not isinstance(farm.seabed, FlatSeabed):
        for row, slope_deg in zip(
            rows, steepest_deg(farm.seabed, cables.routes).tolist(), strict=True
        ):
            row["slope_deg"] = slope_deg
    if farm.ground and farm.ground.zones:
        for row, factor, zones in zip(
            rows, cables.ground_factor.tolist(), _by_zone(farm.ground.zones, cables), strict=True
        ):
            row |= {"ground_factor": factor, "zones": zones}
    if farm.ground and len(farm.ground.lines):
        for row in rows:
            row["crossings"] = []
        for crossing in farm.ground.lines.crossings(cables.routes):
            before = np.append(
                as_complex(cables.routes[crossing.route][: crossing.leg + 1]), crossing.point
            )
            rows[crossing.route]["crossings"].append(
                {
                    "line": crossing.line.name,
                    "x": crossing.point.real,
                    "y": crossing.point.imag,
                    "at_km": float(np.abs(np.diff(before)).sum() / 1000),
                    "angle_deg": crossing.angle_deg,
                    "cost": 0.0 if cables.existing[crossing.route] else crossing.line.cost,
                }
            )
    return rows


def _by_zone(zones: CostZones | CostRaster, cables: Cables) -> list[list[dict[str, Any]]]:
    route, length_m, factor, zone = zones.stretches(cables.routes)
    if isinstance(zones, CostRaster):
        factor = factor.round(4 if len(np.unique(factor)) <= _MOST_CLASSES else 1)
    groups, group = np.unique(np.column_stack([route, zone, factor]), axis=0, return_inverse=True)
    sums_km: list[dict[tuple[str, float], float]] = [{} for _ in cables.routes]
    for (cable, own, own_factor), km in zip(
        groups.tolist(), np.bincount(group, length_m).tolist(), strict=True
    ):
        key = zones.names[int(own)] if isinstance(zones, CostZones) else "", own_factor
        sums_km[int(cable)][key] = sums_km[int(cable)].get(key, 0) + km / 1000
    return [
        [
            {"zone": name, "factor": each, "route_km": km}
            for (name, each), km in own.items()
            if km >= 5e-4
        ]
        for own in sums_km
    ]
