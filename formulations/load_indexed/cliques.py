"""Conflicts gathered into cliques: fewer rows than one per pair, and a tighter relaxation."""

import numpy as np

from formulations.load_indexed.data import Clique

_DENSE_UP_TO = 3000


def covering_cliques(conflicts: np.ndarray) -> list[Clique]:
    """Cliques that between them hold every pair of cables in `conflicts`. None may give way."""
    cables, pairs = np.unique(conflicts, return_inverse=True)
    rivals = _rivals(pairs.reshape(-1, 2), len(cables))
    uncovered, cliques = list(rivals), []
    for cable in range(len(cables)):
        while uncovered[cable]:
            clique, common, held = [cable], rivals[cable], 1 << cable
            while common:
                member = _first(
                    common & uncovered[clique[-1]] or common & uncovered[cable] or common
                )
                clique.append(member)
                common, held = common & rivals[member], held | 1 << member
            for member in clique:
                uncovered[member] &= ~held
            arcs = np.append(2 * cables[clique], 2 * cables[clique] + 1)
            cliques.append(Clique(arcs, np.full(len(arcs), np.inf)))
    return cliques


def conflict_bits(conflicts: np.ndarray, cables: int) -> np.ndarray:
    """Cable x cable, eight to a byte."""
    if cables <= _DENSE_UP_TO:
        dense = np.zeros((cables, cables + 8 - cables % 8), bool)
        dense[tuple(conflicts.T)] = dense[tuple(conflicts.T[::-1])] = True
        return np.packbits(dense, axis=1, bitorder="little")
    bits = np.zeros((cables, cables // 8 + 1), np.uint8)
    for one, other in (conflicts.T, conflicts.T[::-1]):
        np.bitwise_or.at(bits, (one, other // 8), (1 << other % 8).astype(np.uint8))
    return bits


def _rivals(pairs: np.ndarray, count: int) -> list[int]:
    """For each cable, those it conflicts with, as the bits of an integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in conflict_bits(pairs, count)]


def _first(bits: int) -> int:
    return (bits & -bits).bit_length() - 1
