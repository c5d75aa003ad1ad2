"""Routes of least cost over dearer ground and across other owners' lines."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, as_points, lengths_m, linestrings
from geo.ground.ground import Ground
from geo.ground.zones import CostRaster, CostZones
from geo.routing.lattice import lattice_route
from geo.routing.leg_cost import Surface, Task, bounds_round, buckets_of
from geo.routing.obstacles import Obstacles, polygon_walls, rings_as_walls
from geo.routing.router import Pairs, Router
from geo.routing.squaring import squared
from geo.routing.straightening import path_of, straighten

_BEND_SHARE = 4e-4  # of a route's cost, which each bend must save
_ROUGH_SHARE, _FINEST_SHARE = 1 / 80, 1e-4  # of its length, for the last step of a bend
_MOST_AVOIDED_CORNERS, _PAIRS_PER_THREAD, _MOST_THREADS = 5000, 40, 4
_ROUND_A_LINE_M = 1.0


class RoutePrice(NamedTuple):
    """How a kind of cable weighs its length against the ground and against crossings."""

    plain_share: float  # of a metre's cost, which no factor scales
    metres_per_money: float


class LeastCostRouter(Router):
    """The shortest route is taken where it meets no zone and no line. Elsewhere several rough
    routes are straightened, and the cheapest is kept: the shortest, one from a lattice, and those
    that avoid the lines and the zones. It is a search, and proves nothing.
    """

    def __init__(self, plain: Router, ground: Ground, prices: Sequence[RoutePrice]) -> None:
        """A pair takes the `prices` of its higher node."""
        vars(self).update(vars(plain))
        self.ground, self.prices = ground, tuple(prices)
        self.known: dict[tuple[int, int], np.ndarray | None] = {}  # by pair, lower node first

    def learn_from(self, earlier: "LeastCostRouter | None") -> None:
        """Take over the routes of a router on the same ground, but those near a node that moved."""
        if (
            not earlier
            or earlier._setting() != self._setting()
            or not np.allclose(earlier.prices, self.prices)
        ):
            return
        moved = np.flatnonzero((earlier.xy != self.xy).any(axis=1))
        known = {ends: route for ends, route in list(earlier.known.items()) if route is not None}
        reach_m, moorings = 2 * self.clearance_m + 1, self.ground.moorings
        if moorings:
            reach_m += max(lengths_m(moorings.lines)) + 2 * moorings.buffer_m
        places = shapely.multipoints(np.vstack([earlier.xy[moved], self.xy[moved]]))
        is_near = shapely.dwithin(linestrings(list(known.values())), places, reach_m)
        self.known = {
            ends: route
            for (ends, route), near in zip(known.items(), is_near, strict=True)
            if not near
        }

    def _setting(self) -> tuple[object, ...]:
        """All that routes depend on, but for prices and where the nodes are."""
        ground, moorings = self.ground, self.ground.moorings
        moored = moorings and (
            (moorings.buffer_m, moorings.min_angle_deg, *moorings.platform.tolist()),
            b"".join(
                (line - line[0] * (node >= 0)).round(3).tobytes()
                for line, node in zip(moorings.lines, moorings.platform, strict=True)
            ),
        )
        rules = len(self.xy), self.clearance_m, self.detours, self.straight_only
        return *rules, self.area, ground.zones, ground.lines.lines, moored, *ground.steep

    def shortest(self, pairs: Pairs) -> list[np.ndarray | None]:
        given = np.asarray(pairs, int).reshape(-1, 2).tolist()
        new = np.array(
            sorted({(min(ends), max(ends)) for ends in given} - self.known.keys()), int
        ).reshape(-1, 2)
        routes = self._cheapest(self.obstacles, new, super().shortest(new), may_avoid=True)
        self.known |= zip(map(tuple, new.tolist()), routes, strict=True)
        found = ((self.known[min(u, v), max(u, v)], 1 if u < v else -1) for u, v in given)
        return [None if route is None else route[::way] for route, way in found]

    def ways(
        self, obstacles: Obstacles, pairs: np.ndarray, longest_m: float | np.ndarray
    ) -> list[np.ndarray | None]:
        return self._cheapest(
            obstacles, pairs, self.search(obstacles, pairs, longest_m), may_avoid=False
        )

    def _cheapest(
        self,
        obstacles: Obstacles,
        pairs: np.ndarray,
        routes: list[np.ndarray | None],
        may_avoid: bool,
    ) -> list[np.ndarray | None]:
        found = {at: route for at, route in enumerate(routes) if route is not None}
        priced = np.array(list(found), int)[self.ground.is_priced(list(found.values()))]
        if not len(priced):
            return routes
        if may_avoid and not self.detours and self.clearance_m:
            obstacles += self.discs()
        barriers = buckets_of(obstacles.barriers, obstacles.radii_m, bounds_round(self.xy))
        avoiding = [obstacles + each for each in self._avoided] * may_avoid
        surface = self._surface
        _ = self._raised  # made now, before the threads need it

        def work(rows: np.ndarray) -> None:
            own = surface._replace(
                edges=surface.edges._replace(seen=np.zeros_like(surface.edges.seen))
            )
            walls = barriers._replace(seen=np.zeros_like(barriers.seen))
            for row in rows.tolist():
                source, target = pairs[row].tolist()
                task = Task(
                    walls,
                    obstacles.radii_m,
                    obstacles.exempt,
                    source,
                    target,
                    *self.prices[max(source, target)],
                )
                routes[row] = self._best_of(own, task, as_complex(found[row]), avoiding)

        # On other threads, too, the kernels are compiled and never interpreted.
        threads = min(len(priced) // _PAIRS_PER_THREAD + 1, _MOST_THREADS)
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(work, (priced[first::threads] for first in range(threads))))
        return routes

    def _best_of(
        self, surface: Surface, task: Task, shortest: np.ndarray, avoiding: list[Obstacles]
    ) -> np.ndarray | None:
        line_m, raised = abs(shortest[-1] - shortest[0]), self._raised[task.source]
        least_per_m = task.plain_share + (1 - task.plain_share) * self.ground.least_factor

        def straightened(
            points: np.ndarray, first: float, finest: float, strict: bool = True
        ) -> tuple[float, np.ndarray]:
            path = path_of(points, raised)
            cost = straighten(
                surface, task, path, first * line_m, finest * line_m, _BEND_SHARE * line_m, strict
            )
            return cost, path.points[: path.filled[0]]

        def valid(points: np.ndarray) -> Iterator[tuple[float, np.ndarray]]:
            for each in squared(self.ground.lines, points):
                yield straightened(each, 1 / 8, _ROUGH_SHARE)

        tried = [] if self.straight_only else [*valid(shortest)]
        best = min((cost for cost, _ in tried), default=np.inf)
        most_cost = best if best < np.inf else 2 * straightened(shortest, 0, 1, strict=False)[0]
        if not self.straight_only and most_cost > least_per_m * line_m * (1 + _BEND_SHARE):
            room = np.zeros(400, complex)
            if count := lattice_route(
                surface, task, shortest[0], shortest[-1], raised, least_per_m, most_cost, room
            ):
                rough = room[:count][::-1]
                tried += valid(
                    straightened(rough, 1 / 20, 1 / 30, False)[1]
                    if len(self.ground.lines)
                    else rough
                )
            for obstacles in avoiding:
                (route,) = self.search(
                    obstacles, np.array([[task.source, task.target]]), most_cost / least_per_m
                )
                tried += [] if route is None else valid(as_complex(route))
        tried.sort(key=lambda each: each[0])
        finished = [
            straightened(points, 1 / 20, _FINEST_SHARE)
            for cost, points in tried[:2]
            if cost < 1.003 * tried[0][0]
        ]
        for cost, points in sorted(
            [*finished, *tried, straightened(shortest, 0, 1)], key=lambda each: each[0]
        ):
            crossings = self.ground.lines.crossings([route := as_points(points)])
            if cost < np.inf and not any(
                each.is_too_sharp or each.bends_too_soon for each in crossings
            ):
                return route
        return None

    @cached_property
    def _surface(self) -> Surface:
        zones, lines = self.ground.zones, self.ground.lines
        edges = lines.pieces
        step = np.zeros(len(lines.pieces))
        raster = CostRaster((0, 0), (1, 1), np.ones((0, 0)))
        # A route that touched the tip of a line would count as crossing it.
        is_tip = ~np.column_stack(
            [np.isin(edges[:, 0], edges[:, 1]), np.isin(edges[:, 1], edges[:, 0])]
        )
        outwards = edges - edges[:, ::-1]
        edges = edges + is_tip * outwards / np.abs(outwards) * _ROUND_A_LINE_M / 2
        if isinstance(zones, CostZones):
            walls, zone = rings_as_walls(zones.pieces)[:2]
            edges, step = np.vstack([edges, walls]), np.append(step, zones.factors[zone] - 1)
        raster = zones if isinstance(zones, CostRaster) else raster
        terms = [
            (each.cost, np.sin(np.radians(each.min_angle_deg - 0.005)), each.straight_m)
            for each in lines.lines
        ]
        return Surface(
            edges=buckets_of(edges, 0.0, bounds_round(self.xy)),
            step=step,
            line=np.pad(lines.owner, (0, len(step) - len(lines.owner)), constant_values=-1),
            terms=np.array(terms, float).reshape(-1, 3),
            raster=np.ascontiguousarray(raster.factors, np.float32),
            raster_corner=complex(*raster.corner),
            raster_cell_m=complex(*raster.cell_m),
        )

    @cached_property
    def _raised(self) -> list[float]:
        """By node: what the zones add to the factor there."""
        raised, zones = np.zeros(len(self.xy)), self.ground.zones
        if isinstance(zones, CostZones):
            zone, node = shapely.STRtree(shapely.points(self.xy)).query(zones.pieces, "contains")
            raised[node] = zones.factors[zone] - 1
        return raised.tolist()

    @cached_property
    def _avoided(self) -> list[Obstacles]:
        """The lines as walls, and the dear zones. A lattice could miss a narrow way round them."""
        zones, first_group = self.ground.zones, len(self.obstacles.group_sizes)
        kinds = [
            shapely.buffer(
                [each.line for each in self.ground.lines.lines], _ROUND_A_LINE_M, quad_segs=1
            )
        ]
        if isinstance(zones, CostZones):
            kinds.append(zones.pieces[zones.factors > 1])
        fits = (
            each
            for each in kinds
            if 0 < shapely.get_num_coordinates(each).sum() < _MOST_AVOIDED_CORNERS
        )
        return [polygon_walls(each, np.full(len(each), -1), first_group) for each in fits]
