"""Chooses how to split the layouts of a node in two."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graphkit.methods.exact.cut_pool import Built
from graphkit.methods.exact.master import Master
from graphkit.methods.exact.state import ON_CANDIDATES, WITH_OTHERS

_WHOLE, _LEAST_OTHER_SHARE = 1e-4, 0.05
_TRIED, _ITERATIONS = 8, 40


@dataclass(frozen=True, eq=False)
class Node:
    """The layouts of the arc-loads that are `alive`, with the cables that are `built`."""

    bound: float
    alive: np.ndarray  # packed bits
    built: frozenset[Built] = frozenset()
    rows: tuple[tuple[int, float, float], ...] = ()  # rows of the program, with narrower limits
    kind: int = ON_CANDIDATES  # `WITH_OTHERS` if each of them joins a pair that is no candidate
    delay: float = 0.0  # what their detours are likely to cost beyond the bound

    def without(self, dropped: np.ndarray) -> "Node":
        return replace(self, alive=self.alive & ~np.packbits(dropped))


class Brancher:
    """Tries the most promising splits for a few iterations each, and remembers what they gained."""

    def __init__(self, master: Master) -> None:
        self._master, self._limits = master, (master.lower.copy(), master.upper.copy())
        self._narrowed: set[int] = set()
        self._gains: dict[Hashable, float] = {}

    def enter(self, node: Node) -> None:
        master = self._master
        limits = {row: (self._limits[0][row], self._limits[1][row]) for row in self._narrowed}
        limits |= {row: (lower, upper) for row, lower, upper in node.rows}
        if limits:
            master.set_rows(np.array(list(limits)), *np.array(list(limits.values())).T)
        self._narrowed = {row for row, *_ in node.rows}
        master.restrict(np.unpackbits(node.alive, count=len(master.alive)).view(bool))
        master.require(node.built)

    def children(self, node: Node) -> tuple[Node, Node] | None:
        """The two halves, the more hopeful first. `None` if the solution is a whole layout."""
        master = self._master
        (rows, share), arc_loads = master.shares(), master.model.arc_loads
        is_other = master.model.is_other[arc_loads.cable]
        if node.kind == ON_CANDIDATES and share @ is_other[rows] > _LEAST_OTHER_SHARE:
            narrowed = (*node.rows, (int(master.rows["other_pairs"][0]), 1.0, np.inf))
            return node.without(is_other), replace(node, rows=narrowed, kind=WITH_OTHERS)
        splits = list(self._splits(node, rows, share))
        if not splits:
            return None
        usual = float(np.mean(list(self._gains.values()))) if self._gains else 1.0
        splits.sort(key=lambda split: -split[1] * self._gains.get(split[0], 2 * usual))
        best, objective = (-1.0, splits[0][2]()), master.objective
        basis = master.highs.getBasis()
        for key, balance, halves in splits[: _TRIED * (len(splits) > 1)]:
            pair, gains = halves(), []
            for half in pair:
                self.enter(half)
                master.run(most_iterations=_ITERATIONS)
                gains.append(max(master.objective - objective, 1e-6))
                master.restore(basis)
            score = math.sqrt(gains[0] * gains[1])
            self._gains[key] = score / balance
            if score > best[0]:
                best = score, pair if gains[0] <= gains[1] else (pair[1], pair[0])
        return best[1]

    def round_tree(
        self, node: Node, rows: np.ndarray, first: np.ndarray
    ) -> tuple[Node, Node] | None:
        """Split off the layout of `rows` by an arc, from `first` if possible. `None` if alone."""
        master = self._master
        arc_loads, held = master.model.arc_loads, master.model.arc_loads[rows]
        parent = np.empty(len(rows), int)
        parent[held.tail] = held.head
        elsewhere = master.alive & (arc_loads.head != parent[arc_loads.tail])
        if not elsewhere.any():
            return None
        open_tails = np.unique(arc_loads.tail[elsewhere])
        tail = open_tails[np.isin(open_tails, first).argmax()]
        own = arc_loads.tail == tail
        return node.without(own & ~elsewhere), node.without(own & elsewhere)

    def _splits(
        self, node: Node, rows: np.ndarray, share: np.ndarray
    ) -> Iterator[tuple[Hashable, float, Callable[[], tuple[Node, Node]]]]:
        """Each with a name, how evenly it divides the solution, and a way to make its halves."""
        master = self._master
        arc_loads = master.model.arc_loads
        held = master.model.arc_loads[rows]
        turbines = master.model.limits.turbines

        def by_count(row: int, count: float) -> tuple[Node, Node]:
            lower, upper = master.lower[row], master.upper[row]
            fewer, more = (row, lower, math.floor(count)), (row, math.ceil(count), upper)
            return replace(node, rows=(*node.rows, fewer)), replace(node, rows=(*node.rows, more))

        def by_cable(cable: int) -> tuple[Node, Node]:
            return replace(node, built=node.built | {Built(cable)}), node.without(
                arc_loads.cable == cable
            )

        def by_own(tail: int, column: np.ndarray, most: int) -> tuple[Node, Node]:
            own = arc_loads.tail == tail
            return node.without(own & (column <= most)), node.without(own & (column > most))

        def balance(parts: np.ndarray) -> np.ndarray:
            return np.sqrt(parts % 1 * (1 - parts % 1)) * (np.abs(parts - parts.round()) > _WHOLE)

        feeders = np.bincount(held.head, share, len(master.model.limits.label))[turbines:]
        for at in np.flatnonzero(even := balance(feeders)):
            row = int(master.rows["max_feeders"][at])
            yield ("feeders", at), 10 * even[at], partial(by_count, row, feeders[at])
        for cable in np.flatnonzero(even := balance(np.bincount(held.cable, share).clip(max=1))):
            if Built(int(cable)) not in node.built:
                yield ("cable", cable), even[cable], partial(by_cable, int(cable))
        for name in ("load", "label", "head"):
            column = getattr(held, name)
            below = np.zeros((turbines, column.max(initial=0) + 1))
            np.add.at(below, (held.tail, column), share)
            even = (
                balance(below.cumsum(axis=1))
                * (below.cumsum(axis=1) < below.sum(axis=1)[:, None] - _WHOLE)
                * (0.01 if name == "head" else 0.7)
            )
            for tail in np.flatnonzero(even.any(axis=1)).tolist():
                most = int(even[tail].argmax())
                yield (
                    (name, tail, most),
                    even[tail, most],
                    partial(by_own, tail, getattr(arc_loads, name), most),
                )
