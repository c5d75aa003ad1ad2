"""Gives a rough route the straight run and the angle that each of its crossings needs."""

from collections.abc import Iterator

import numpy as np

from geo.geometry.polylines import as_points, cross
from geo.ground.lines import Crossing, Lines

_MOST_TRIES = 12


def squared(lines: Lines, points: np.ndarray) -> Iterator[np.ndarray]:
    """A few ways to cross as the lines ask, if any is found. Points are complex numbers."""
    waiting, found = [points], 0
    for _ in range(_MOST_TRIES + 4 * len(points) * bool(len(lines))):
        if not waiting or found == 3:
            return
        points = waiting.pop()
        crossings = lines.crossings([as_points(points)])
        if faults := [each for each in crossings if each.is_too_sharp or each.bends_too_soon]:
            waiting += [
                each
                for each in _mended(points, faults[0])
                if len(lines.crossings([as_points(each)])) <= len(crossings)
            ]
        else:
            found += 1
            yield points


def _mended(points: np.ndarray, crossing: Crossing) -> Iterator[np.ndarray]:
    """Square to the line, and at the least angle; then also straight from an end that is near."""
    run_m, along = 1.001 * crossing.line.straight_m + 1, crossing.along
    is_kept = np.abs(points - crossing.point) > 1.5 * run_m
    is_kept[[0, -1]] = True
    before, after = (
        points[part][is_kept[part]]
        for part in (slice(crossing.leg + 1), slice(crossing.leg + 1, None))
    )
    turn = np.angle((points[crossing.leg + 1] - points[crossing.leg]) / along)
    least = min(np.radians(crossing.line.min_angle_deg + 0.01), np.pi / 2)
    for angle in dict.fromkeys((np.pi / 2, np.clip(abs(turn), least, np.pi - least))):
        way = along * np.exp(1j * np.copysign(angle, turn))
        yield np.concatenate([before, crossing.point + run_m * np.array([-way, way]), after])
    for part, sign in ((before, 1), (after, -1)):
        reach_m = cross(along, crossing.point - part[0]) / cross(along, way)
        if len(part) == 1 and abs(reach_m) < 3 * run_m:
            yield np.concatenate([before, [part[0] + (reach_m + sign * run_m) * way], after])
