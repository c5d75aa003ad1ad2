"""The derivative of a layout's value by its nodes' positions, at fixed types and flows.

A cable's cost is linear in its length, its draped length and the depths at its ends, for a given
factor, and linear in that. Lengths in plan are differentiated exactly. What the seabed and the
zones add to them is taken by central differences on the legs that move.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from geo.geometry.polylines import as_complex, as_points, lengths_m, packed
from geo.ground.zones import mean_factors
from geo.seabed.surface import FlatSeabed
from graphkit.costs.priced import PricedFarm
from graphkit.evaluation.cable_figures import unrestored_mw
from graphkit.evaluation.judge import Verdict

_STEP_M = 0.01
_STEPS = _STEP_M * np.array([[1, 0], [0, 1]])


def value_gradient(farm: PricedFarm, verdict: Verdict, pinned: Collection[int]) -> np.ndarray:
    """Node x (east, north), in value per metre.

    A bend round a node or its moorings moves with it, except on the `pinned` cables.
    """
    gradient = _along_routes(farm, verdict, pinned)
    if not isinstance(farm.seabed, FlatSeabed):
        per_depth_m = np.bincount(
            verdict.cables.ends.ravel(), _rates(farm, verdict)[2].repeat(2), len(farm.ids)
        )
        deeper_m = [
            farm.seabed.depths_m(farm.xy + step) - farm.seabed.depths_m(farm.xy - step)
            for step in _STEPS
        ]
        gradient += np.nan_to_num(np.column_stack(deeper_m)) / (2 * _STEP_M) * per_depth_m[:, None]
    for node, route in farm.exports.items():
        gradient[node] += (
            farm.tariff.per_export_m * as_points(_unit(as_complex(route[:1] - route[1:2])))[0]
        )
    return gradient


def length_gradient(farm: PricedFarm, verdict: Verdict) -> np.ndarray:
    """The same for the length of all routes in plan."""
    cable, place, node = _moving_points(farm, verdict, ())
    return _by_node(farm, node, _lengthening(_neighbourhoods(verdict, cable, place)))


def feeder_pull(farm: PricedFarm, verdict: Verdict, node: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each cable from a substation heads, as a complex number, and its cost a metre."""
    cables = verdict.cables
    own = np.flatnonzero(cables.ends[:, 1] == node)
    points = [cables.routes[cable][-2] for cable in own]
    per_m = _rates(farm, verdict)[:2, own].sum(axis=0)
    if node in farm.exports:
        points, per_m = [*points, farm.exports[node][1]], np.append(per_m, farm.tariff.per_export_m)
    return as_complex(np.reshape(points, (-1, 2))), per_m.clip(0)


def _along_routes(farm: PricedFarm, verdict: Verdict, pinned: Collection[int]) -> np.ndarray:
    cables, (cable, place, node) = verdict.cables, _moving_points(farm, verdict, pinned)
    per_route_m, per_draped_m, _, per_factor = _rates(farm, verdict)[:, cable, None]
    near = _neighbourhoods(verdict, cable, place)
    longer = _lengthening(near)
    slope = (per_route_m + per_draped_m) * longer
    if not isinstance(farm.seabed, FlatSeabed):
        slope += per_draped_m * _differences(
            near, lambda legs: farm.seabed.draped_m(legs) - lengths_m(legs)
        )
    if zones := farm.ground and farm.ground.zones:
        dearer = _differences(near, lambda legs: (mean_factors(zones, legs) - 1) * lengths_m(legs))
        slope += (
            per_factor
            * (dearer - (cables.ground_factor[cable, None] - 1) * longer)
            / cables.route_m[cable, None]
        )
    return _by_node(farm, node, slope)


def _rates(farm: PricedFarm, verdict: Verdict) -> np.ndarray:
    """By cable, its cost for a metre more of route, drape or depth, and for 1 more of factor."""
    cables, sizing, every = verdict.cables, verdict.sizing, np.arange(len(verdict.cables))
    lost_mw, square = unrestored_mw(farm, verdict), sizing.flow_mw**2 @ farm.weight
    cables = replace(
        cables, draped_m=np.where(np.isnan(cables.draped_m), cables.route_m, cables.draped_m)
    )

    def cost(on: PricedFarm = farm, **changes: Any) -> np.ndarray:
        terms = on.terms(replace(cables, **changes))
        return (terms.fixed + terms.linear * lost_mw[:, None] + terms.quadratic * square[:, None])[
            every, sizing.options
        ]

    dearer = (
        cost(route_m=cables.route_m + 1000),
        cost(draped_m=cables.draped_m + 1000),
        cost(replace(farm, depth_m=farm.depth_m + 500)),
        cost(ground_factor=cables.ground_factor + 1000),
    )
    return (np.array(dearer) - cost()) / 1000


def _moving_points(farm: PricedFarm, verdict: Verdict, pinned: Collection[int]) -> np.ndarray:
    """Three rows: each point's cable, its place among all the points, and the node it follows."""
    cables = verdict.cables
    points, starts = packed(cables.routes)
    cable, node = np.arange(len(cables)).repeat(np.diff(starts)), farm.router.anchors(points)
    node[(np.isin(np.arange(len(cables)), list(pinned)) | cables.drawn)[cable]] = -1
    node[starts[:-1]], node[starts[1:] - 1] = cables.ends.T
    return np.array([cable, np.arange(len(points)), node])[:, node >= 0]


def _neighbourhoods(verdict: Verdict, cable: np.ndarray, place: np.ndarray) -> np.ndarray:
    """Point x (before, itself, after) x axis. The end of a route is its own neighbour."""
    points, starts = packed(verdict.cables.routes)
    return points[
        (place[:, None] + [-1, 0, 1]).clip(starts[cable, None], starts[cable + 1, None] - 1)
    ]


def _lengthening(near: np.ndarray) -> np.ndarray:
    before, own, after = as_complex(near).T
    return as_points(_unit(own - before) + _unit(own - after))


def _differences(near: np.ndarray, measure: Callable[[list[np.ndarray]], np.ndarray]) -> np.ndarray:
    """Of what `measure` gives the two legs at each point, as that point moves."""
    is_leg = (near[:, [0, 2]] != near[:, [1]]).any(axis=2).ravel()

    def shifted(step: np.ndarray) -> np.ndarray:
        legs = np.stack(
            [near[:, [0, 2]].reshape(-1, 2), near[:, 1].repeat(2, axis=0) + step], axis=1
        )
        return np.bincount(
            np.flatnonzero(is_leg) // 2, np.nan_to_num(measure(list(legs[is_leg]))), len(near)
        )

    return np.column_stack([shifted(step) - shifted(-step) for step in _STEPS]) / (2 * _STEP_M)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.abs(vectors).clip(1e-30)


def _by_node(farm: PricedFarm, node: np.ndarray, slope: np.ndarray) -> np.ndarray:
    return np.column_stack([np.bincount(node, axis, len(farm.ids)) for axis in slope.T])
