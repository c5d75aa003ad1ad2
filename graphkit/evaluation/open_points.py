"""Where to open the rings of a layout that does not say."""

from dataclasses import replace

import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.evaluation.given import GivenCables
from graphkit.evaluation.judge import judge_on
from graphkit.network.cables import laid_cables
from graphkit.network.rings import Ring, rings_of

_MOST_ROUNDS = 3


def best_opened(farm: PricedFarm, given: GivenCables) -> GivenCables:
    """Move each unmarked tie in turn to where it breaks the fewest rules, and then costs least."""
    if not given.unmarked:
        return given
    cables = laid_cables(farm, given.ends, given.routes)

    def rank(rows: np.ndarray, ends: np.ndarray) -> tuple[int, float]:
        tree = replace(given, ends=ends).tree()
        verdict = judge_on(farm, tree, replace(cables[rows], ends=ends), given.asked[rows])
        return len(verdict.violations), float(f"{verdict.value:.12g}")  # rounding moves no tie

    # Row `i` of `ends` is the given cable `rows[i]`.
    rows, ends = np.arange(len(cables)), given.ends
    best, rings = rank(rows, ends), rings_of(given.tree())
    for _ in range(_MOST_ROUNDS):
        before = best
        for ring in (each for each in rings if each.cables[each.tie] in given.unmarked):
            for tie in range(len(ring.cables)):
                tried = _opened(ring, tie, given.ends, rows, ends)
                if (ranked := rank(*tried)) < best:
                    best, (rows, ends) = ranked, tried
        if best == before:
            break
    routes = {
        row: route if given.ends[was, 0] == ends[row, 0] else route[::-1]
        for row, was in enumerate(rows.tolist())
        if (route := given.routes.get(was)) is not None
    }
    return replace(given, ends=ends, routes=routes, asked=given.asked[rows])


def _opened(
    ring: Ring, tie: int, given_ends: np.ndarray, rows: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`rows` and `ends` with a ring of the given layout opened at its cable `tie`."""
    rows, ends = rows.copy(), ends.copy()
    places = np.insert(ring.turbines, tie, ring.cables[ring.tie])
    rows[places], ends[places] = ring.cables, np.sort(given_ends[ring.cables])
    ends[ring.turbines, 1] = ends[ring.turbines].sum(axis=1) - ring.turbines
    ends[ring.turbines, 0] = ring.turbines
    return rows, ends
