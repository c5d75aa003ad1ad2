"""Seeks good layouts between the steps of a proof, within a share of its time."""

import time

import numpy as np

from graphkit.methods.exact.diving import dive
from graphkit.methods.exact.integer_model import solve_restricted
from graphkit.methods.exact.relaxation import Bound, Relaxation
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree

_SHARE_OF_TIME, _SHARE_FOR_MODELS, _FIRST_WAIT_S = 0.25, 0.6, 0.3
_MERGED_PER_TURBINE, _FIRST_MODEL_PER_TURBINE, _GROWTH = 4, 10, 1.7


class LayoutFinder:
    """Takes turns to dive, to merge the best layouts, and to solve ever larger integer models."""

    def __init__(self, state: ProofState) -> None:
        self._state = state
        self._rng = np.random.default_rng(state.settings.seed)
        self._began_s, self._spent_s, self._turn = time.monotonic(), 0.0, 0
        self._dived: list[Tree] = []
        self._merged: set[object] = set()
        self._size: float = _FIRST_MODEL_PER_TURBINE * state.problem.farm.turbines

    def is_due(self, relaxation: Relaxation) -> bool:
        share = _SHARE_FOR_MODELS if self._needs_models(relaxation) else _SHARE_OF_TIME
        return self._spent_s <= share * (time.monotonic() - self._began_s - _FIRST_WAIT_S)

    def run(self, relaxation: Relaxation, bound: Bound, beyond: float) -> None:
        """The relaxation is at its root, which has this `bound`. `beyond` bounds what it lacks."""
        began_s, state = time.monotonic(), self._state
        state.review_hints()
        self._turn += 1
        if self._needs_models(relaxation) and self._turn % 3 == 1:
            self._solve_model(relaxation, bound, beyond)
        elif not (self._turn % 3 == 0 and self._merge(relaxation)):
            self._dived = [
                *filter(
                    None,
                    [dive(state, relaxation, self._rng, 0.3 + 0.25 * (began_s - self._began_s))],
                ),
                *self._dived[:3],
            ]
        self._spent_s += time.monotonic() - began_s

    def _needs_models(self, relaxation: Relaxation) -> bool:
        """A solver branches on the blocks' own variables too, and another one may be faster."""
        master = relaxation.master
        wanted = (
            master.has_other_integers
            or bool(master.model.reviewer)
            or self._state.settings.solver != "highs"
        )
        return wanted and self._size < np.inf

    def _merge(self, relaxation: Relaxation) -> bool:
        """Seek the best layout within the latest good ones. Says if any of them was new."""
        state, model = self._state, relaxation.master.model
        trees = [
            *filter(None, [state.best_tree]),
            *self._dived,
            *(hint.tree for hint in state.channel.hints),
        ]
        if len(trees) < 2 or self._merged >= set(trees):
            return False
        rows = np.empty(0, int)
        for tree in trees:
            if len(
                np.unique(model.arc_loads.arc[rows] * 1000 + model.arc_loads.load[rows])
            ) < _MERGED_PER_TURBINE * len(tree.parent):
                rows = np.union1d(rows, model.rows_in(tree))
        self._merged = set(trees)
        seconds = min(
            0.1 * state.channel.remaining_s(), max(0.5, 0.2 * (time.monotonic() - self._began_s))
        )
        solve_restricted(
            state, relaxation, rows[~model.is_other[model.arc_loads.cable[rows]]], seconds, None
        )
        return True

    def _solve_model(self, relaxation: Relaxation, bound: Bound, beyond: float) -> None:
        state, master = self._state, relaxation.master
        rows = np.flatnonzero(master.alive & ~master.model.is_other[master.model.arc_loads.cable])
        rows = rows[np.argsort(bound.with_arc_load[rows], kind="stable")]
        size = int(self._size)
        beyond = min(beyond, bound.with_arc_load[rows[size:]].min(initial=np.inf))
        is_whole, remaining_s = size >= len(rows), state.channel.remaining_s()
        answer = solve_restricted(
            state,
            relaxation,
            np.sort(rows[:size]),
            remaining_s * (0.5 if is_whole else 0.1),
            beyond,
        )
        self._size = np.inf if is_whole and answer.status != "stopped" else self._size * _GROWTH
