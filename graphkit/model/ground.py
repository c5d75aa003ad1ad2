"""What a study says of the ground that its cables lie on."""

import numpy as np

from geo.ground.slopes import steep_ground
from geo.seabed.surface import FlatSeabed
from graphkit.model.study import StudyData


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
