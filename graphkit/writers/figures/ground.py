"""The ground on a map: zones, steep slopes, other owners' lines, crossings and moorings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from graphkit.writers.figures.scene import rings_of

LINE, MOORING, STEEP = "#6a3d9a", "#8794a1", "#4a4038"
_DEAR_RGB, _DEAREST_RGB, _CHEAP = np.array([246, 222, 160]), np.array([176, 112, 48]), "#a8dcb0"
_MOST_IN_LEGEND = 6


class Patch(NamedTuple):
    """The zones of one factor, or of a range of them."""

    label: str
    colour: str
    rings: list[np.ndarray]


def zone_patches(assumptions: dict[str, Any]) -> Iterator[Patch]:
    """The dearest last, as it holds where zones overlap."""
    zones = assumptions.get("cost_zones", [])
    factors = np.unique([zone["factor"] for zone in zones])
    cheap, dear = factors[factors < 1], factors[factors > 1]
    groups = np.array_split(dear, min(len(dear), _MOST_IN_LEGEND)) if len(dear) else []
    shades = (
        _DEAR_RGB + share * (_DEAREST_RGB - _DEAR_RGB) for share in np.linspace(0, 1, len(groups))
    )
    colours = [f"#{bytes(rgb.astype(np.uint8)).hex()}" for rgb in shades]
    for own, colour in zip([cheap, *groups], [_CHEAP, *colours], strict=True):
        if len(own):
            label = f"Cost factor {own[0]:g}" + f" to {own[-1]:g}" * (len(own) > 1)
            yield Patch(
                label,
                colour,
                [
                    ring
                    for zone in zones
                    if zone["factor"] in own
                    for ring in rings_of(zone, "polygons")
                ],
            )


def other_lines(assumptions: dict[str, Any]) -> list[Any]:
    return [line for each in assumptions.get("crossable_lines", []) for line in each["lines"]]


def crossing_points(layout: nx.DiGraph) -> list[tuple[float, float]]:
    return [
        (each["x"], each["y"]) for *_, own in layout.edges(data="crossings") for each in own or ()
    ]
