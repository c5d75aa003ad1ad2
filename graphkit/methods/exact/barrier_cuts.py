"""Cuts that charge a cable for going round a whole path of others, and not just round one.

Take a cable from `a` to `b`, and a path from `c` to `d` that touches neither. If their straight
lines cross an odd number of times, and their routes do not, then the cable goes round `c` or `d`,
or a cable of the path goes round `a` or `b`. With each one's least `penalty` for that,

    sum over the cable and the path of (built - detour / penalty) <= the cables of the path

This takes it that no cable slips through the path at a turbine, which any clearance ensures.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from formulations.load_indexed.data import Clique
from geo.geometry.polylines import as_complex, cross
from geo.routing.area import SLACK_M
from graphkit.methods.exact.relaxed_cables import RelaxedCables
from graphkit.network.farm import Farm

_LEAST_SHARE, _LEAST_VIOLATION, _LEAST_PENALTY, _LONGEST_ARM = 0.4, 0.1, 1e-3, 8
_IN_LINE_M = 2 * SLACK_M


class _Arm(NamedTuple):
    """A path from one end of a crossed cable."""

    nodes: tuple[int, ...]
    cables: tuple[int, ...]
    slack: float  # what its cables take from the violation
    is_odd: bool
    penalty: float  # the least of its cables'


class BarrierSeparator:
    def __init__(self, farm: Farm, cables: RelaxedCables, cost_per_m: np.ndarray) -> None:
        self._cables = cables
        self._per_m = np.where(cables.is_weighed, 0, cost_per_m.clip(0))
        self._turbines = farm.turbines
        self._places = as_complex(farm.xy)
        self._clearance_m = max(farm.rules.clearance_m - SLACK_M, 0)
        is_bent = np.array([len(route) > 2 for route in cables.cables.routes], bool)
        self._has_own_way = is_bent & (cables.bend_m == np.inf)
        span_m = 2 * (np.hypot(*np.ptp(farm.xy, axis=0)) + self._clearance_m)
        self.most_penalty = span_m * self._per_m[self._per_m < np.inf].max(initial=0)

    def violated(self, built: np.ndarray, detour: np.ndarray) -> list[Clique]:
        """`built` and the cost of each `detour` are by cable."""
        used = np.flatnonzero((built > _LEAST_SHARE) & ~self._has_own_way)
        a, b = self._places[self._cables.ends[used]].T
        sides = [
            cross((b - a)[:, None], end - a[:, None]) / np.abs(b - a)[:, None] for end in (a, b)
        ]
        straddles = sides[0] * sides[1] < 0
        crosses = straddles & straddles.T & (np.abs(sides).min(axis=0) > 1e-6)
        crosses &= crosses.T
        at_node: dict[int, list[int]] = {}
        for cable in used.tolist() if crosses.any() else ():
            for node in self._cables.ends[cable].tolist():
                at_node.setdefault(node, []).append(cable)
        cuts = (
            self._deepest(used[own], used[crosses[own]].tolist(), at_node, built, detour)
            for own in np.flatnonzero(crosses.any(axis=1))
        )
        return [cut for cut in cuts if cut]

    def _deepest(
        self,
        own: int,
        crossed: list[int],
        at_node: dict[int, list[int]],
        built: np.ndarray,
        detour: np.ndarray,
    ) -> Clique | None:
        """The path for which the cut asks for the dearest detour."""
        ends, (a, b) = self._cables.ends, self._places[self._cables.ends[own]]
        along = ((self._places - a) / (b - a)).real.clip(0, 1)
        # Whether a line crosses is not clear at a node that is on the other.
        is_clear = np.abs(self._places - a - along * (b - a)) > _IN_LINE_M
        rounding = self._penalty(np.array(own), self._places)
        near = np.unique([cable for cables in at_node.values() for cable in cables])
        giving_way = np.minimum(self._penalty(near, a), self._penalty(near, b))
        penalty = dict(zip(near.tolist(), giving_way.tolist(), strict=True))

        def slack_of(cable: int) -> float:
            if penalty[cable] < _LEAST_PENALTY or not is_clear[ends[cable]].all():
                return np.inf
            return 1 - built[cable] + detour[cable] / penalty[cable]

        def arms(arm: _Arm) -> Iterator[_Arm]:
            yield arm
            node = arm.nodes[-1]
            for cable in (
                at_node[node] if node < self._turbines and len(arm.cables) < _LONGEST_ARM else ()
            ):
                following, slack = int(ends[cable].sum()) - node, arm.slack + slack_of(cable)
                if following not in arm.nodes and slack < built[own] - _LEAST_VIOLATION:
                    is_odd = arm.is_odd != (cable in crossed)
                    least = min(arm.penalty, penalty[cable])
                    yield from arms(
                        _Arm((*arm.nodes, following), (*arm.cables, cable), slack, is_odd, least)
                    )

        best, cut = 0.0, None
        for first in (cable for cable in crossed if slack_of(cable) < built[own]):
            c, d = ends[first].tolist()
            others = list(arms(_Arm((d, c), (), 0.0, False, np.inf)))
            for one in arms(_Arm((c, d), (first,), slack_of(first), True, penalty[first])):
                for other in (arm for arm in others if arm.is_odd != one.is_odd):
                    round_ends = min(rounding[one.nodes[-1]], rounding[other.nodes[-1]])
                    if round_ends < _LEAST_PENALTY or not set(one.nodes[2:]).isdisjoint(
                        other.nodes
                    ):
                        continue
                    violation = built[own] - one.slack - other.slack - detour[own] / round_ends
                    depth = violation**2 * min(round_ends, one.penalty, other.penalty, 1.0)
                    if (
                        violation > _LEAST_VIOLATION
                        and depth > best
                        and (path := one.cables + other.cables)[1:]
                    ):
                        arcs = (2 * np.array([own, *path])[:, None] + [0, 1]).ravel()
                        penalties = np.repeat([round_ends, *(penalty[cable] for cable in path)], 2)
                        best, cut = depth, Clique(arcs, penalties, len(path))
        return cut

    def _penalty(self, cables: np.ndarray, points: np.ndarray) -> np.ndarray:
        """What it costs each cable at least to go round a node, outside its clearance.

        The ray from the node that leads straight away from both ends meets the route.
        """
        relaxed = self._cables
        a, b = self._places[relaxed.ends[cables]].T
        away = np.exp(1j * np.angle(points - a)) + np.exp(1j * np.angle(points - b))
        tip = points + self._clearance_m * np.exp(1j * np.angle(away))
        extra_m = (np.abs(tip - a) + np.abs(tip - b) - relaxed.cables.route_m[cables]).clip(0)
        is_in_line = np.abs(points - a) + np.abs(points - b) < np.abs(
            b - a
        ) + _IN_LINE_M**2 / np.abs(b - a)
        with np.errstate(invalid="ignore"):
            penalty = np.where(
                relaxed.bend_m[cables] == np.inf, np.inf, extra_m * self._per_m[cables]
            )
        return np.where(is_in_line, 0.0, np.nan_to_num(penalty, posinf=np.inf))


def keeps_off_turbines(farm: Farm) -> bool:
    """Whether no valid route can slip through a string at one of its turbines."""
    return farm.rules.clearance_m > _IN_LINE_M
