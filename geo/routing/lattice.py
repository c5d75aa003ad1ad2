"""A rough least-cost route, by A* on a lattice that is laid between its two ends."""

from heapq import heappop, heappush

import numpy as np

from geo.kernels import Kernel
from geo.routing.leg_cost import FIRST_LEG, LAST_LEG, Surface, Task, leg_cost, length_of

_POINTS, _MOST_STEPS, _LONGEST = 900, 48, 4.0
_MOVES = np.array(
    [(i, j) for i in range(-2, 3) for j in range(-2, 3) if np.gcd(i, j) == 1] + [(3, 1), (3, -1)]
)


def _lattice_route(
    surface: Surface,
    task: Task,
    start: complex,
    end: complex,
    raised: float,
    least_per_m: float,
    most_cost: float,
    route: np.ndarray,
) -> int:
    """Write a route that costs about `most_cost` at most, and return its points; 0 if it finds
    none.

    The lattice covers the ellipse in which such a route must lie.
    """
    line_m = length_of(end - start)
    major = min(max(most_cost / least_per_m / line_m, 1.02), _LONGEST) / 2
    minor = np.sqrt(major**2 - 0.25)
    steps = min(max(int(np.sqrt(_POINTS / (np.pi * major * minor))), 8), _MOST_STEPS)
    behind, aside = int((major - 0.5) * steps) + 1, int(minor * steps) + 1
    columns, rows, unit = steps + 2 * behind + 1, 2 * aside + 1, (end - start) / steps
    first, goal = aside * columns + behind, aside * columns + behind + steps
    reached, raised_at = np.full(rows * columns, np.inf), np.zeros(rows * columns)
    previous, is_settled = np.zeros(rows * columns, np.int64), np.zeros(rows * columns, np.int64)
    reached[first], raised_at[first], queue = 0.0, raised, [(0.0, first)]
    while len(queue) and not is_settled[goal]:
        node = heappop(queue)[1]
        if is_settled[node]:
            continue
        is_settled[node], row, column = 1, node // columns, node % columns
        here = start + unit * complex(column - behind, row - aside)
        for move in range(len(_MOVES)):
            i, j = column + _MOVES[move, 0], row + _MOVES[move, 1]
            other = j * columns + i
            if not (0 <= i < columns and 0 <= j < rows) or is_settled[other]:
                continue
            there = end if other == goal else start + unit * complex(i - behind, j - aside)
            least = reached[node] + least_per_m * length_of(there - here)
            rest = least_per_m * length_of(end - there)
            if least >= reached[other] or least + rest > 1.05 * most_cost:
                continue
            ends = FIRST_LEG * (node == first) + LAST_LEG * (other == goal)
            cost, raised_there, _, _ = leg_cost(
                surface, task, here, there, raised_at[node], ends, False
            )
            if reached[node] + cost < reached[other]:
                reached[other] = reached[node] + cost
                raised_at[other] = raised_there
                previous[other] = node
                heappush(queue, (reached[other] + rest, other))
    count, node = 0, goal
    while is_settled[goal] and node != first and count < len(route) - 1:
        route[count] = start + unit * complex(node % columns - behind, node // columns - aside)
        count, node = count + 1, previous[node]
    route[0], route[count] = end, start
    return (count + 1) * (node == first)


lattice_route = Kernel(_lattice_route, allocates=True)
