"""A study's ground and router, with nodes known by their numbers."""

from collections.abc import Hashable, Sequence

import numpy as np

from geo.ground.ground import Ground
from geo.ground.lines import Lines
from geo.ground.moorings import MooringLines
from geo.routing.area import allowed_area
from geo.routing.router import Router
from graphkit.model.ground import has_ground, lies_on_seabed, too_steep
from graphkit.model.study import StudyData


def positions_of(study: StudyData, nodes: Sequence[Hashable]) -> np.ndarray:
    attributes = study.graph.nodes
    return np.array([(attributes[node]["x"], attributes[node]["y"]) for node in nodes], float)


def ground_of(study: StudyData, nodes: Sequence[Hashable]) -> Ground | None:
    """`None` if the study says nothing of it."""
    site, moorings = study.site, None
    if not has_ground(study):
        return None
    if site.moorings and (laid_out := site.moorings.laid_out(study.graph)):
        index = {node: number for number, node in enumerate(nodes)}
        platform = np.array([index.get(node, -1) for node, _ in laid_out])
        lines = [points for _, points in laid_out]
        moorings = MooringLines(
            lines, platform, site.moorings.buffer_m, site.moorings.min_angle_deg
        )
    return Ground(site.cost_zones, Lines(site.crossable_lines), moorings, too_steep(study))


def router_of(study: StudyData, nodes: Sequence[Hashable], ground: Ground | None) -> Router:
    """It finds the shortest routes, and knows no prices."""
    xy, rules = positions_of(study, nodes), study.rules
    area = allowed_area(study.site.boundary, study.site.exclusions, xy)
    hangs = ground is not None and not lies_on_seabed(study)
    return Router(
        xy,
        area,
        rules.clearance_m,
        rules.detours and not hangs,
        ground.keep_outs() if ground else None,
        hangs,
    )
