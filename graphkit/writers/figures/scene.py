"""What a map shows and in which colours, for matplotlib and the report's SVG alike."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from typing import Any

import networkx as nx
import numpy as np

from graphkit.model.result import ResultData

INK = "#1c2733"
SEA = "#f3f8fb"
NO_DEPTH = "#efece4"
BOUNDARY = "#566573"
EXCLUSION = "#b5473c"
_SHALLOW_RGB, _DEEP_RGB = np.array([244, 250, 253]), np.array([164, 198, 224])
# Far apart, and dark enough for a pale sea. The first five suit colour-blind readers.
_CABLE_COLOURS = (
    *("#009e73", "#0060a8", "#e08a00", "#b0186b", "#22282e", "#7b4fd0", "#e23b22", "#00a9c9"),
    *("#7d5a2b", "#86a800", "#f06fb4", "#0b5d3b", "#7f8790", "#2a1f8f", "#7a1010", "#c9b200"),
)
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))  # best first
_AMPLE_ANGLE = math.radians(65)
_MARGIN = 0.06
_MOST_DEPTH_BANDS = 8


@dataclass(frozen=True)
class Stroke:
    """How the cables of one type are drawn. `weight` rises from 1 to 2.4 with their load."""

    colour: str
    weight: float


@dataclass(frozen=True, eq=False)
class DepthBand:
    """The seabed between two depths, as rings that run anticlockwise round it."""

    from_m: float
    to_m: float
    colour: str
    rings: list[np.ndarray]


def cable_strokes(layouts: Sequence[nx.DiGraph]) -> dict[str | None, Stroke]:
    """A stroke for each type that these layouts use, from the weakest to the strongest."""
    strength: dict[str | None, tuple[float, int]] = {}
    for layout in layouts:
        for *_, cable in layout.edges(data=True):
            carried = cable.get("capacity_mw") or 0.0, cable.get("turbines") or 0
            strength[cable.get("type")] = max(carried, strength.get(cable.get("type"), carried))
    weights = np.linspace(1, 2.4, len(strength)).tolist() if len(strength) > 1 else [1.4]
    names = sorted(strength, key=lambda name: (strength[name], str(name)))
    return dict(zip(names, map(Stroke, cycle(_CABLE_COLOURS), weights), strict=False))


def drawn_site(result: ResultData) -> dict[str, Any]:
    """The result's assumptions, with the export cables of its siting."""
    routes = (each["export_route"] for each in result.siting.get("substations", []))
    return result.assumptions | {"export_routes": list(filter(None, routes))}


def positions(layout: nx.DiGraph, kind: str) -> dict[Any, tuple[float, float]]:
    """Where the nodes of one kind are."""
    nodes = layout.nodes(data=True)
    return {node: (data["x"], data["y"]) for node, data in nodes if data["kind"] == kind}


def label_sides(
    layout: nx.DiGraph, corners: np.ndarray, letter_m: Mapping[str, float]
) -> dict[Any, tuple[int, int]]:
    """For each node, the way to its name: -1, 0 or 1 east and north.

    The name stays on the map between `corners` and, if it can, clear of the node's cables.
    `letter_m` is the width of a letter on the ground, for each kind of node.
    """
    leaving: dict[Any, list[float]] = {node: [] for node in layout}
    for start, end, route in layout.edges(data="route"):
        for node, (x, y), (to_x, to_y) in ((start, *route[:2]), (end, route[-1], route[-2])):
            leaving[node].append(math.atan2(to_y - y, to_x - x))

    def room(node: Any, side: tuple[int, int]) -> tuple[float, float]:
        data = layout.nodes[node]
        width_m = (len(str(node)) + abs(side[0])) * letter_m[data["kind"]]
        west = data["x"] + (side[0] - 1) * width_m / 2
        cut_off_m = max(corners[0, 0] - west, west + width_m - corners[1, 0], 0)
        heading = math.atan2(side[1], side[0])
        apart = (abs(math.remainder(heading - angle, math.tau)) for angle in leaving[node])
        return -cut_off_m, min([*apart, _AMPLE_ANGLE])

    return {node: max(_SIDES, key=partial(room, node)) for node in layout}


def rings_of(assumptions: dict[str, Any], key: str) -> list[np.ndarray]:
    """All rings of the polygons under a key such as `boundary`."""
    return [np.array(ring) for polygon in assumptions.get(key, []) for ring in polygon]


def extent(layouts: Sequence[nx.DiGraph], assumptions: dict[str, Any]) -> np.ndarray:
    """The lower-left and upper-right corners of a map that holds the farm, and is no sliver."""
    xy = np.vstack(
        [
            *([(data["x"], data["y"]) for data in layout.nodes.values()] for layout in layouts),
            *(route for layout in layouts for *_, route in layout.edges(data="route")),
            *assumptions.get("mooring_lines", []),
        ]
    )
    bounded = np.vstack([xy, *rings_of(assumptions, "boundary")])
    # A farm in the corner of a far larger lease area would be a speck on a map of all of it.
    if np.ptp(bounded, axis=0).max() <= 3 * np.ptp(xy, axis=0).max():
        xy = bounded
    size_m, centre = np.ptp(xy, axis=0), (xy.min(axis=0) + xy.max(axis=0)) / 2
    span_m = max(size_m.max(), 100)
    half_m = np.maximum(size_m, 0.45 * span_m) / 2 + _MARGIN * span_m
    return np.array([centre - half_m, centre + half_m])


def depth_bands(assumptions: dict[str, Any]) -> list[DepthBand]:
    """Filled contours of the depth grid. There are none on a flat seabed."""
    if not (grid := assumptions.get("depth_grid")):
        return []
    from contourpy import contour_generator

    depth_m = np.ma.masked_invalid(np.array(grid["depth_m"], float))
    if not depth_m.count():
        return []
    step_m = round_step(max(depth_m.max() - depth_m.min(), 1) / _MOST_DEPTH_BANDS, up=True)
    first = math.floor(depth_m.min() / step_m)
    steps = np.arange(first, max(math.ceil(depth_m.max() / step_m), first + 1))
    contours = contour_generator(grid["x"], grid["y"], depth_m, fill_type="OuterOffset")
    bands = []
    for step, shade in zip(steps.tolist(), np.linspace(0, 1, len(steps)), strict=True):
        rgb = (_SHALLOW_RGB + shade * (_DEEP_RGB - _SHALLOW_RGB)).astype(np.uint8)
        # A band leaves out its shallow limit, which the first one must hold.
        filled: Any = contours.filled((step - (step == first)) * step_m, (step + 1) * step_m)
        rings = [
            ring
            for points, offsets in zip(*filled, strict=True)
            for ring in np.split(points, offsets[1:-1])
        ]
        bands.append(DepthBand(step * step_m, (step + 1) * step_m, f"#{bytes(rgb).hex()}", rings))
    return bands


def round_step(size: float, up: bool = False) -> float:
    """The nearest 1, 2 or 5 times a power of ten at or below `size`, or at or above it."""
    steps = [factor * 10.0 ** math.floor(math.log10(size)) for factor in (0.5, 1, 2, 5, 10)]
    return min(s for s in steps if s >= size) if up else max(s for s in steps if s <= size)
