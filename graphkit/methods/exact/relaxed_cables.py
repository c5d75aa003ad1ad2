"""The cables as a bound must take them: each as cheap as any valid route could make it."""

from dataclasses import dataclass, replace

import numpy as np

from geo.routing.router import Router
from graphkit.costs.tariff import Terms
from graphkit.network.cables import UNROUTED, Cables, default_routes, laid_cables, straight_cables
from graphkit.network.farm import Farm
from graphkit.network.hindrances import can_hang
from graphkit.network.route_bounds import giving_way_m, route_bounds, shortest_tolerated
from graphkit.problem.problem import Problem
from graphkit.rules.registry import allowed_options


@dataclass(frozen=True, eq=False)
class RelaxedCables:
    """Each at the least length of any valid route. Over zones and lines, see `is_weighed`."""

    cables: Cables  # with the least lengths
    terms: Terms
    fixed: np.ndarray  # cable x option, infinite where not allowed
    fixed_per_m: np.ndarray  # cable x option: what a longer route adds
    bend_m: np.ndarray  # see `RouteBounds`
    is_weighed: np.ndarray  # assumed to cost no less than on its default route

    @property
    def ends(self) -> np.ndarray:
        return self.cables.ends

    @property
    def least_per_m(self) -> np.ndarray:
        """By cable: each metre more of its route adds at least this, running costs aside."""
        return np.where(np.isfinite(self.fixed), self.fixed_per_m, np.inf).min(axis=1)

    def __len__(self) -> int:
        return len(self.cables)


def relaxed_cables(problem: Problem, blocked: np.ndarray, unrouted: np.ndarray) -> RelaxedCables:
    """The problem's cables, pairs whose default route is `blocked`, and `unrouted` ones."""
    farm, ends = problem.farm, np.vstack([problem.cables.ends, blocked])
    least_m, bend_m = route_bounds(
        farm, ends, [*problem.cables.routes, *default_routes(farm, blocked)]
    )
    cables = problem.cables + laid_cables(farm, blocked, {})
    is_fixed = (bend_m == np.inf) & (least_m < np.inf) | cables.existing
    possible, bend_m[is_fixed] = is_fixed | (least_m < np.inf), np.inf
    is_weighed = np.pad(_is_weighed(farm, problem.cables), (0, len(blocked))) & ~is_fixed
    as_laid = is_fixed | is_weighed
    route_m = np.where(as_laid | ~possible, cables.route_m, least_m)
    cables = replace(
        cables,
        routes=[
            route if fixed else UNROUTED
            for route, fixed in zip(cables.routes, is_fixed, strict=True)
        ],
        route_m=route_m,
        # A route along the seabed is no shorter than its plan, wherever it lies.
        draped_m=np.where(as_laid, cables.draped_m, route_m),
        ground_factor=np.where(
            as_laid, cables.ground_factor, farm.ground.least_factor if farm.ground else 1
        ),
        crossing_cost=cables.crossing_cost * as_laid,
    )
    possible = np.pad(possible, (0, len(unrouted)), constant_values=True)
    bend_m = np.pad(bend_m, (0, len(unrouted)))
    relaxed = _priced(problem, cables + straight_cables(farm, unrouted), possible, bend_m)
    return replace(relaxed, is_weighed=np.pad(is_weighed, (0, len(unrouted))))


def _is_weighed(farm: Farm, cables: Cables) -> np.ndarray:
    """Whether the router chose each route for its cost, and not for its length."""
    if not (farm.ground and farm.ground.has_prices and len(cables)):
        return np.zeros(len(cables), bool)
    is_weighed = np.ones(len(cables), bool)
    # The router keeps more room than the judge asks for, so both ways must meet a price.
    for shortest in (
        Router.shortest(farm.router, cables.ends),
        shortest_tolerated(farm, cables.ends),
    ):
        both = zip(shortest, cables.routes, strict=True)
        is_weighed &= farm.ground.is_priced([own if way is None else way for way, own in both])
    if farm.may_hang:  # a span on the straight line was never weighed against a bent route
        is_bent = np.array([len(route) > 2 for route in cables.routes])
        is_weighed &= ~(is_bent & can_hang(farm, cables.ends))
    return is_weighed


def unrouted_cables(problem: Problem, ends: np.ndarray) -> RelaxedCables:
    """Pairs that are not routed yet."""
    return _priced(
        problem, straight_cables(problem.farm, ends), np.ones(len(ends), bool), np.zeros(len(ends))
    )


def _priced(
    problem: Problem, cables: Cables, possible: np.ndarray, bend_m: np.ndarray
) -> RelaxedCables:
    farm = problem.farm
    terms = farm.terms(cables)
    allowed = allowed_options(farm, cables) & possible[:, None] & problem.open_options(cables)
    longer = replace(cables, route_m=cables.route_m + 1000, draped_m=cables.draped_m + 1000)
    per_m = (farm.terms(longer).fixed - terms.fixed) / 1000
    return RelaxedCables(
        cables,
        terms,
        np.where(allowed, terms.fixed, np.inf),
        per_m,
        bend_m,
        np.zeros(len(cables), bool),
    )


def conflict_penalties(
    problem: Problem, relaxed: RelaxedCables, cost_per_m: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs in conflict, and the least that it costs each of the two to give way.

    A pair that one of them resolves for nothing is left out.
    """
    constraints, cables, bend_m = problem.constraints, relaxed.cables, relaxed.bend_m
    crossings, pairs = constraints.crossings, problem.conflicts
    extra_m = bend_m[pairs]
    extra_m[len(pairs) - len(constraints.exclusive) :] = np.inf
    # Going round an end is the only way where a cable that cannot move is straight.
    is_bent = np.array([len(route) > 2 for route in cables.routes], bool) & (bend_m == np.inf)
    open_pairs = np.flatnonzero(
        (bend_m[crossings] < np.inf).any(axis=1) & ~is_bent[crossings].any(axis=1)
    )
    for side in (0, 1):
        own, rival = crossings[open_pairs, side], crossings[open_pairs, 1 - side]
        round_m = giving_way_m(problem.farm, cables.ends[own], cables.ends[rival])
        extra_m[open_pairs, side] = np.maximum(
            extra_m[open_pairs, side], round_m - cables.route_m[own]
        )
    penalty = np.multiply(extra_m, cost_per_m[pairs], out=extra_m, where=extra_m < np.inf)
    penalty[relaxed.is_weighed[pairs] & (penalty < np.inf)] = 0
    return pairs, penalty
