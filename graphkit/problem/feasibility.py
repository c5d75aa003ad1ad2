"""Quick reasons why a problem has no layout, and whether they hold beyond its candidates."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from graphkit.errors import NoLayoutError
from graphkit.network.cables import Cables, default_routes, straight_cables
from graphkit.network.route_bounds import route_bounds
from graphkit.problem.problem import Problem
from graphkit.rules.primitives import Constraints
from graphkit.rules.registry import allowed_options, refutations

_MOST_ROUTED = 20_000


def check_feasible(name: str, problem: Problem) -> None:
    """Raise `NoLayoutError` with the first reason found. Passing does not prove that one exists."""
    farm = problem.farm
    for reason in refutations(farm, problem.cables, problem.constraints):
        if proof := list(refutations(farm, *_loosest(problem))):
            raise NoLayoutError(
                f"{name}: no layout can exist: {reason if reason in proof else proof[0]}.",
                proven=True,
            )
        raise NoLayoutError(
            f"{name}: there is no layout of the candidate cables on their default routes: "
            f"{reason}. One may exist with other pairs of nodes or other routes: add edges to the "
            "study's graph, set rules.candidates to all, or give a cable a route."
        )


def _loosest(problem: Problem) -> tuple[Cables, Constraints]:
    """Every cable that the judge might accept on some route, and what holds on any routes."""
    farm, cables, constraints = problem.farm, problem.cables, problem.constraints
    missing = np.triu(np.ones(problem.pair_status.shape, bool), 1)
    missing[tuple(cables.ends.T)] = False
    more = straight_cables(farm, np.argwhere(missing))
    more = more[np.flatnonzero(allowed_options(farm, more).any(axis=1))]
    # Routing takes long, and matters only for a cable that is required or joins two parts.
    joined = sparse.coo_array((np.ones(len(cables)), cables.ends.T), shape=(len(farm.ids),) * 2)
    part = sparse.csgraph.connected_components(joined, directed=False)[1][more.ends]
    matters = (part[:, 0] != part[:, 1]) | more.among(farm.edge_attributes)
    routed, least_m = np.flatnonzero(matters)[:_MOST_ROUTED], more.route_m.copy()
    ends = more.ends[routed]
    least_m[routed] = route_bounds(farm, ends, default_routes(farm, ends)).least_m
    possible = allowed_options(farm, replace(more, route_m=least_m)).any(axis=1)
    more = more[np.flatnonzero(possible & (least_m < np.inf))]
    rigid = cables.existing | (route_bounds(farm, cables.ends, cables.routes).bend_m == np.inf)
    return cables + more, replace(
        constraints,
        required=np.pad(constraints.required, (0, len(more))),
        crossings=constraints.crossings[rigid[constraints.crossings].all(axis=1)],
        clashes=constraints.clashes[rigid[constraints.clashes].all(axis=1)],
    )
