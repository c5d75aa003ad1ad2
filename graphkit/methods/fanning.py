"""Lays cables again, one by one, until each has the room that it needs beside the others."""

from collections.abc import Iterator

import numpy as np
import shapely

from geo.geometry.polylines import CHORD_M, as_complex, leaving, linestrings
from geo.geometry.shapes import crowded_round, sectors
from graphkit.network.cables import Cables, measured_cables
from graphkit.network.hindrances import is_hindered
from graphkit.problem.problem import Problem
from graphkit.rules.registry import constraints_on

_TRIES, _MOST_LAID_AGAIN = 4, 40
_UNDER_M = 0.02  # a corridor is this much narrower than the spacing, within what the rule allows
_LEAD_M = 3 * CHORD_M  # how far a cable keeps its angle from a node before it turns back
_LONGEST, _LONGEST_EXTRA_M = 2.5, 2000


def fanned_out(problem: Problem, chosen: np.ndarray) -> list[np.ndarray] | None:
    """Routes for the `chosen` cables with no conflict among them, if such are found.

    Cables that round one corner must be laid from the inside out, so several orders are tried.
    """
    farm, cables, built = problem.farm, problem.cables[chosen], np.zeros(len(problem.cables), bool)
    built[chosen] = True
    row_of = np.argsort(chosen)[
        np.searchsorted(np.sort(chosen), problem.conflicts[built[problem.conflicts].all(axis=1)])
    ]
    is_free = ~cables.drawn & ~cables.existing
    if not farm.rules.detours:
        is_free &= is_hindered(farm, cables.ends) | problem.can_fan_out[chosen]
    if not is_free[row_of].any(axis=1).all():
        return None
    # Those that bend or feed give way first, and other links only where none of those can.
    eager = (problem.can_fan_out[chosen] & is_free)[row_of]
    rows = np.unique(row_of[np.where(eager.any(axis=1, keepdims=True), eager, is_free[row_of])])
    line_m = np.hypot(*(farm.xy[cables.ends[:, 0]] - farm.xy[cables.ends[:, 1]]).T)
    best, least_m = None, np.inf
    for key in (cables.route_m, line_m / cables.route_m) if len(rows) <= _MOST_LAID_AGAIN else ():
        for routes in _attempts(
            problem, cables, rows[np.argsort(key[rows], kind="stable")].tolist()
        ):
            laid = measured_cables(farm, cables.ends[rows], [routes[row] for row in rows])
            if (cost_m := laid.route_m @ laid.ground_factor) < least_m:
                best, least_m = routes, cost_m
        if len(rows) == 1 or least_m < 1.002 * (cables.route_m * cables.ground_factor)[rows].sum():
            break
    return best


def _attempts(problem: Problem, cables: Cables, order: list[int]) -> Iterator[list[np.ndarray]]:
    """The first success. A cable that finds no way is laid first in the next try."""
    for _ in range(_TRIES):
        routes, laid = list(cables.routes), sorted(set(range(len(cables))) - set(order))
        for row in order:
            if (route := _relaid(problem, cables, routes, laid, row)) is None:
                break
            routes[row] = route
            laid.append(row)
        else:
            yield routes
            return
        if row == order[0]:
            return
        order = [row, *(other for other in order if other != row)]


def _relaid(
    problem: Problem, cables: Cables, routes: list[np.ndarray], laid: list[int], row: int
) -> np.ndarray | None:
    """Its default route, if that goes with those that are `laid`, else the best that does."""
    farm, limits, ends = problem.farm, problem.constraints, cables.ends[row]
    longest_m = _LONGEST * cables.route_m[row] + _LONGEST_EXTRA_M
    lines, own = linestrings([routes[other] for other in laid]), linestrings([routes[row]])[0]
    near = [laid[at] for at in np.flatnonzero(shapely.dwithin(lines, own, limits.spacing_m + 0.1))]
    together = constraints_on(
        farm,
        measured_cables(farm, cables.ends[[row, *near]], [routes[each] for each in (row, *near)]),
    )
    if not (np.vstack([together.crossings, together.clashes]) == 0).any():
        return routes[row]
    other, end, own_end = np.nonzero(cables.ends[laid][:, :, None] == ends)
    keep_off = [np.empty(0, object)]
    if limits.spacing_m > _UNDER_M:
        crowded = crowded_round(farm.xy[ends], limits.spacing_m)[own_end]
        lines[other] = shapely.difference(lines[other], crowded)
        corridors = shapely.buffer(
            lines,
            limits.spacing_m - _UNDER_M,
            cap_style="square",
            join_style="mitre",
            mitre_limit=1.5,
        )
        corridors[other] = shapely.difference(corridors[other], crowded)
        keep_off.append(corridors)
    if limits.min_angle_deg:
        directions = leaving([routes[laid[each]] for each in other])[np.arange(len(other)), end]
        lead_m = np.clip(cables.route_m[row] / 3, 1.02 * CHORD_M, _LEAD_M)
        keep_off.append(
            sectors(as_complex(farm.xy[ends[own_end]]), directions, limits.min_angle_deg, lead_m)
        )
    return farm.router.around(
        [ends], [routes[each] for each in laid], longest_m, np.concatenate(keep_off)
    )[0]
