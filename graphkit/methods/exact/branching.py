"""Closes the gap with ever larger restricted models, and seeks layouts between them."""

import time
from dataclasses import replace

import numpy as np

from formulations.load_indexed.data import LoadIndexed
from formulations.load_indexed.diving import dive
from graphkit.methods.exact.integer_model import arc_loads_in, chosen_arc_loads, solve_model
from graphkit.methods.exact.restricted import Restriction
from graphkit.methods.exact.state import ProofState
from graphkit.network.tree import Tree

_GROWTH = 1.7
_MERGED_ARC_LOADS_PER_TURBINE = 4
# Shares of the remaining time: for a merge, a restricted model, and a whole one that is hard.
_MERGE_TIME, _PART_TIME, _HARD_TIME = 0.15, 0.1, 0.85
_DIVE_TIME, _DIVES = 0.2, 3
_DIVE_LEEWAY = 0.004  # a dive that ends a little dearer than the best is still worth merging


def branch(state: ProofState, restricted: Restriction, whole: LoadIndexed, size: int) -> bool:
    """Says whether it ran to the end: it gives up when the restricted model cannot grow.

    A model that is solved to the end without closing the gap was too hopeful about its best
    layout. That layout is priced exactly and excluded, and the model is solved again.
    """
    hard, rng = False, np.random.default_rng(state.settings.seed)
    while not state.over:
        _improve(state, whole, rng, diving=hard)
        offered = restricted.best(size, state.target, arc_loads_in(state.best_tree, whole))
        if offered is None:
            return False
        data, bound_with = offered
        complete = bound_with >= state.target
        share = (_HARD_TIME if hard and state.channel.best else 1) if complete else _PART_TIME
        if state.reviewer and not (complete or state.channel.best):
            share = 0.6  # the search knows nothing of blocks, so this may be the only layout
        answer = solve_model(state, data, bound_with, share)
        hard = answer.status == "stopped"
        if not complete:
            size = int(size * _GROWTH ** (1 + hard)) + 1
        elif hard:
            while not state.over:
                _improve(state, whole, rng, diving=True)
                time.sleep(0.1)
        elif answer.values is None or answer.objective >= state.target:
            break
        else:
            state.exclude(chosen_arc_loads(data, answer.values), answer.bound)
    return True


def _improve(state: ProofState, whole: LoadIndexed, rng: np.random.Generator, diving: bool) -> None:
    """Piece the best layout together from the search's latest good ones, and from dives."""
    state.review_hints()
    trees = _dives(state, whole, rng) if diving and not state.reviewer else []
    trees += [hint.tree for hint in (state.channel.hints if trees else state.new_hints())]
    held = arc_loads_in(state.best_tree, whole)
    for tree in trees:
        if held.sum() < _MERGED_ARC_LOADS_PER_TURBINE * whole.limits.turbines:
            held |= arc_loads_in(tree, whole)
    if len(trees) > 1 and not state.over:
        solve_model(state, replace(whole, arc_loads=whole.arc_loads[held]), -np.inf, _MERGE_TIME)


def _dives(state: ProofState, whole: LoadIndexed, rng: np.random.Generator) -> list[Tree]:
    until_s, trees = state.channel.remaining_s() * (1 - _DIVE_TIME), []
    for _ in range(_DIVES):
        if state.over or state.channel.remaining_s() <= until_s:
            break
        cutoff, conflicts = (
            state.upper + _DIVE_LEEWAY * abs(state.upper),
            state.problem.firm_conflicts,
        )
        if arc_loads := dive(
            whole, conflicts, cutoff, lambda: state.channel.remaining_s() - until_s, rng
        ):
            state.offer(arc_loads)
            trees.append(Tree(arc_loads.head))
    return trees
