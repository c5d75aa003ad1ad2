"""Finds extended capacity cuts that a fractional solution breaks."""

from math import gcd

import numpy as np

from formulations.load_indexed.capacity_cuts import rounded_loads
from formulations.load_indexed.data import ArcLoads, CapacityCut, Limits
from geo.kernels import Kernel

_LEAST_VIOLATION = 0.01
_LARGEST_SET, _CUTS_PER_SEED = 150, 6


class CutSeparator:
    def __init__(self, limits: Limits) -> None:
        self._limits, self._rng = limits, np.random.default_rng(0)
        self._heaviest = 0

    def violated(self, arc_loads: ArcLoads, share: np.ndarray, most: int) -> list[CapacityCut]:
        """At most `most` cuts on the `arc_loads` that have a `share`: deep ones, and unlike."""
        turbines, nodes = self._limits.turbines, len(self._limits.label)
        self._tabulate(int(arc_loads.load.max()))
        node = np.append(arc_loads.tail, arc_loads.head)
        order = np.argsort(node, kind="stable")
        seeds = self._rng.permutation(turbines)[: 3 * most]
        inside = np.zeros((len(seeds) * _CUTS_PER_SEED, nodes), np.int8)
        fraction, depth = np.zeros(len(inside), int), np.zeros(len(inside))
        _grow_sets(
            first=np.searchsorted(node[order], np.arange(nodes + 1)),
            other=np.append(arc_loads.head, arc_loads.tail)[order],
            outward=np.append(arc_loads.load, -arc_loads.load)[order],
            share=np.tile(share, 2)[order],
            noise=self._rng.uniform(0.75, 1.25, 2 * len(share) + len(seeds)),
            demand=self._limits.demand,
            seeds=seeds,
            largest=min(turbines, 10 * self._heaviest, _LARGEST_SET),
            table=self._table,
            across=np.zeros(2 * self._heaviest + 1),
            sums=np.zeros(len(self._fractions)),
            pull=np.zeros(nodes),
            grown=np.zeros(nodes, np.int8),
            inside=inside,
            fraction=fraction,
            depth=depth,
        )
        ranked = np.argsort(-depth)[: min(np.count_nonzero(depth), 6 * most)]
        return [
            CapacityCut(np.flatnonzero(inside[cut]), *self._fractions[fraction[cut]])
            for cut in ranked[_unlike(inside[ranked], most)]
        ]

    def _tabulate(self, heaviest: int) -> None:
        """Demand x term x fraction. The terms are each signed load, the least, and a row's norm."""
        if heaviest <= self._heaviest:
            return
        self._heaviest = heaviest
        self._fractions = [
            (k, q) for q in range(2, min(heaviest, 20) + 2) for k in range(1, q) if gcd(k, q) == 1
        ]
        self._fractions += [(1, q) for q in range(22, heaviest + 1)]
        demand = np.arange(np.sort(self._limits.demand)[-_LARGEST_SET:].sum() + 1)[:, None, None]
        loads = np.arange(-heaviest, heaviest + 1)[:, None]
        coefficient, least = rounded_loads(loads, demand, *np.array(self._fractions).T)
        norm = np.sqrt((coefficient**2).mean(axis=1, keepdims=True))
        self._table = np.concatenate([coefficient, least, norm], axis=1)


def _unlike(inside: np.ndarray, most: int) -> list[int]:
    """The first sets, skipping those that are nearly an earlier one."""
    sets = inside.astype(np.float32)
    shared, sizes = sets @ sets.T, sets.sum(axis=1)
    alike = shared > 0.75 * (sizes[:, None] + sizes - shared)
    kept: list[int] = []
    skipped = np.zeros(len(sets), bool)
    for cut in range(len(sets)):
        if not skipped[cut] and len(kept) < most:
            kept.append(cut)
            skipped |= alike[cut]
    return kept


