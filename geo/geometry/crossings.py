"""Which routes cross.

Two routes are in contact wherever they come within `TOUCH_M` of each other. A contact may be a
point, a shared bend or a long shared stretch. It is a crossing if neither route ends in it and one
leaves it on the other side of the other, that is, if their legs intersect an odd number of times
within it.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from geo.geometry.polylines import as_complex, cross, legs

# Just under a centimetre, the precision to which positions are usually given.
TOUCH_M = 0.0098
# A route that ends no further than this beyond a contact still ends in it.
_OVERSHOOT_M = 0.014
# Shifting one route by a hair in an odd direction leaves no shared point or collinear leg to
# decide on, and cannot change whether the count of intersections in a contact is odd.
_NUDGE_M = 1e-5 * np.exp(0.7312j)
_NEAR_M = 3 * TOUCH_M
_LEGS_PER_BATCH, _INDEXED_FROM = 256, 1500


class _Legs:
    """The legs of some routes, with points as complex numbers."""

    def __init__(self, routes: Sequence[np.ndarray]) -> None:
        start, end, self.route = legs(routes)
        self.start, self.end = as_complex(start), as_complex(end)
        self.opens = np.diff(self.route, prepend=-1) != 0
        self.closes = np.diff(self.route, append=-1) != 0
        self.straight = self.opens & self.closes
        self._corners = np.minimum(start, end) - TOUCH_M, np.maximum(start, end) + TOUCH_M

    @cached_property
    def boxes(self) -> np.ndarray:
        return shapely.linestrings(np.stack(self._corners, axis=1))


def crossing_pairs(
    routes: Sequence[np.ndarray], others: Sequence[np.ndarray] | None = None
) -> np.ndarray:
    """The sorted index pairs `i < j` of routes that cross, or pairs (route, other) if given.

    Touching, sharing an end and running side by side are not crossing.
    """
    if not len(routes) or (others is not None and not len(others)):
        return np.empty((0, 2), dtype=np.int64)
    ours = _Legs(routes)
    theirs = ours if others is None else _Legs(others)
    count = len(routes if others is None else others)
    is_small = others is None and len(ours.route) <= _INDEXED_FROM
    found = []
    for a, b in [_meeting_lines(ours)] if is_small else _meeting_boxes(ours, theirs):
        if others is None:
            ordered = ours.route[a] < ours.route[b]
            a, b = a[ordered], b[ordered]
        a, b = _crossing_legs(ours, theirs, a, b)
        keys = np.sort(ours.route[a] * count + theirs.route[b])
        found.append(keys[np.diff(keys, prepend=-1) != 0])
    return np.column_stack(np.divmod(np.concatenate(found), count))


def _meeting_boxes(ours: _Legs, theirs: _Legs) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches hold whole routes, so that no contact is split, and keep the arrays in the cache."""
    index = shapely.STRtree(theirs.boxes)
    cuts = np.unique(np.searchsorted(ours.route, ours.route[::_LEGS_PER_BATCH]))
    for low, high in zip(cuts, [*cuts[1:], len(ours.route)], strict=True):
        a, b = index.query(ours.boxes[low:high])
        yield a + low, b


def _meeting_lines(legs: _Legs) -> tuple[np.ndarray, np.ndarray]:
    """The pairs in which each leg reaches the other's line. Quick where legs share their ends."""
    points, ends = np.unique(np.append(legs.start, legs.end), return_inverse=True)
    along = legs.end - legs.start
    left = cross(along, points[:, None] - legs.start)
    reach = _NEAR_M * np.abs(along)
    side = (left > reach).view(np.int8) - (left < -reach).view(np.int8)
    first, last = side[ends.reshape(2, -1)]
    reaches = first * last <= 0
    a, b = np.divmod(np.flatnonzero(reaches), len(along))
    both_ways = (a < b) & reaches[b, a]
    return a[both_ways], b[both_ways]


