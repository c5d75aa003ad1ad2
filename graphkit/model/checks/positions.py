"""Faults in where a study's nodes lie."""

from collections.abc import Hashable, Iterator

import numpy as np
import shapely

from geo.routing.area import SLACK_M
from graphkit.model.document import Keys
from graphkit.model.study import StudyData
from graphkit.wording import listed, subject

SAME_SPOT_M = 0.5
BOUNDARY_TOLERANCE_M = 50


def position_faults(study: StudyData) -> Iterator[tuple[Keys, str]]:
    """Nodes on one spot, in an exclusion zone, far outside the boundary, or without a depth."""
    site = study.site
    for key in ("boundary", "exclusions"):
        area = getattr(site, key)
        if area is not None and not (isinstance(area, shapely.Geometry) and _is_area(area, key)):
            yield ("site", key), "it must be a shapely polygon or None. Buffer a line or a point."
            return
    if not hasattr(site.seabed, "draped_m"):
        yield ("site", "seabed"), "this is no seabed. Give make_study a depth, or nodes a depth_m."
        return
    nodes = list(study.graph)
    xy = _positions(study, nodes)
    points = shapely.points(xy)
    ones, others = shapely.STRtree(points).query(points, "dwithin", SAME_SPOT_M)
    for one, other in zip(ones[ones < others], others[ones < others], strict=True):
        yield (
            ("site",),
            (
                f"{nodes[one]} and {nodes[other]} are on one spot, at ({xy[one, 0]:.1f}, "
                f"{xy[one, 1]:.1f}). Remove or move one."
            ),
        )
    if site.exclusions is not None and not site.exclusions.is_empty:
        zones = shapely.get_parts(site.exclusions)
        inside, zone = shapely.STRtree(zones).query(points, "within")
        deep = shapely.distance(points[inside], shapely.boundary(zones[zone])) > SLACK_M
        if deep.any():
            yield (
                ("site", "exclusions"),
                (
                    f"{subject([nodes[at] for at in inside[deep]], 'lies', 'lie')} inside an "
                    "exclusion zone, where no cable can reach. Move the node, or cut the zone back."
                ),
            )
    if far := {t: m for t, m in outside_boundary_m(study).items() if m > BOUNDARY_TOLERANCE_M}:
        yield (
            ("site", "boundary"),
            (
                f"{subject(far, 'lies', 'lie')} up to {max(far.values()):.0f} m outside the "
                "boundary, where only a substation may be. Check the position and the CRS."
            ),
        )
    if dry := [nodes[index] for index in np.flatnonzero(np.isnan(site.seabed.depths_m(xy)))]:
        yield (
            ("site", "depth"),
            (
                f"there is land or no data under {listed(dry)}. Move it, or give a bathymetry that "
                "covers it. If the sign was misread, add positive: down or positive: up."
            ),
        )


def outside_boundary_m(study: StudyData) -> dict[Hashable, float]:
    """The turbines that lie outside the boundary, and by how far."""
    if study.site.boundary is None:
        return {}
    turbines = study.turbines
    away_m = shapely.distance(study.site.boundary, shapely.points(_positions(study, turbines)))
    return {turbines[index]: float(away_m[index]) for index in np.flatnonzero(away_m > SLACK_M)}


def crowded_pairs(study: StudyData) -> list[tuple[Hashable, Hashable, float]]:
    """The nodes that are within the clearance of each other, and how far apart they are."""
    nodes = list(study.graph)
    points = shapely.points(_positions(study, nodes))
    reach_m = max(study.rules.clearance_m - SLACK_M, 0)
    ones, others = shapely.STRtree(points).query(points, "dwithin", reach_m)
    ones, others = ones[ones < others], others[ones < others]
    gaps_m = shapely.distance(points[ones], points[others])
    return [(nodes[ones[at]], nodes[others[at]], float(gaps_m[at])) for at in np.argsort(gaps_m)]


def _positions(study: StudyData, nodes: list[Hashable]) -> np.ndarray:
    return np.array([(study.graph.nodes[n]["x"], study.graph.nodes[n]["y"]) for n in nodes], float)


def _is_area(shape: shapely.Geometry, key: str) -> bool:
    return shapely.get_dimensions(shape) == 2 or (shape.is_empty and key == "exclusions")
