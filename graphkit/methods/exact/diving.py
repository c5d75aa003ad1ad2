"""Rounds a relaxation to a layout, one column at a time."""

import time

import numpy as np

from graphkit.methods.channel import Rounding
from graphkit.methods.exact.relaxation import Relaxation
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree

_NOISE, _WHOLE = 0.3, 1e-4
_LEEWAY = 0.002  # a dive that ends a little dearer than the best is still worth merging
# A detour seldom costs as little as the bound allows for.
_DETOUR_WEIGHTS = (3.0, 10.0, 100.0)


def dive(
    state: ProofState, relaxation: Relaxation, rng: np.random.Generator, seconds: float
) -> Tree | None:
    """Fix the columns that are most nearly chosen, and solve again. `None` if that leads nowhere.

    This finds the tight packings of full feeders that a local search is slow to reach. A dive that
    does not finish is left to the search.
    """
    master = relaxation.master
    model, before = master.model, master.alive
    arc_loads, turbines = model.arc_loads, model.limits.turbines
    alive = before & ~model.is_other[arc_loads.cable]
    until_s, by_cable = time.monotonic() + seconds, None
    with master.excursion(until_s):
        master.weigh_detours(rng.choice(_DETOUR_WEIGHTS))
        for _ in range(3 * turbines):
            master.restrict(alive)
            limit = min(state.upper + _LEEWAY * abs(state.upper), model.dearest)
            bound = None if state.over else relaxation.solve(limit, 0.004 * turbines)
            if bound is None or bound.value >= limit or master.is_artificial:
                break
            (rows, share), values = master.shares(), master.values
            arcs, arc = 2 * len(model.cables), arc_loads.arc
            built = np.bincount(arc[rows], share, arcs)
            by_cable = built.reshape(-1, 2).sum(axis=1)
            cliques = model.cliques.violated(
                built, master.detours(), np.bincount(arc, alive, arcs) > 0
            )
            partly = np.flatnonzero((built > _WHOLE) & (built < 1 - _WHOLE))
            if not len(partly) and not cliques:
                rows = rows[np.unique(arc_loads.tail[rows], return_index=True)[1]]
                return (
                    Tree(arc_loads.head[rows])
                    if len(rows) == turbines and state.offer(arc_loads[rows]) < np.inf
                    else None
                )
            alive = alive & (bound.with_arc_load < limit)
            # Whole feeders where there are any, and else arcs.
            sizes = np.diff(master.columns.indptr)
            feeders = np.flatnonzero(
                (sizes > 1) & (values > _WHOLE) & (master.columns @ np.isin(arc, partly) > 0)
            )
            if len(feeders):
                chosen = feeders[
                    np.argmax(values[feeders] * rng.uniform(1, 1 + _NOISE, len(feeders)))
                ]
                fixed = arc[
                    master.columns[np.append(feeders[values[feeders] > 0.7], chosen)].indices
                ]
            else:
                ranked = partly[
                    np.argsort(-built[partly] * rng.uniform(1, 1 + _NOISE / 2, len(partly)))
                ]
                fixed = np.append(ranked[:1], ranked[built[ranked] > 0.9])
            if cliques:
                master.add_cuts([*cliques])
            if len(cliques) < 3 or rng.random() < 0.5:
                tails = model.cables.ends.ravel()[fixed.astype(int)]
                alive = alive & (np.isin(arc, fixed) | ~np.isin(arc_loads.tail, tails))
            if time.monotonic() > until_s:
                break
    if by_cable is not None:
        state.channel.send(Rounding(by_cable))
    return None
