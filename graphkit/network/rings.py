"""Rings: two strings and the tie between their ends, or a string that is tied to a substation."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from graphkit.network.tree import Tree, gathered

OPEN_END = -1  # in a chain, in place of the substation that a string without a tie does not reach


class Ring(NamedTuple):
    """From one substation to the next. Cable `i` comes before turbine `i`."""

    turbines: np.ndarray
    cables: np.ndarray  # by their numbers in the tree
    tie: int  # its place among `cables`


class Chain(NamedTuple):
    """A ring or a string as its nodes from end to end. The tie comes after `nodes[tie]`."""

    nodes: Sequence[int]
    tie: int


def rings_of(tree: Tree) -> list[Ring]:
    """A ring for each tie that closes one: no other cable may join its strings."""
    count, parent, rings = len(tree.parent), tree.parent.tolist(), []
    degree = np.bincount(tree.ends.ravel()) if len(tree.ties) else np.empty(0)
    for number, ends in enumerate(tree.ties.tolist(), count):
        left, right = halves = [], []  # type: tuple[list[int], list[int]]
        for half, node in zip(halves, ends, strict=True):
            while node < count:
                half.append(node)
                node = parent[node]
        turbines = np.array(left[::-1] + right, int)
        if (degree[turbines] == 2).all():
            rings.append(Ring(turbines, np.array([*left[::-1], number, *right]), len(left)))
    return rings


def carried(tree: Tree, values: np.ndarray, after_faults: bool = False) -> np.ndarray:
    """By cable, the sum of `values` over the turbines behind it, which for a tie are none.

    `after_faults`, it is the most with any one cable of its ring out and the tie closed.
    """
    sums = gathered(tree.parent, values)
    sums = np.concatenate([sums, np.zeros((len(tree.ties), *sums.shape[1:]), sums.dtype)])
    for ring in rings_of(tree) if after_faults else ():
        before = np.append(0, np.cumsum(values[ring.turbines]))
        sums[ring.cables] = np.maximum(before, before[-1] - before)
    return sums


def tree_of_chains(turbines: int, chains: Iterable[Chain]) -> Tree:
    parent, ties = np.empty(turbines, int), []
    for nodes, tie in chains:
        parent[nodes[1 : tie + 1]], parent[nodes[tie + 1 : -1]] = nodes[:tie], nodes[tie + 2 :]
        if OPEN_END not in (nodes[0], nodes[-1]):
            ties.append(sorted(nodes[tie : tie + 2]))
    return Tree(parent, ties=np.array(sorted(ties), int).reshape(-1, 2))


def chains_of(tree: Tree) -> list[Chain] | None:
    """`None` unless the layout is made of strings and rings."""
    count, parent = len(tree.parent), tree.parent.tolist()
    degree, rings = np.bincount(tree.ends.ravel())[:count], rings_of(tree)
    if (degree > 2).any() or len(rings) < len(tree.ties):
        return None
    chains = []
    for turbines, cables, tie in rings:
        first, last = tree.ends[cables[[0, -1]], 1].tolist()
        chains.append(Chain([first, *turbines.tolist(), last], tie))
    for leaf in np.flatnonzero(degree == 1).tolist():
        nodes = [leaf]
        while nodes[-1] < count:
            nodes.append(parent[nodes[-1]])
        chains.append(Chain([*nodes[::-1], OPEN_END], len(nodes) - 1))
    return chains
