"""What one straight leg costs over zones and lines, and whether anything bars it. Compiled."""

from typing import NamedTuple

import numpy as np

from geo.geometry.polylines import as_complex
from geo.kernels import inline, subroutine
from geo.routing.shortest_path import blocks, turn_of

_MOST_BUCKETS_ACROSS = 1000
FIRST_LEG, LAST_LEG = 1, 2
COST, LEAST_SINE, STRAIGHT = range(3)


class Buckets(NamedTuple):
    """Segments by the squares of a grid. Each is in every square within half a side of it."""

    segments: np.ndarray  # rows of two complex points
    corner: complex
    side_m: float
    across: int
    first: np.ndarray  # by square
    listed: np.ndarray
    seen: np.ndarray  # by segment, and then a counter: the last leg that looked at it


class Surface(NamedTuple):
    """The factor is that of the raster, plus the steps at the edges that lead to a point."""

    edges: Buckets
    step: np.ndarray  # by edge: what the factor gains from its right to its left
    line: np.ndarray  # by edge: the crossable line that it is part of, or -1
    terms: np.ndarray  # by line
    raster: np.ndarray
    raster_corner: complex
    raster_cell_m: complex


class Task(NamedTuple):
    """One route to find. Costs are in metres of cable on plain ground."""

    barriers: Buckets
    radii_m: np.ndarray
    exempt: np.ndarray
    source: int
    target: int
    plain_share: float  # of a metre's cost, which no factor scales
    metres_per_money: float


def buckets_of(segments: np.ndarray, radii_m: np.ndarray | float, bounds: np.ndarray) -> Buckets:
    """`bounds` are two complex corners. What lies beyond them falls into the outer squares."""
    size, lengths_m = bounds[1] - bounds[0], np.abs(segments[:, 1] - segments[:, 0])
    across = int(np.clip(np.sqrt(2 * len(segments)), 8, _MOST_BUCKETS_ACROSS))
    side_m = max(size.real, size.imag) / across
    count = np.ceil(lengths_m / side_m).clip(1, 50 * across).astype(int)
    own = np.arange(len(segments)).repeat(count)
    share = (np.arange(len(own)) - (count.cumsum() - count)[own] + np.array([[0], [1]])) / count[
        own
    ]
    pieces = segments[own, 0] + share * (segments[own, 1] - segments[own, 0]) - bounds[0]
    reach = (np.broadcast_to(radii_m, len(segments))[own] + 0.51 * side_m) / side_m
    ranges = []
    for axis in (pieces.real / side_m, pieces.imag / side_m):
        low, high = (
            np.floor(end).clip(0, across - 1).astype(int)
            for end in (axis.min(axis=0) - reach, axis.max(axis=0) + reach)
        )
        ranges += [low, high - low + 1]
    west, wide, south, tall = ranges
    piece = np.arange(len(own)).repeat(wide * tall)
    row, column = np.divmod(
        np.arange(len(piece)) - ((wide * tall).cumsum() - wide * tall)[piece], wide[piece]
    )
    square = (south[piece] + row) * across + west[piece] + column
    square, listed = np.divmod(
        np.unique(square * len(segments) + own[piece]), max(len(segments), 1)
    )
    first = np.searchsorted(square, np.arange(across**2 + 1))
    seen = np.zeros(len(segments) + 1, np.int64)
    return Buckets(
        np.ascontiguousarray(segments),
        complex(bounds[0]),
        float(side_m),
        across,
        first,
        listed,
        seen,
    )


def bounds_round(xy: np.ndarray) -> np.ndarray:
    margin_m = 0.2 * np.ptp(xy, axis=0).max() + 500
    return as_complex(np.array([xy.min(axis=0) - margin_m, xy.max(axis=0) + margin_m]))


@inline
def _square(buckets: Buckets, point: complex) -> int:
    place, last = (point - buckets.corner) / buckets.side_m, buckets.across - 1
    return int(min(max(place.imag, 0.0), last)) * buckets.across + int(
        min(max(place.real, 0.0), last)
    )


@inline
def length_of(leg: complex) -> float:
    return np.sqrt(leg.real * leg.real + leg.imag * leg.imag)


