"""The default method's work in the solver's process, for a study with rings."""

import heapq
import itertools
from dataclasses import replace

import numpy as np

from graphkit.methods.channel import Channel
from graphkit.methods.detours import with_detours
from graphkit.methods.exact.master import TOLERANCE
from graphkit.methods.exact.relaxed_cables import unrouted_cables
from graphkit.methods.exact.rings.branching import (
    Halves,
    Node,
    enter,
    split_by_cables,
    split_by_uses,
)
from graphkit.methods.exact.rings.master import ARTIFICIAL, RingMaster
from graphkit.methods.exact.rings.model import USES, RingModel
from graphkit.methods.exact.rings.relaxation import RingRelaxation
from graphkit.methods.exact.rings.rows import OTHERS, first_rows, violated_cuts
from graphkit.methods.exact.state import ON_CANDIDATES, WITH_OTHERS, ProofState, usual_cable_cost
from graphkit.methods.exact.tree_bound import least_cost_of
from graphkit.methods.settings import Settings
from graphkit.problem.problem import Problem

_OTHERS_SHARE, _HEAD_START_S, _PLUNGE = 0.1, 0.3, 0.1
_MOST_ROUNDS, _ROUNDS, _LEAST_GAIN = 40, 3, 0.05


def prove_rings(problem: Problem, settings: Settings, channel: Channel) -> None:
    """Send bounds and layouts until the gap is closed, nothing is left to try, or time is up."""
    model = RingModel(problem, usual_cable_cost(problem))
    state = ProofState(model.problem, settings, channel, model.unit)
    plain = unrouted_cables(
        problem, np.argwhere(problem.pair_status > 0)[: 1 - model.has_all_pairs]
    )
    state.check_longer_is_dearer(model.cables, model.cost_per_m, plain.least_per_m)
    kinds = [ON_CANDIDATES, WITH_OTHERS][: 1 + (model.has_all_pairs and model.is_other.any())]
    trees, spent_s = [_Tree(state, model, kind) for kind in kinds], np.zeros(len(kinds))
    state.leave(np.inf, np.inf if model.has_all_pairs else -np.inf)
    while not state.over and any(tree.bound < np.inf for tree in trees):
        own, others = trees[0].bound, trees[-1].bound
        is_behind = others < own and spent_s[-1] < _OTHERS_SHARE * spent_s.sum() - _HEAD_START_S
        is_behind &= trees[0].relaxation.first_centre is not None
        is_done = own >= state.target() and others < np.inf
        kind = len(trees) - 1 if is_behind or is_done else ON_CANDIDATES
        if kind == WITH_OTHERS and not spent_s[kind]:
            trees[kind].relaxation.start = trees[0].relaxation.first_centre
        left_s = channel.remaining_s()
        trees[kind].step()
        spent_s[kind] += left_s - channel.remaining_s()
        state.prove(trees[0].bound, min(tree.bound for tree in trees))


class _Tree:
    """Branch and bound, on the layouts of candidates or on all the others."""

    def __init__(self, state: ProofState, model: RingModel, kind: int) -> None:
        self._state, self._model = state, model
        self._master = RingMaster(model, state.channel.remaining_s)
        for rows in first_rows(self._master):
            self._master.add_rows(rows)
        self.relaxation, self._numbers = RingRelaxation(self._master), itertools.count()
        self._rng, root = np.random.default_rng(state.settings.seed), Node(-np.inf, kind)
        self._alive = model.possible.copy()
        if kind == ON_CANDIDATES:
            self._alive[: model.first_load] &= ~model.is_other.repeat(USES)
        self._open: list[tuple[float, int, Node]] = []
        # The node in hand, and the bounds of its solves so far.
        self._node: Node | None = root if kind == ON_CANDIDATES else root.within(OTHERS, 1)
        self._values: list[float] = []

    @property
    def bound(self) -> float:
        """On the layouts that have not been set aside."""
        bounds = [
            *(node.bound for node in [self._node] if node),
            *(each[0] for each in self._open[:1]),
        ]
        return self._proven(min(bounds, default=np.inf))

    def step(self) -> None:
        """Solve the node in hand once more, and then cut, close or split it."""
        node, self._node, master = self._node or heapq.heappop(self._open)[2], None, self._master
        alive = enter(master, node, self._alive)
        is_solved = True
        if node.bound < (cutoff := self._cutoff(node)):
            if not self._values:
                self.relaxation.pricer.restrict(alive)
            slack = 0.03 * min(cutoff - node.bound, 0.01 * self._model.farm.turbines)
            bound, is_solved = self.relaxation.solve(cutoff, slack)
            node = replace(node, bound=max(node.bound, bound))
        is_open = node.bound < self._cutoff(node)
        if is_open and (not is_solved or self._tighten(node)):
            self._node = node
            return
        self._values = []
        if not is_open or master.leans_on(ARTIFICIAL):
            self._close(node)
        elif halves := split_by_cables(master, node, self._alive) or self._split_off_layout(
            node, alive
        ):
            self._push(halves[1])
            lowest = self._open[0][0]
            if node.bound <= lowest + _PLUNGE * (self._cutoff(node) - lowest):
                self._node = halves[0]
            else:
                self._push(halves[0])

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, next(self._numbers), node))

    def _proven(self, bound: float) -> float:
        return bound if bound < self._model.dearest else np.inf

    def _cutoff(self, node: Node) -> float:
        return min(self._state.target(node.kind), self._model.dearest)

    def _close(self, node: Node, least: float = -np.inf) -> None:
        bound = max(least, self._proven(node.bound))
        self._state.leave(bound if node.kind == ON_CANDIDATES else np.inf, bound)

    def _tighten(self, node: Node) -> bool:
        """Add cuts or raise the surcharge, while that pays. Says if it did."""
        master, values = self._master, self._values
        values.append(node.bound)
        rounds, least_gain = (1, 4 * _LEAST_GAIN) if self._open else (_ROUNDS, _LEAST_GAIN)
        gain = values[-1] - values[-rounds - 1] if len(values) > rounds else np.inf
        pays = gain > least_gain * min(self._cutoff(node) - node.bound, 0.02 * abs(node.bound))
        is_whole = (master.values[master.values > TOLERANCE] > 0.999).all()
        cuts = (
            violated_cuts(master, self._rng)
            if (pays or is_whole) and len(values) < _MOST_ROUNDS
            else []
        )
        if cuts:
            master.drop_idle_cuts(4)
        is_sharper = self.relaxation.sharpen()
        for rows in cuts:
            master.add_rows(rows)
        return is_sharper or bool(cuts)

    def _split_off_layout(self, node: Node, alive: np.ndarray) -> Halves | None:
        """The solution's cables are whole. Price it, and go on to the node's others if need be."""
        state, master, model = self._state, self._master, self._model
        covered, uses = np.zeros(model.farm.turbines), np.empty(0, int)
        for column in np.argsort(-master.values)[: np.count_nonzero(master.values > TOLERANCE)]:
            held = master.held[[column]]
            if (more := covered + (master.holds @ held.T).toarray().ravel()).max() <= 1:
                covered, uses = more, np.append(uses, held.indices[held.indices < model.first_load])
        if (layout := model.layout_of(uses)) is None:
            self._close(node)
            return None
        tree, chosen = layout
        is_routed = (chosen < len(model.problem.cables)).all()
        state.offer_tree((is_routed and with_detours(model.problem, chosen, tree)) or tree)
        if node.bound >= self._cutoff(node):
            self._close(node)
        elif halves := split_by_uses(master, node, alive, uses):
            return halves
        else:
            self._close(node, least_cost_of(state, model.cables, tree, chosen))
        return None
