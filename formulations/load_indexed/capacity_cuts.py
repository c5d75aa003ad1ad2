"""Extended capacity cuts (Uchoa et al., Mathematical Programming, 2008).

The loads that leave a set of turbines, less those that enter, equal its demand. Scaling that
equation by a fraction and applying mixed-integer rounding gives an inequality that every layout
meets and many fractional solutions do not.
"""

from math import gcd

import numpy as np
from scipy import sparse

from formulations.load_indexed.data import CapacityCut, LoadIndexed

_LEAST_VIOLATION = 0.02
_LARGEST_SET = 128


def _rounded(
    load: np.ndarray, demand: np.ndarray, numerator: np.ndarray, denominator: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The coefficient of a load (negative if it enters the set), and the right-hand side."""
    spare = (numerator * demand - 1) % denominator + 1
    whole, part = np.divmod(numerator * load, denominator)
    return whole + np.minimum(part, spare) / spare, -(-numerator * demand // denominator)


def cut_rows(cuts: list[CapacityCut], data: LoadIndexed) -> tuple[sparse.csr_array, np.ndarray]:
    """The cuts as rows over arc-loads, and the least that each row may be."""
    arc_loads, limits = data.arc_loads, data.limits
    columns, values, least = [np.empty(0, int)], [np.empty(0)], []
    for cut in cuts:
        inside = np.zeros(limits.turbines + limits.substations, np.int8)
        inside[cut.turbines] = 1
        direction = inside[arc_loads.tail] - inside[arc_loads.head]
        crossing = np.flatnonzero(direction)
        coefficient, bound = _rounded(
            direction[crossing] * arc_loads.load[crossing],
            limits.demand[cut.turbines].sum(),
            np.array(cut.numerator),
            np.array(cut.denominator),
        )
        columns.append(crossing[coefficient != 0])
        values.append(coefficient[coefficient != 0])
        least.append(bound)
    starts = np.cumsum([len(row) for row in columns])
    matrix = (np.concatenate(values), np.concatenate(columns), starts)
    return sparse.csr_array(matrix, shape=(len(cuts), len(arc_loads))), np.array(least, float)


def violated_cuts(
    data: LoadIndexed, share: np.ndarray, most: int, rng: np.random.Generator
) -> list[CapacityCut]:
    """Cuts that the fractional solution `share` (by arc-load) breaks.

    A set grows from every turbine at once, each time by the turbine most strongly joined to it.
    """
    limits, turbines = data.limits, data.limits.turbines
    arc_loads, share = data.arc_loads[share > 1e-6], share[share > 1e-6]
    heaviest = int(arc_loads.load.max())
    numerator, denominator = np.array(
        [(k, q) for q in range(2, min(heaviest, 24) + 2) for k in range(1, q) if gcd(k, q) == 1]
        + [(1, q) for q in range(26, heaviest + 1)]
    ).T
    loads = np.arange(-heaviest, heaviest + 1)
    by_load = sparse.csr_array((share, (arc_loads.load - 1, np.arange(len(arc_loads)))))
    joined = np.zeros((turbines + limits.substations,) * 2, np.float32)
    np.add.at(joined, (arc_loads.tail, arc_loads.head), share)
    joined = (joined + joined.T)[:turbines, :turbines]

    seeds = np.arange(turbines)
    inside = np.zeros((turbines, turbines + limits.substations), bool)
    pull, demand, added = np.zeros_like(joined), np.zeros(turbines, int), seeds
    keys, key = rng.integers(2**50, size=turbines), np.zeros(turbines, int)
    found: dict[int, tuple[float, CapacityCut]] = {}
    for size in range(1, min(turbines, 10 * heaviest, _LARGEST_SET) + 1):
        inside[seeds, added] = True
        demand, key = demand + limits.demand[added], key + keys[added]
        tails, heads = inside[:, arc_loads.tail], inside[:, arc_loads.head]
        entering, leaving = by_load @ (heads > tails).T, by_load @ (tails > heads).T
        across = np.vstack([entering[::-1], np.zeros(turbines), leaving]).T
        for total in np.unique(demand):
            sets = np.flatnonzero(demand == total)
            coefficient, bound = _rounded(loads[:, None], total, numerator, denominator)
            violation = bound - across[sets] @ coefficient
            # A violation counts for less on a row with large coefficients.
            depth = np.where(violation > _LEAST_VIOLATION, violation, 0) / np.sqrt(
                (coefficient**2).mean(axis=0) * np.sqrt(size)
            )
            for row in np.flatnonzero(depth.any(axis=1)):
                seed, best = sets[row], depth[row].argmax()
                if key[seed] not in found:
                    members = np.flatnonzero(inside[seed])
                    cut = CapacityCut(members, int(numerator[best]), int(denominator[best]))
                    found[key[seed]] = depth[row, best], cut
        pull += joined[added] * rng.uniform(0.7, 1.3, joined.shape).astype(np.float32)
        added = np.where(inside[:, :turbines], -1, pull).argmax(axis=1)
    return _spread([cut for _, cut in sorted(found.values(), key=lambda f: -f[0])], turbines, most)


def _spread(cuts: list[CapacityCut], turbines: int, most: int) -> list[CapacityCut]:
    """The first cuts, skipping those whose set is nearly that of an earlier one."""
    kept: list[CapacityCut] = []
    sets, sizes = np.zeros((most, turbines), bool), np.zeros(most)
    for cut in cuts[: 20 * most]:
        shared = sets[: len(kept), cut.turbines].sum(axis=1)
        if not (shared > 0.7 * (sizes[: len(kept)] + len(cut.turbines) - shared)).any():
            sets[len(kept), cut.turbines], sizes[len(kept)] = True, len(cut.turbines)
            kept.append(cut)
            if len(kept) == most:
                break
    return kept