@inline
def _is_barred(task: Task, start: complex, leg: complex, ends: int) -> bool:
    buckets, last = task.barriers, -1
    steps, mark = int(length_of(leg) / buckets.side_m) + 1, buckets.seen[-1] + 1
    buckets.seen[-1] = mark
    for step in range((steps + 1) * (len(task.radii_m) > 0)):
        square = _square(buckets, start + leg * (step / steps))
        for at in range(buckets.first[square], buckets.first[square + (square != last)]):
            k = buckets.listed[at]
            if (
                buckets.seen[k] != mark
                and task.exempt[k] != task.source
                and task.exempt[k] != task.target
            ):
                buckets.seen[k] = mark
                if blocks(
                    buckets.segments[k, 0] - start,
                    buckets.segments[k, 1] - start,
                    task.radii_m[k],
                    leg,
                    ends,
                ):
                    return True
        last = square
    return False


@inline
def _over_raster(surface: Surface, start: complex, leg: complex) -> tuple[float, float]:
    """The mean factor, and the share of the way at which it changes most."""
    rows, columns = surface.raster.shape
    cell_m, place = surface.raster_cell_m, start - surface.raster_corner
    x = place.real / cell_m.real
    y = place.imag / cell_m.imag
    east = leg.real / cell_m.real
    north = leg.imag / cell_m.imag
    column, row = int(np.floor(x)), int(np.floor(y))
    per_x, per_y = 1 / max(abs(east), 1e-30), 1 / max(abs(north), 1e-30)
    next_x = (column + 1 - x if east >= 0 else x - column) * per_x
    next_y = (row + 1 - y if north >= 0 else y - row) * per_y
    done, mean, before, jump, jump_at = 0.0, 0.0, 0.0, 0.0, 0.5
    while done < 1:
        factor = surface.raster[row, column] if 0 <= row < rows and 0 <= column < columns else 1.0
        if abs(factor - before) > jump and done > 0:
            jump, jump_at = abs(factor - before), done
        reached, before = min(next_x, next_y, 1.0), factor
        mean, done = mean + factor * (reached - done), reached
        if next_x < next_y:
            column, next_x = column + (1 if east >= 0 else -1), next_x + per_x
        else:
            row, next_y = row + (1 if north >= 0 else -1), next_y + per_y
    return mean, jump_at


@subroutine
def leg_cost(
    surface: Surface,
    task: Task,
    start: complex,
    end: complex,
    raised: float,
    ends: int,
    strict: bool,
) -> tuple[float, float, float, complex]:
    """The cost, or infinity; by how much zones have `raised` the factor at the end; the share of
    the way at which the factor changes most; and the direction of the edge or line that counts
    most.

    The bits of `ends` say whether it is its route's first and last leg. Unless it is `strict`, a
    line may be crossed in any way.
    """
    leg, edges, last = end - start, surface.edges, -1
    length_m, along = length_of(leg), 1j * leg
    if length_m < 1e-6 or _is_barred(task, start, leg, ends):
        return np.inf, raised, 0.5, along
    mean, jump, jump_at, money = 1.0, 0.0, 0.5, 0.0
    if len(surface.raster):
        mean, jump_at = _over_raster(surface, start, leg)
    steps, mark, mean = int(length_m / edges.side_m) + 1, edges.seen[-1] + 1, mean + raised
    edges.seen[-1] = mark
    for step in range((steps + 1) * (len(surface.step) > 0)):
        square = _square(edges, start + leg * (step / steps))
        for at in range(edges.first[square], edges.first[square + (square != last)]):
            k = edges.listed[at]
            if edges.seen[k] == mark:
                continue
            edges.seen[k], a, b = mark, edges.segments[k, 0], edges.segments[k, 1]
            before, after = turn_of(b - a, start - a), turn_of(b - a, end - a)
            if (before > 0) == (after > 0) or (turn_of(leg, a - start) > 0) == (
                turn_of(leg, b - start) > 0
            ):
                continue
            share, line = before / (before - after), surface.line[k]
            gain = surface.step[k] if after > 0 else -surface.step[k]
            mean, raised = mean + gain * (1 - share), raised + gain
            weight = abs(gain) * min(share, 1 - share)
            if line >= 0:
                money += surface.terms[line, COST]
                weight = np.inf
                straight_m = surface.terms[line, STRAIGHT]
                is_bad = abs(before - after) < surface.terms[
                    line, LEAST_SINE
                ] * length_m * length_of(b - a)
                is_bad |= not ends & FIRST_LEG and share * length_m < straight_m
                is_bad |= not ends & LAST_LEG and (1 - share) * length_m < straight_m
                if strict and is_bad:
                    return np.inf, raised, 0.5, along
            if weight > jump:
                jump, jump_at, along = weight, share, b - a
        last = square
    cost = (
        length_m * (task.plain_share + (1 - task.plain_share) * mean)
        + money * task.metres_per_money
    )
    return cost, raised, jump_at, along
