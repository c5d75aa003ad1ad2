"""Rounds the relaxation to a layout, one cable at a time."""

from collections.abc import Callable

import numpy as np

from formulations.load_indexed.data import ArcLoads, LoadIndexed
from formulations.load_indexed.relaxation import Relaxation

_NOISE, _CUTS_PER_ROUND, _WHOLE = 0.15, 40, 1e-4


def dive(
    data: LoadIndexed,
    conflicts: np.ndarray,
    cutoff: float,
    seconds_left: Callable[[], float],
    rng: np.random.Generator,
) -> ArcLoads | None:
    """Fix the arc that is most nearly built, cut, and solve again. `None` if that leads nowhere.

    This finds the tight packings of full feeders that a local search is slow to reach.
    """
    arc_loads, relaxation = data.arc_loads, Relaxation(data, seconds_left)
    arc = np.unique(np.column_stack([arc_loads.tail, arc_loads.head]), axis=0, return_inverse=True)[
        1
    ]
    kept, cutting = np.ones(len(arc_loads), bool), True
    while seconds_left() > 0 and relaxation.solve() and relaxation.objective < cutoff:
        built = np.bincount(arc, relaxation.share)
        partly = (built > _WHOLE) & (built < 1 - _WHOLE)
        if not partly.any():
            if relaxation.separate(conflicts, 0):
                continue
            # With the arcs whole, loads may still be shared out; the tree is what counts.
            used = np.flatnonzero(built[arc] > 0.5)
            return arc_loads[used[np.unique(arc_loads.tail[used], return_index=True)[1]]]
        if cutting and relaxation.separate(conflicts, _CUTS_PER_ROUND):
            cutting = False
            continue
        fixed = np.argmax(partly * built * rng.uniform(1, 1 + _NOISE, len(built)))
        duals = relaxation.duals()
        kept &= (arc == fixed) | (arc_loads.tail != arc_loads.tail[arc == fixed][0])
        kept &= duals.base + arc_loads.cost - duals.price < cutoff
        relaxation.drop_slack_rows()
        relaxation.keep_arc_loads(kept)
        cutting = rng.random() < 0.5
    return None