@Kernel
def _grow_sets(
    first: np.ndarray,
    other: np.ndarray,
    outward: np.ndarray,
    share: np.ndarray,
    noise: np.ndarray,
    demand: np.ndarray,
    seeds: np.ndarray,
    largest: int,
    table: np.ndarray,
    across: np.ndarray,
    sums: np.ndarray,
    pull: np.ndarray,
    grown: np.ndarray,
    inside: np.ndarray,
    fraction: np.ndarray,
    depth: np.ndarray,
) -> None:
    """Grow a set from each seed, by the turbine most strongly joined to it, and keep the deepest
    cut of each range of sizes. Then move single turbines in or out while that deepens it.

    The arc-loads at node `i` are entries `first[i]` to `first[i + 1]`, each with its `other` node,
    and its load, negative unless it runs `outward`.
    """
    turbines, terms, heaviest = len(demand), len(across), len(across) // 2
    for number in range(len(seeds)):
        for node in range(len(pull)):
            pull[node], grown[node] = 0.0, 0
        for term in range(terms):
            across[term] = 0.0
        added, total, cut, size_up = seeds[number], 0, number * _CUTS_PER_SEED, 2
        for size in range(1, largest + 1):
            grown[added], total = 1, total + demand[added]
            for entry in range(first[added], first[added + 1]):
                if grown[other[entry]]:
                    across[heaviest - outward[entry]] -= share[entry]
                else:
                    across[heaviest + outward[entry]] += share[entry]
                    pull[other[entry]] += share[entry] * noise[entry + number]
            for way in range(len(sums)):
                sums[way] = table[total, terms, way]
            for term in range(terms):
                if across[term] > 1e-9:
                    for way in range(len(sums)):
                        sums[way] -= across[term] * table[total, term, way]
            # A violation counts for less on a row with many or large coefficients.
            deepest, best = -np.inf, 0
            for way in range(len(sums)):
                if sums[way] > deepest * table[total, terms + 1, way]:
                    deepest, best = sums[way] / table[total, terms + 1, way], way
            deepest = deepest / (1.0 * size) ** 0.25 + 10
            if deepest > depth[cut]:
                depth[cut], fraction[cut] = deepest, best
                for node in range(turbines):
                    inside[cut, node] = grown[node]
            if size >= size_up and cut + 1 < (number + 1) * _CUTS_PER_SEED:
                cut, size_up = cut + 1, 2 * size_up + 1
            strongest = -1.0
            for node in range(turbines):
                if pull[node] > strongest and not grown[node]:
                    strongest, added = pull[node], node
    for cut in range(len(depth)):
        way, total, size, violation, moved = fraction[cut], 0, 0, 0.0, depth[cut] > 0
        for term in range(terms):
            across[term] = 0.0
        for node in range(turbines):
            if inside[cut, node]:
                total, size = total + demand[node], size + 1
                for entry in range(first[node], first[node + 1]):
                    across[heaviest + outward[entry]] += share[entry] * (
                        1 - inside[cut, other[entry]]
                    )
        while moved:
            # The violation as it is, and with one smallest or largest turbine more or fewer.
            violation = table[total, terms, way]
            for term in range(terms):
                violation -= across[term] * table[total, term, way]
            best, deepest = -1, violation + 1e-6
            for node in range(turbines):
                sign, border = 1 - 2 * inside[cut, node], False
                for entry in range(first[node], first[node + 1]):
                    border |= inside[cut, other[entry]] != inside[cut, node]
                after = total + sign * demand[node]
                if not (border and 0 < after < len(table)):
                    continue
                tried = table[after, terms, way]
                for term in range(terms):
                    tried -= across[term] * table[after, term, way]
                for entry in range(first[node], first[node + 1]):
                    facing = 1 - 2 * inside[cut, other[entry]]
                    tried -= (
                        sign
                        * facing
                        * share[entry]
                        * table[after, heaviest + facing * outward[entry], way]
                    )
                if tried > deepest:
                    best, deepest = node, tried
            moved = best >= 0
            if moved:
                sign = 1 - 2 * inside[cut, best]
                for entry in range(first[best], first[best + 1]):
                    facing = 1 - 2 * inside[cut, other[entry]]
                    across[heaviest + facing * outward[entry]] += sign * facing * share[entry]
                inside[cut, best] += sign
                total += sign * demand[best]
                size += sign
        depth[cut] = 0.0
        if violation > _LEAST_VIOLATION:
            depth[cut] = violation / table[total, terms + 1, way] / (1.0 * size) ** 0.25
