"""Branch and bound on a relaxation, with its columns and cuts generated at every node."""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from graphkit.methods.exact.branching import Brancher, Node
from graphkit.methods.exact.cutoffs import cutoff, proven, rule_out
from graphkit.methods.exact.root import Root
from graphkit.methods.exact.separation import violated_cuts
from graphkit.methods.exact.state import ON_CANDIDATES, WITH_OTHERS, ProofState
from graphkit.methods.exact.tree_bound import least_cost_of
from graphkit.network.tree import Tree

_CUT_ROUNDS, _PLUNGE = 2, 0.3
_OTHERS_SHARE = 0.25  # of the nodes, while the candidates' own gap is open


class SearchTree:
    def __init__(self, state: ProofState, root: Root) -> None:
        self._state, self._relaxation, self._separator = state, root.relaxation, root.separator
        self._master, self._beyond = root.relaxation.master, root.missing.beyond
        self._brancher, self._numbers = Brancher(self._master), itertools.count()
        self._open: tuple[list[tuple[float, int, Node]], ...] = ([], [])
        self._next: Node | None = None
        self._root = Node(root.bound.value, np.packbits(self._master.alive))
        self._root_bound, self._solved = root.bound, np.zeros(2)
        self._push(self._root)

    @property
    def is_done(self) -> bool:
        return not (self._next or any(self._open))

    def step(self) -> None:
        """Solve one node, and report the bounds."""
        node, self._next = self._next or self._pop(), None
        self._solved[node.kind] += 1
        self._explore(node)
        waiting = [[node.bound for *_, node in nodes] for nodes in self._open]
        if self._next:
            waiting[self._next.kind].append(self._next.bound)
        own, others = (
            proven(self._master.model, min(bounds, default=np.inf)) for bounds in waiting
        )
        self._state.prove(*np.minimum((own, min(own, others)), self._beyond))

    def return_to_root(self) -> None:
        """Leave the relaxation with all the layouts that could still be better."""
        self._brancher.enter(self._root)
        kept = rule_out(self._state, self._master, self._root_bound, ON_CANDIDATES)
        self._relaxation.discard(kept)
        self._root = replace(self._root, alive=np.packbits(kept))

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open[node.kind], (node.bound + node.delay, next(self._numbers), node))

    def _pop(self) -> Node:
        own, others = self._open
        behind = self._solved[WITH_OTHERS] < _OTHERS_SHARE * self._solved.sum()
        return heapq.heappop(
            others if others and (not own or (behind and others[0] < own[0])) else own
        )[2]

    def _close(self, node: Node, least: float = -np.inf) -> None:
        """`least` is on exact costs, which may pass the model's dearest and still be finite."""
        bound = max(least, proven(self._master.model, node.bound))
        self._state.leave(bound if node.kind == ON_CANDIDATES else np.inf, bound)

    def _explore(self, node: Node) -> None:
        state, master = self._state, self._master
        limit = cutoff(state, master.model, node.kind)
        if node.bound >= limit:
            return self._close(node)
        self._brancher.enter(replace(node, alive=node.alive & self._root.alive))
        for rounds in itertools.count():
            slack = 0.05 * min(limit - node.bound, 0.1)
            if (bound := self._relaxation.solve(limit, slack)) is None:
                return self._push(node)
            gained = bound.value - node.bound
            node = replace(node, bound=max(node.bound, bound.value))
            if node.bound < limit and master.raise_ceiling():
                continue
            if node.bound >= limit or master.is_artificial:
                return self._close(node)
            master.restrict(rule_out(state, master, bound, node.kind))
            node = replace(node, alive=np.packbits(master.alive))
            is_whole = (master.shares()[1] > 1 - 1e-4).all()
            pays = rounds < _CUT_ROUNDS - 1 or gained > 0.25 * (limit - node.bound)
            if not ((is_whole and rounds < 50) or (pays and rounds < 10)) or not (
                cuts := violated_cuts(master, self._separator)
            ):
                break
            master.tidy(idle_cuts=5, idle_columns=6)
            master.add_cuts(cuts)
        halves = self._brancher.children(node) or self._round_tree(node)
        if halves:
            self._push(halves[1])
            lowest = self._open[halves[0].kind][0][0] if self._open[halves[0].kind] else np.inf
            if halves[0].bound + halves[0].delay <= lowest + _PLUNGE * (limit - min(lowest, limit)):
                self._next = halves[0]
            else:
                self._push(halves[0])
        return None

    def _round_tree(self, node: Node) -> tuple[Node, Node] | None:
        """The solution is one layout. Price it, and go on to the node's others if need be."""
        state, master = self._state, self._master
        (rows, share), model = master.shares(), master.model
        rows = rows[np.argsort(-share, kind="stable")]
        rows = rows[np.unique(model.arc_loads.tail[rows], return_index=True)[1]]
        if len(rows) < model.limits.turbines:
            self._close(node)
            return None
        arc_loads = model.arc_loads[rows]
        cost, limit = state.offer(arc_loads), cutoff(state, model, node.kind)
        if node.bound >= limit:
            self._close(node)
            return None
        built = np.isin(model.problem.conflicts, arc_loads.cable).all(axis=1)
        in_conflict = arc_loads.tail[np.isin(arc_loads.cable, model.problem.conflicts[built])]
        master.restrict(master.alive | np.isin(np.arange(len(master.alive)), rows))
        if halves := self._brancher.round_tree(node, rows, in_conflict):
            if len(in_conflict):
                return halves[0], replace(
                    halves[1], delay=max(node.delay, 0.7 * min(cost - node.bound, 1.0))
                )
            return halves
        self._close(node, least_cost_of(state, model.cables, Tree(arc_loads.head), arc_loads.cable))
        return None