def _crossing_legs(
    ours: _Legs, theirs: _Legs, a: np.ndarray, b: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of the leg pairs (a, b), one from each contact that is a crossing."""
    origin = ours.start[a]
    p, r, s = ours.end[a] - origin, theirs.start[b] - origin, theirs.end[b] - origin
    are_straight = ours.straight[a] & theirs.straight[b]
    apart, across = _sides(p, r, s)
    also_apart, also_across = _sides(s - r, -r, p - r)
    is_plain = are_straight & across & also_across
    shares_an_end = (r == 0) | (s == 0) | (r == p) | (s == p)
    in_doubt = np.flatnonzero(~(apart | also_apart | is_plain | are_straight & shares_an_end))
    if len(in_doubt):
        close = (column[in_doubt] for column in (a, b, p, r, s))
        is_plain[in_doubt] = _cross_closely(ours, theirs, *close)
    return a[is_plain], b[is_plain]


def _sides(leg: np.ndarray, one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whether two points are well off a leg's line: on one side of it, and on both."""
    reach = _NEAR_M * np.sqrt(leg.real**2 + leg.imag**2)
    lefts = cross(leg, one), cross(leg, other)
    least, most = np.minimum(*lefts), np.maximum(*lefts)
    return (least > reach) | (most < -reach), (least < -reach) & (most > reach)


def _cross_closely(
    ours: _Legs, theirs: _Legs, a: np.ndarray, b: np.ndarray, *ends: np.ndarray
) -> np.ndarray:
    """Leg `a` runs from the origin to `p`, and leg `b` from `r` to `s`."""
    p, r, s = ends
    nudged, along = r + _NUDGE_M, s - r
    meet = (cross(p, nudged) > 0) != (cross(p, s + _NUDGE_M) > 0)
    meet &= (cross(along, -nudged) > 0) != (cross(along, p - nudged) > 0)

    gaps_m = np.array([_gap_m(-r, along), _gap_m(p - r, along), _gap_m(r, p), _gap_m(r + along, p)])
    a_start, a_end, b_start, b_end = gaps_m <= TOUCH_M
    sine = np.abs(cross(p, along)) / np.abs(p * along).clip(1e-30)
    tips = np.array([ours.opens[a], ours.closes[a], theirs.opens[b], theirs.closes[b]])
    at_an_end = (tips & (gaps_m <= TOUCH_M + _OVERSHOOT_M * sine * meet)).any(axis=0)

    chained = np.flatnonzero(a_start | a_end | b_start | b_end)
    width = len(theirs.route)
    contact = np.arange(len(a))
    steps = {width: (a_end & ~ours.closes[a])[chained], 1: (b_end & ~theirs.closes[b])[chained]}
    contact[chained] = chained[_contacts((a * width + b)[chained], steps)]
    odd = np.bincount(contact[meet], minlength=len(a)) % 2 == 1
    odd[contact[at_an_end]] = False
    return odd


def _gap_m(point: np.ndarray, leg: np.ndarray) -> np.ndarray:
    """How far each point is from the leg that runs from the origin to `leg`."""
    squared = np.maximum(leg.real**2 + leg.imag**2, 1e-30)
    share = np.clip((point.real * leg.real + point.imag * leg.imag) / squared, 0, 1)
    gap = point - share * leg
    return np.sqrt(gap.real**2 + gap.imag**2)


def _contacts(keys: np.ndarray, steps: dict[int, np.ndarray]) -> np.ndarray:
    """Label leg pairs by contact. Where `steps[d]` holds, it goes on into the pair `key + d`."""
    order = np.argsort(keys)
    here = np.concatenate([np.flatnonzero(carries) for carries in steps.values()])
    wanted = np.concatenate([keys[carries] + step for step, carries in steps.items()])
    there = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    linked = keys[there] == wanted
    here, there = here[linked], there[linked]
    label = np.arange(len(keys))
    while (label[here] != label[there]).any():
        np.minimum.at(label, here, label[there])
        np.minimum.at(label, there, label[here])
        label = label[label]
    return label
