"""Turns a rough route into a few straight legs of least cost, by a pattern search on its bends."""

from typing import NamedTuple

import numpy as np

from geo.kernels import Kernel, subroutine
from geo.routing.leg_cost import FIRST_LEG, LAST_LEG, Surface, Task, leg_cost, length_of
from geo.routing.shortest_path import turn_of

_SWEEPS, _DIRECTIONS, _GOLDEN_TURN = 6, 6, 2.399963
_COST, _RAISED, _JUMP_AT = range(3)


class Path(NamedTuple):
    """Leg `i` leaves point `i`."""

    points: np.ndarray
    legs: np.ndarray  # rows of (cost, `raised` at its start, where its factor changes most)
    along: np.ndarray
    filled: np.ndarray  # one number: of the points
    trial: np.ndarray  # two points


def path_of(points: np.ndarray, raised: float) -> Path:
    room = len(points) + 40
    legs = np.zeros((room, 3))
    legs[0, _RAISED] = raised
    return Path(
        np.pad(points, (0, 40)),
        legs,
        np.zeros(room, complex),
        np.array([len(points)]),
        np.zeros(2, complex),
    )


@subroutine
def _measure(surface: Surface, task: Task, path: Path, first: int, last: int, strict: bool) -> None:
    for leg in range(first, last):
        ends = FIRST_LEG * (leg == 0) + LAST_LEG * (leg == path.filled[0] - 2)
        cost, raised, jump_at, along = leg_cost(
            surface,
            task,
            path.points[leg],
            path.points[leg + 1],
            path.legs[leg, _RAISED],
            ends,
            strict,
        )
        path.legs[leg, _COST] = cost
        path.legs[leg + 1, _RAISED] = raised
        path.legs[leg, _JUMP_AT] = jump_at
        path.along[leg] = along


@subroutine
def _replace(
    surface: Surface,
    task: Task,
    path: Path,
    first: int,
    last: int,
    new: int,
    gain: float,
    strict: bool,
) -> bool:
    """Put `new` trial points between the points `first` and `last`, if that saves `gain`."""
    points, legs, count = path.points, path.legs, path.filled[0]
    budget = -gain
    here = points[first]
    raised = legs[first, _RAISED]
    shift = new - (last - first - 1)
    for leg in range(first, last):
        budget += legs[leg, _COST]
    for leg in range(new + 1):
        there = path.trial[leg] if leg < new else points[last]
        ends = FIRST_LEG * (first + leg == 0) + LAST_LEG * (leg == new and last == count - 1)
        cost, raised, _, _ = leg_cost(surface, task, here, there, raised, ends, strict)
        budget, here = budget - cost, there
        if not budget > 0:
            return False
    if count + shift > len(points):
        return False
    for step in range((count - last) * (shift != 0)):
        old = count - 1 - step if shift > 0 else last + step
        points[old + shift], path.along[old + shift] = points[old], path.along[old]
        for column in range(3):
            legs[old + shift, column] = legs[old, column]
    for place in range(new):
        points[first + 1 + place] = path.trial[place]
    path.filled[0] += shift
    _measure(surface, task, path, first, first + new + 1, strict)
    return True


@subroutine
def _unit(vector: complex) -> complex:
    return vector * (1 / max(length_of(vector), 1e-30))


@subroutine
def _move_bends(
    surface: Surface, task: Task, path: Path, step_m: float, turn: float, gain: float, strict: bool
) -> bool:
    """Each bend in turn, and then each pair, as at a crossing whose angle must be kept."""
    points, trial, moved = path.points, path.trial, False
    for bend in range(1, path.filled[0] - 1):
        for way in range(_DIRECTIONS + 8):
            pair = way >= _DIRECTIONS + 6 and bend < path.filled[0] - 2
            if way < _DIRECTIONS:
                angle = turn + bend + way * 2 * np.pi / _DIRECTIONS
                direction = complex(np.cos(angle), np.sin(angle))
            elif way < _DIRECTIONS + 4:
                direction = _unit(
                    points[bend + (1 if way < _DIRECTIONS + 2 else -1)] - points[bend]
                )
            else:
                direction = _unit(path.along[bend if way >= _DIRECTIONS + 6 else bend - 1])
            shift = direction * (step_m if way < _DIRECTIONS or way % 2 else -step_m)
            trial[0], trial[1] = points[bend] + shift, points[bend + 1] + shift
            moved |= _replace(
                surface, task, path, bend - 1, bend + 1 + pair, 1 + pair, gain, strict
            )
    return moved


@subroutine
def _add_bends(
    surface: Surface, task: Task, path: Path, step_m: float, gain: float, strict: bool
) -> None:
    """Where the factor changes, in the middle of a leg, or by cutting a corner."""
    points, trial, leg = path.points, path.trial, 0
    while leg < path.filled[0] - 1:
        way, added = points[leg + 1] - points[leg], False
        for option in range(5):
            share = path.legs[leg, _JUMP_AT] if option < 2 else 0.5
            aside = _unit(path.along[leg] if option < 2 else 1j * way) * (
                step_m if option % 2 else -step_m
            )
            trial[0], cuts = points[leg] + share * way + aside, option == 4
            if cuts and leg > 0:
                trial[0] = points[leg] + step_m * _unit(points[leg - 1] - points[leg])
                trial[1] = points[leg] + step_m * _unit(way)
            if not added and (leg > 0 or not cuts):
                added = _replace(surface, task, path, leg - cuts, leg + 1, 1 + cuts, gain, strict)
        leg += 1 + added


@Kernel
def straighten(
    surface: Surface,
    task: Task,
    path: Path,
    step_m: float,
    finest_m: float,
    bend_cost: float,
    strict: bool,
) -> float:
    """Improve the path by steps that shrink to `finest_m`, and return its cost.

    A bend must save `bend_cost`. A path that is barred stays as it is, at an infinite cost.
    """
    points, trial, turn, cost = path.points, path.trial, 0.0, 0.0
    _measure(surface, task, path, path.filled[0] * 0, path.filled[0] - 1, strict)
    while True:
        cost = 0.0
        for leg in range(path.filled[0] - 1):
            cost += path.legs[leg, _COST]
        if cost == np.inf or step_m < finest_m:
            return cost
        for sweep in range(_SWEEPS):
            turn, bend = turn + _GOLDEN_TURN, 1
            while bend < path.filled[0] - 1 and sweep != 1:
                # A bend goes, or two become one: between them, or where their outer legs meet.
                is_gone = _replace(
                    surface, task, path, bend - 1, bend + 1, bend * 0, -bend_cost / 2, strict
                )
                for option in range(2 * (bend < path.filled[0] - 2 and sweep == 0)):
                    inward = points[bend] - points[bend - 1]
                    outward = points[bend + 2] - points[bend + 1]
                    reach = turn_of(points[bend + 1] - points[bend], outward) / turn_of(
                        inward, outward
                    )
                    trial[0] = (
                        points[bend] + reach * inward
                        if option and abs(reach) < 3
                        else (points[bend] + points[bend + 1]) / 2
                    )
                    if not is_gone:
                        is_gone = _replace(
                            surface,
                            task,
                            path,
                            bend - 1,
                            bend + 2,
                            1 + bend * 0,
                            -bend_cost / 2,
                            strict,
                        )
                bend += not is_gone
            if sweep == 0:
                _add_bends(surface, task, path, step_m, bend_cost, strict)
            if not _move_bends(surface, task, path, step_m, turn, bend_cost * 1e-3, strict):
                break
        step_m /= 2
