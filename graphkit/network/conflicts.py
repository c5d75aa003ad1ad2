"""Conflicts between cables, in forms that are quick to look up."""

import numpy as np

from geo.geometry.crossings import crossing_pairs
from graphkit.network.cables import Cables
from graphkit.network.farm import Farm

_NEAR_LINKS_PER_TURBINE = 10
_MOST_FAR_LINKS_LISTED = 3_000


def far_links(farm: Farm, cables: Cables) -> np.ndarray:
    """The long links between turbines, if they are too many to list their crossings.

    Those grow with the fourth power of the farm, and good layouts hold hardly any such link. So
    they are looked for in each layout instead. Leaving them out can only lower a bound.
    """
    links = np.flatnonzero(cables.ends[:, 1] < farm.turbines)
    turbine, link = cables.ends[links].T.ravel(), np.tile(links, 2)
    order = np.lexsort((cables.route_m[link], turbine))
    rank = np.arange(len(order)) - np.searchsorted(turbine[order], turbine[order])
    far = np.zeros(len(cables.ends), bool)
    far[links] = True
    far[link[order[rank < _NEAR_LINKS_PER_TURBINE]]] = False
    far &= ~cables.among(farm.edges_with("required", "existing"))
    return far & (far.sum() > _MOST_FAR_LINKS_LISTED)


def listed_crossings(cables: Cables, far: np.ndarray) -> np.ndarray:
    """The pairs of cables that cross, lower index first, but for those of two `far` ones."""
    if not far.any():
        return crossing_pairs(cables.routes)
    near, rest = np.flatnonzero(~far), np.flatnonzero(far)
    near_routes, far_routes = ([cables.routes[cable] for cable in part] for part in (near, rest))
    one, other = crossing_pairs(near_routes, far_routes).T
    mixed = np.sort(np.column_stack([near[one], rest[other]]))
    return np.vstack([near[crossing_pairs(near_routes)], mixed])


def cable_keys(cables: int) -> np.ndarray:
    """Random numbers: a set of cables is known by the sum of its keys."""
    return np.random.default_rng(0).integers(1, 2**55, cables)
