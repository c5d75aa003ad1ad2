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

_OTHERS_SHARE, _PLUNGE = 0.2, 0.3
_ROOT_ROUNDS, _ROUNDS, _LEAST_GAIN = 40, 3, 0.05


def prove_rings(problem: Problem, settings: Settings, channel: Channel) -> None:
    """Send bounds and layouts until the gap is closed, nothing is left to try, or time is up."""
    model = RingModel(problem, usual_cable_cost(problem))
    state = ProofState(model.problem, settings, channel, model.unit)
    plain = unrouted_cables(
        problem, np.argwhere(problem.pair_status > 0)[: 1 - model.has_all_pairs]
    )
    state.check_longer_is_dearer(model.cables, model.cost_per_m, plain.least_per_m)
    _Tree(state, model).search()


class _Tree:
    """Branch and bound: one tree for the layouts of candidates, and one for all the others."""

    def __init__(self, state: ProofState, model: RingModel) -> None:
        self._state, self._model = state, model
        self._master = RingMaster(model, state.channel.remaining_s)
        for rows in first_rows(self._master):
            self._master.add_rows(rows)
        self._relaxation, self._numbers = RingRelaxation(self._master), itertools.count()
        self._rng, self._spent_s = np.random.default_rng(state.settings.seed), np.zeros(2)
        is_other = np.pad(model.is_other.repeat(USES), (0, model.features - model.first_load))
        self._alive = model.possible & ~is_other, model.possible
        self._open: tuple[list[tuple[float, int, Node]], ...] = ([], [])
        self._push(Node(-np.inf, ON_CANDIDATES))
        if not model.has_all_pairs:
            state.leave(np.inf, -np.inf)
        elif is_other.any():
            self._push(Node(-np.inf, WITH_OTHERS).within(OTHERS, 1))

    def search(self) -> None:
        state, node = self._state, None
        while not state.over and (node or any(self._open)):
            node, left_s = node or self._pop(), state.channel.remaining_s()
            kind, node = node.kind, self._explore(node)
            self._spent_s[kind] += left_s - state.channel.remaining_s()
            self._report(node)

    def _push(self, node: Node) -> None:
        heapq.heappush(self._open[node.kind], (node.bound, next(self._numbers), node))

    def _pop(self) -> Node:
        own, others = self._open
        behind = self._spent_s[WITH_OTHERS] < _OTHERS_SHARE * self._spent_s.sum()
        return heapq.heappop(
            others if others and (not own or (behind and others[0] < own[0])) else own
        )[2]

    def _report(self, current: Node | None) -> None:
        bounds = [nodes[0][0] if nodes else np.inf for nodes in self._open]
        if current:
            bounds[current.kind] = min(bounds[current.kind], current.bound)
        self._state.prove(*map(self._proven, (bounds[ON_CANDIDATES], min(bounds))))

    def _proven(self, bound: float) -> float:
        return bound if bound < self._model.dearest else np.inf

    def _cutoff(self, node: Node) -> float:
        return min(self._state.target(node.kind), self._model.dearest)

    def _close(self, node: Node, least: float = -np.inf) -> None:
        bound = max(least, self._proven(node.bound))
        self._state.leave(bound if node.kind == ON_CANDIDATES else np.inf, bound)

    def _explore(self, node: Node) -> Node | None:
        """Close or split the node. Returns a half that is worth taking up at once."""
        halves, alive = None, enter(self._master, node, self._alive[node.kind])
        if node.bound < self._cutoff(node):
            self._relaxation.pricer.restrict(alive)
            node = self._tightened(node)
        if self._state.channel.remaining_s() <= 0:
            return node
        if node.bound >= self._cutoff(node) or self._master.leans_on(ARTIFICIAL):
            self._close(node)
        else:
            halves = split_by_cables(self._master, node, self._alive[node.kind])
            halves = halves or self._split_off_layout(node, alive)
        if not halves:
            return None
        self._push(halves[1])
        lowest, cutoff = self._open[node.kind][0][0], self._cutoff(node)
        is_due = self._open[WITH_OTHERS] and not self._spent_s[WITH_OTHERS]
        if node.bound <= lowest + _PLUNGE * (cutoff - lowest) and not is_due:
            return halves[0]
        self._push(halves[0])
        return None

    def _tightened(self, node: Node) -> Node:
        """Solve and cut, until that stops paying."""
        master, is_root, values = self._master, node.bound == -np.inf, []
        while master.seconds_left() > 0:
            cutoff = self._cutoff(node)
            slack = 0.03 * min(max(cutoff - node.bound, 0), 0.01 * self._model.farm.turbines)
            node = replace(node, bound=max(node.bound, self._relaxation.solve(cutoff, slack)))
            self._report(node)
            if node.bound >= self._cutoff(node) or master.seconds_left() <= 0:
                break
            values.append(node.bound)
            rounds = _ROUNDS if is_root else 1
            gain = values[-1] - values[-rounds - 1] if len(values) > rounds else np.inf
            pays = gain > _LEAST_GAIN * (1 if is_root else 4) * min(
                cutoff - node.bound, 0.02 * abs(node.bound)
            )
            is_whole = (master.values[master.values > TOLERANCE] > 0.999).all()
            goes_on = (pays or is_whole) and len(values) < _ROOT_ROUNDS
            cuts = violated_cuts(master, self._rng) if goes_on else []
            if not self._relaxation.sharpen() and not cuts:
                break
            master.drop_idle_cuts(4)
            for rows in cuts:
                master.add_rows(rows)
        return node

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
