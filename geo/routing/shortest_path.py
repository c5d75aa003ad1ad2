"""The shortest way between two points among obstacles: A* on a visibility graph built on demand.

The search starts with the straight line alone. A leg is tested only when it is the most promising
one left, and a barrier's corners join the graph only once it has blocked a leg. A way that is
shortest among some obstacles and clear of all of them is the shortest, so little of a large site
is ever looked at.
"""

from heapq import heappop, heappush

import numpy as np

from geo.geometry.crossings import TOUCH_M
from geo.kernels import Kernel, subroutine

# A charge for each bend, a little different at each corner, so that ties always fall the same way.
_BEND_CHARGE_M = 1e-6


@subroutine
def turn_of(first: complex, second: complex) -> float:
    return first.real * second.imag - first.imag * second.real


@subroutine
def _squared_gap(point: complex, leg: complex) -> float:
    """From a point to the leg that runs from the origin to `leg`."""
    along = point.real * leg.real + point.imag * leg.imag
    squared = leg.real * leg.real + leg.imag * leg.imag
    if 0 < along < squared:
        return turn_of(leg, point) ** 2 / squared
    gap = point if along <= 0 else point - leg
    return gap.real * gap.real + gap.imag * gap.imag


@subroutine
def blocks(a: complex, b: complex, radius_m: float, leg: complex, ends: int) -> bool:
    """Whether a barrier blocks the leg from the origin to `leg`.

    The bits of `ends` say whether the leg is its route's first (1) and last (2): a route may
    start or stop on a wall. A point exactly on a line counts as right of it, so nothing slips
    through the joint of two walls or of two legs.
    """
    if radius_m > 0:
        return _squared_gap(a, leg) < radius_m * radius_m
    if (turn_of(leg, a) > 0) == (turn_of(leg, b) > 0):
        return False
    if (turn_of(b - a, -a) > 0) == (turn_of(b - a, leg - a) > 0):
        return False
    if ends & 1 and _squared_gap(-a, b - a) < TOUCH_M * TOUCH_M:
        return False
    return not (ends & 2 and _squared_gap(leg - a, b - a) < TOUCH_M * TOUCH_M)


@subroutine
def _grazes(leg: complex, side: complex, other_side: complex, tolerance_m: float) -> bool:
    """Whether a leg's line leaves both sides of a corner to one hand, as a taut route does."""
    one, other = turn_of(side, leg), turn_of(other_side, leg)
    return one * other >= 0 or one * one < tolerance_m**2 or other * other < tolerance_m**2


def _find_way(
    barriers: np.ndarray,
    radii_m: np.ndarray,
    groups: np.ndarray,
    exempt: np.ndarray,
    corners: np.ndarray,
    group_starts: np.ndarray,
    source: int,
    target: int,
    longest_m: float,
    tolerance_m: float,
    reached_m: np.ndarray,
    previous: np.ndarray,
    known: np.ndarray,
    blockers: np.ndarray,
    opened: np.ndarray,
) -> bool:
    """Find the way between the last two `corners`, which are the nodes `source` and `target`.

    `previous` leads back along it. The last five arguments are working space: `reached_m` comes
    filled with infinity and `opened` with False.
    """
    start, goal = len(corners) - 2, len(corners) - 1
    known[0], known[1] = start, goal
    known_count, blocker_count = 2, 0
    opened[source] = opened[target] = True
    reached_m[start] = 0.0
    queue = [(0.0, abs(corners[goal, 0] - corners[start, 0]), start, goal)]

    while len(queue):
        _, distance_m, tail, head = heappop(queue)
        if distance_m >= reached_m[head]:
            continue
        origin = corners[tail, 0]
        leg = corners[head, 0] - origin
        ends = (tail == start) + 2 * (head == goal)

        # Barriers that have blocked before come first: they are few, and likely to block again.
        hit = -1
        for turn in range(blocker_count + len(barriers)):
            k = blockers[turn] if turn < blocker_count else turn - blocker_count
            if blocks(barriers[k, 0] - origin, barriers[k, 1] - origin, radii_m[k], leg, ends):
                if exempt[k] == source or exempt[k] == target:
                    continue
                hit = k
                if turn >= blocker_count:
                    blockers[blocker_count] = k
                    blocker_count += 1
                break

        # New legs lead from one newly reached corner to all, or from all to newly known ones.
        first_head = known_count
        if hit < 0:
            reached_m[head], previous[head] = distance_m, tail
            if head == goal:
                return True
            first_head = 1
        else:
            for side in range(3):
                group = groups[hit, side]
                if not opened[group]:
                    opened[group] = True
                    for corner in range(group_starts[group], group_starts[group + 1]):
                        known[known_count] = corner
                        known_count += 1
            if first_head == known_count:
                continue

        for i in range(1 if hit < 0 else first_head):
            u = head if hit < 0 else known[i]
            if reached_m[u] == np.inf:
                continue
            for j in range(first_head, known_count):
                w = known[j]
                leg = corners[w, 0] - corners[u, 0]
                if not (
                    _grazes(leg, corners[u, 1], corners[u, 2], tolerance_m)
                    and _grazes(leg, corners[w, 1], corners[w, 2], tolerance_m)
                ):
                    continue
                place, rest = corners[w, 0], corners[goal, 0] - corners[w, 0]
                total_m = reached_m[u] + np.sqrt(leg.real * leg.real + leg.imag * leg.imag)
                total_m += _BEND_CHARGE_M * (1 + (0.618 * place.real + 0.414 * place.imag) % 1)
                estimate_m = total_m + np.sqrt(rest.real * rest.real + rest.imag * rest.imag)
                if total_m < reached_m[w] and estimate_m <= longest_m:
                    heappush(queue, (estimate_m, total_m, u, w))
    return False


find_way = Kernel(_find_way, allocates=True)
