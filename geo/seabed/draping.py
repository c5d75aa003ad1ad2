"""Lengths along a seabed that is known by its depths."""

from collections.abc import Callable, Sequence

import numpy as np

from geo.geometry.polylines import packed

_BATCH_SAMPLES = 200_000


def draped_m(
    routes: Sequence[np.ndarray], depths_m: Callable[[np.ndarray], np.ndarray], step_m: float
) -> np.ndarray:
    """Each route's length through depths sampled at most `step_m` apart; NaN if one is NaN.

    The result for a route depends neither on its direction nor on the other routes.
    """
    points, starts = packed(routes)
    owner = np.repeat(np.arange(len(routes)), np.diff(starts))
    within = owner[1:] == owner[:-1]
    origins, legs = points[:-1][within], np.diff(points, axis=0)[within]
    plan_m = np.hypot(*legs.T)
    steps = np.maximum(np.ceil(plan_m / step_m), 1).astype(int)
    legs_m = np.empty(len(legs))
    batches = np.flatnonzero(np.diff(np.cumsum(steps + 1) // _BATCH_SAMPLES)) + 1
    for batch in np.split(np.arange(len(legs)), batches) if len(legs) else ():
        count = steps[batch]
        first = np.cumsum(count + 1) - (count + 1)
        leg = np.repeat(batch, count + 1)
        share = (np.arange(len(leg)) - np.repeat(first, count + 1)) / steps[leg]
        drops_m = np.diff(depths_m(origins[leg] + share[:, None] * legs[leg]))
        slopes_m = np.hypot((plan_m / steps)[leg[1:]], drops_m)
        slopes_m[first[1:] - 1] = 0  # from the end of one leg to the start of the next
        legs_m[batch] = np.add.reduceat(slopes_m, first)
    return np.bincount(owner[1:][within], legs_m, len(routes)).astype(float)
