"""All that lies on the seabed of one site, in the terms of its nodes' numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from geo.geometry.polylines import linestrings
from geo.ground.lines import Lines
from geo.ground.moorings import MooringLines
from geo.ground.zones import CostRaster, CostZones

_SLACK_M = 0.04


@dataclass(frozen=True, eq=False)
class KeepOuts:
    """Polygons that routes stay out of."""

    polygons: np.ndarray
    exempt: np.ndarray  # by polygon: the node whose cables it does not hold for, or -1
    line: np.ndarray  # by polygon: its mooring line, or -1 for steep ground
    platform: np.ndarray  # by polygon: the node that it is moored to, or -1

    def hits(self, shapes: np.ndarray, pairs: np.ndarray) -> np.ndarray:
        """Rows of (shape, polygon), where the shapes are lines or points of cables of `pairs`."""
        shape, polygon = self._index.query(shapes, "intersects")
        applies = (pairs[shape] != self.exempt[polygon, None]).all(axis=1)
        applies[applies] = ~shapely.touches(shapes[shape[applies]], self.polygons[polygon[applies]])
        return np.column_stack([shape, polygon])[applies]

    @cached_property
    def _index(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)


@dataclass(frozen=True, eq=False)
class Ground:
    zones: CostZones | CostRaster | None = None
    lines: Lines = field(default_factory=lambda: Lines([]))
    moorings: MooringLines | None = None
    steep: np.ndarray = field(default_factory=lambda: np.empty(0, object))  # polygons

    @property
    def has_prices(self) -> bool:
        """Whether the shortest route need not be the cheapest."""
        return self.zones is not None or len(self.lines) > 0

    @property
    def least_factor(self) -> float:
        return 1.0 if self.zones is None else self.zones.least_factor

    def keep_outs(self, ample: bool = True, on_seabed: bool = True) -> KeepOuts | None:
        """A route outside `ample` ones is valid, and a valid route is outside the others."""
        polygons = (self.steep if ample else self._steep_within(2 * _SLACK_M))[
            : len(self.steep) * on_seabed
        ]
        line = exempt = np.full(len(polygons), -1)
        if self.moorings:
            more = self.moorings.keep_outs(ample)
            polygons, line, exempt = map(np.append, (polygons, line, exempt), more)
        platform = np.append(self.moorings.platform if self.moorings else [], -1).astype(int)[line]
        return KeepOuts(polygons, exempt, line, platform) if len(polygons) else None

    def is_steep(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        """Whether each route runs over steep ground."""
        if not (len(self.steep) and len(routes)):
            return np.zeros(len(routes), bool)
        return np.isin(
            np.arange(len(routes)), self._steep_index.query(linestrings(routes), "intersects")[0]
        )

    def is_priced(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        """Whether a longer route than each of these could be cheaper."""
        found = np.full(len(routes), self.least_factor < 1)
        if self.zones is not None and len(routes):
            found[self.zones.stretches(routes).route] = True
        found[[crossing.route for crossing in self.lines.crossings(routes)]] = True
        return found

    def _steep_within(self, margin_m: float) -> np.ndarray:
        return shapely.buffer(self.steep, -margin_m, join_style="mitre")

    @cached_property
    def _steep_index(self) -> shapely.STRtree:
        return shapely.STRtree(self._steep_within(_SLACK_M))
