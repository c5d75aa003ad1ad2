"""The export cables, from each substation that may move to the landfall."""

from collections.abc import Hashable

import numpy as np

from geo.routing.area import allowed_area
from geo.routing.router import Router
from graphkit.errors import InputError
from graphkit.model.study import StudyData
from graphkit.network.routers import positions_of


def export_routes(study: StudyData) -> dict[Hashable, np.ndarray]:
    """By substation: the shortest way round the exclusions. It heeds nothing else."""
    if not (siting := study.siting) or siting.landfall is None or not siting.substations:
        return {}
    xy = np.vstack([positions_of(study, siting.substations), siting.landfall])
    router = Router(xy, allowed_area(None, study.site.exclusions, xy), 0, False)
    found, routes = router.shortest([(node, len(xy) - 1) for node in range(len(xy) - 1)]), {}
    for node, route in zip(siting.substations, found, strict=True):
        if route is None:
            raise InputError(
                f"{study.name}: the exclusion zones cut {node} off from siting.landfall. Leave a "
                "corridor through them."
            )
        routes[node] = route
    return routes
