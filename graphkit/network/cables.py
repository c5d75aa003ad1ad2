"""Cables on their routes."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geo.geometry.polylines import lengths_m, linestrings
from geo.ground.zones import mean_factors
from graphkit.model.checks.attributes import ROUTE_END_M
from graphkit.network.farm import Farm, Pair
from graphkit.network.hindrances import can_hang

_FIGURES = ("route_m", "draped_m", "existing", "drawn", "ground_factor", "crossing_cost")
UNROUTED = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Cables:
    """One row per cable. Each route runs from the first of its ends to the second."""

    ends: np.ndarray
    routes: list[np.ndarray]
    route_m: np.ndarray
    draped_m: np.ndarray  # NaN over land or missing depths
    existing: np.ndarray
    drawn: np.ndarray  # whether the study gives its route
    ground_factor: np.ndarray  # the mean along its route
    crossing_cost: np.ndarray

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, rows: np.ndarray) -> "Cables":
        """The cables with these indices."""
        routes = [self.routes[row] for row in rows.tolist()]
        return Cables(self.ends[rows], routes, *(getattr(self, name)[rows] for name in _FIGURES))

    def __add__(self, more: "Cables") -> "Cables":
        figures = (np.append(getattr(self, name), getattr(more, name)) for name in _FIGURES)
        return Cables(np.vstack([self.ends, more.ends]), self.routes + more.routes, *figures)

    @cached_property
    def index(self) -> dict[Pair, int]:
        """The cable of each pair of nodes."""
        return dict(zip(zip(*np.sort(self.ends).T.tolist(), strict=True), itertools.count()))

    @property
    def is_routed(self) -> np.ndarray:
        return np.array([len(route) > 0 for route in self.routes], bool)

    def among(self, pairs: Iterable[Pair]) -> np.ndarray:
        """Whether each cable joins one of these pairs of nodes."""
        found = np.zeros(len(self), bool)
        found[[self.index[ends] for ends in pairs if ends in self.index]] = True
        return found


def measured_cables(farm: Farm, ends: np.ndarray, routes: Sequence[np.ndarray]) -> Cables:
    existing, drawn = np.zeros((2, len(ends)), bool)
    for cable, given in attributes_along(farm, ends):
        existing[cable], drawn[cable] = bool(given.get("existing")), given.get("route") is not None
    draped_m = farm.seabed.draped_m(routes)
    factor = mean_factors(farm.ground.zones if farm.ground else None, routes)
    crossing_cost = np.zeros(len(ends))
    for crossing in farm.ground.lines.crossings(routes) if farm.ground else ():
        crossing_cost[crossing.route] += crossing.line.cost
    return Cables(
        ends, list(routes), lengths_m(routes), draped_m, existing, drawn, factor, crossing_cost
    )


def laid_cables(farm: Farm, ends: np.ndarray, given: dict[int, np.ndarray]) -> Cables:
    """Cables on the `given` routes, else the default ones, else straight.

    A route that follows the one which the study fixes, as after a change of CRS, is taken as that.
    """
    fixed = {
        cable
        for cable, own in attributes_along(farm, ends)
        if own.get("existing") or own.get("route") is not None
    }
    routes = dict(given)
    asked = [cable for cable in range(len(ends)) if cable not in given or cable in fixed]
    for cable, default in zip(asked, default_routes(farm, ends[asked]), strict=True):
        route = farm.xy[ends[cable]] if default is None else default
        if cable not in given or follows(given[cable], route):
            routes[cable] = route
    return measured_cables(farm, ends, [routes[cable] for cable in range(len(ends))])


def straight_cables(farm: Farm, ends: np.ndarray) -> Cables:
    """Pairs that are not routed yet, as cheap as the straight line could be, with no attributes."""
    line_m, no = np.hypot(*(farm.xy[ends[:, 0]] - farm.xy[ends[:, 1]]).T), np.zeros(len(ends), bool)
    factor = np.full(len(ends), farm.ground.least_factor if farm.ground else 1.0)
    return Cables(ends, [UNROUTED] * len(ends), line_m, line_m, no, no, factor, 0 * factor)


def follows(route: np.ndarray, other: np.ndarray) -> bool:
    """Whether two routes are the same, to the tolerance that a study allows at their ends."""
    return bool(shapely.hausdorff_distance(*linestrings([route, other]), 0.25) <= ROUTE_END_M)


def attributes_along(farm: Farm, ends: np.ndarray) -> Iterator[tuple[int, dict[str, Any]]]:
    """The cables that have attributes of the user's, each with them."""
    if farm.edge_attributes:
        marked = np.zeros(len(farm.ids), bool)
        marked[np.ravel(list(farm.edge_attributes))] = True
        for cable in np.flatnonzero(marked[ends].all(axis=1)).tolist():
            if given := farm.edge(*ends[cable]):
                yield cable, given


def default_routes(farm: Farm, ends: np.ndarray) -> list[np.ndarray | None]:
    """The route that the user gave each cable, or else the shortest; `None` where there is none.

    An existing cable is there whatever the rules say, so without a route it is taken as straight.
    The ground does not steer it either.
    """
    routes = list(farm.router.shortest(ends)) if len(ends) else []
    for cable, given in attributes_along(farm, ends):
        if given.get("route") is not None:
            routes[cable] = route_from(given["route"], farm.xy[ends[cable]])
        elif given.get("existing") and (routes[cable] is None or farm.ground):
            routes[cable] = farm.xy[ends[cable]]
    if farm.ground and len(farm.ground.steep) and farm.may_hang:
        lacking = np.flatnonzero([route is None for route in routes])
        spans = can_hang(farm, ends[lacking]) & farm.ground.is_steep(list(farm.xy[ends[lacking]]))
        for cable in lacking[spans]:
            routes[cable] = farm.xy[ends[cable]]
    return routes


def route_from(line: object, ends_xy: np.ndarray) -> np.ndarray:
    """Points or a shapely line as an array from the first end to the second.

    A tip that is nearly on its node is put on it.
    """
    points = np.array(getattr(line, "coords", line), float)[:, :2]
    if points[:: len(points) - 1 or 1].tolist() == ends_xy.tolist():
        return np.ascontiguousarray(points)
    first_m, last_m = np.hypot(*(points[[0, -1]] - ends_xy[0]).T)
    points = np.ascontiguousarray(points if first_m <= last_m else points[::-1])
    near = np.hypot(*(points[[0, -1]] - ends_xy).T) <= ROUTE_END_M
    points[[0, -1]] = np.where(near[:, None], ends_xy, points[[0, -1]])
    return points


def routed_cables(farm: Farm, ends: np.ndarray) -> Cables:
    """Those of the pairs that have a route, on their default routes."""
    routes = default_routes(farm, ends)
    routable = np.array([route is not None for route in routes], bool)
    return measured_cables(farm, ends[routable], [route for route in routes if route is not None])


def can_fan_out(farm: Farm, cables: Cables) -> np.ndarray:
    """The cables that are laid again to leave others room: feeders, and those that bend anyway."""
    is_bent = np.array([len(route) > 2 for route in cables.routes], bool)
    return bendable(farm, cables) | is_bent & ~cables.drawn & ~cables.existing


def bendable(farm: Farm, cables: Cables) -> np.ndarray:
    """The cables that may take a detour round others: feeders whose route is left open."""
    is_feeder = cables.ends[:, 1] >= farm.turbines
    return is_feeder & ~cables.drawn & ~cables.existing & farm.rules.detours
