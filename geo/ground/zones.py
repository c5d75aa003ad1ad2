"""Ground on which a cable costs more or less, as polygons or as a raster."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geo.geometry.polylines import legs, lengths_m, linestrings

# A route along the outer edge of the zones is outside them, and one along a seam in the dearer.
_EDGE_M = 0.005
_CELLS_AT_A_TIME = 2_000_000


class Stretches(NamedTuple):
    """The parts of some routes that are not on plain ground."""

    route: np.ndarray
    length_m: np.ndarray
    factor: np.ndarray
    zone: np.ndarray  # -1 on a raster


@dataclass(frozen=True, eq=False)
class CostZones:
    """The factor is 1 outside the polygons, and the greatest where they overlap."""

    polygons: np.ndarray
    factors: np.ndarray
    names: Sequence[str]

    @property
    def least_factor(self) -> float:
        return float(self.factors.min(initial=1))

    @cached_property
    def pieces(self) -> np.ndarray:
        """Each zone's part of the ground, without overlaps."""
        pieces = shapely.buffer(self.polygons, -_EDGE_M, join_style="mitre")
        own, other = shapely.STRtree(self.polygons).query(self.polygons, "dwithin", _EDGE_M)
        starts = np.searchsorted(own, np.arange(len(pieces) + 1))
        rank = np.argsort(np.argsort(-self.factors))
        grown = shapely.buffer(self.polygons, 1.5 * _EDGE_M, join_style="mitre")
        for zone in np.flatnonzero(np.diff(starts) > 1):
            near = other[starts[zone] : starts[zone + 1]]
            ground = shapely.union_all(grown[near]).buffer(-2.5 * _EDGE_M, join_style="mitre")
            dearer = shapely.union_all(grown[near[rank[near] < rank[zone]]])
            pieces[zone] = (grown[zone] & ground) - dearer
        return pieces

    def stretches(self, routes: Sequence[np.ndarray]) -> Stretches:
        start, end, route = legs(routes)
        lines = linestrings(list(np.stack([start, end], axis=1)))
        zone, leg = shapely.STRtree(lines).query(self.pieces, "intersects")
        length_m = shapely.length(shapely.intersection(lines[leg], self.pieces[zone]))
        return Stretches(route[leg], length_m, self.factors[zone], zone)


@dataclass(frozen=True, eq=False)
class CostRaster:
    """A factor for each cell, in rows from south to north. It is 1 beyond them."""

    corner: tuple[float, float]  # the south-western one
    cell_m: tuple[float, float]
    factors: np.ndarray

    @cached_property
    def least_factor(self) -> float:
        return float(self.factors.min(initial=1))

    def at(self, xy: np.ndarray) -> np.ndarray:
        column, row = np.floor((xy - self.corner) / self.cell_m).T
        inside = (
            (row >= 0)
            & (column >= 0)
            & (row < len(self.factors))
            & (column < self.factors.shape[1])
        )
        found = self.factors[(row * inside).astype(int), (column * inside).astype(int)]
        return np.where(inside, found.astype(float), 1.0)

    def stretches(self, routes: Sequence[np.ndarray]) -> Stretches:
        start, end, route = legs(routes)
        cells = np.abs((end - start) / self.cell_m).sum(axis=1) + 4
        batches = np.split(
            np.arange(len(route)), np.flatnonzero(np.diff(cells.cumsum() // _CELLS_AT_A_TIME)) + 1
        )
        parts = [self._through_cells(start[batch], end[batch], route[batch]) for batch in batches]
        route, length_m, factor = map(np.concatenate, zip(*parts, strict=True))
        return Stretches(route, length_m, factor, np.full(len(route), -1))

    def _through_cells(
        self, start: np.ndarray, end: np.ndarray, route: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Each leg is cut at the lines between cells. A cut is the leg's number plus a share."""
        first = (start - self.corner) / self.cell_m
        last = (end - self.corner) / self.cell_m
        every = np.arange(len(route))
        leg, share = [every, every], [np.zeros(len(route)), np.ones(len(route))]
        for axis, cells in enumerate(self.factors.shape[::-1]):
            low, high = np.sort([first[:, axis], last[:, axis]], axis=0)
            low = np.floor(low).clip(-1, cells).astype(int) + 1
            count = (np.ceil(high).clip(0, cells + 1).astype(int) - low).clip(0)
            own = every.repeat(count)
            line = low[own] + np.arange(len(own)) - (count.cumsum() - count)[own]
            leg.append(own)
            share.append((line - first[own, axis]) / (last - first)[own, axis])
        legs_, shares = np.concatenate(leg), np.concatenate(share)
        order = np.argsort(2 * legs_ + shares)
        own, shares = legs_[order], shares[order]
        within = np.flatnonzero(own[1:] == own[:-1])
        own, middle, way = own[within], (shares[within] + shares[within + 1]) / 2, end - start
        factor = self.at(start[own] + middle[:, None] * way[own])
        length_m, counts = np.diff(shares)[within] * np.hypot(*way.T)[own], factor != 1
        return route[own[counts]], length_m[counts], factor[counts]


def mean_factors(zones: CostZones | CostRaster | None, routes: Sequence[np.ndarray]) -> np.ndarray:
    """Along each route, in plan."""
    if zones is None or not len(routes):
        return np.ones(len(routes))
    route, length_m, factor, _ = zones.stretches(routes)
    return 1 + np.bincount(route, length_m * (factor - 1), len(routes)) / lengths_m(routes).clip(
        1e-9
    )
