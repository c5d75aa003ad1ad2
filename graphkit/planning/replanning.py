"""The search alone, on the caller's thread: for the many plans of a farm whose nodes move."""

import math

import numpy as np

from graphkit.evaluation.judge import Verdict, judge
from graphkit.methods.baselines.ring_savings import clarke_wright_tree
from graphkit.methods.baselines.savings import esau_williams_tree
from graphkit.methods.channel import Channel, Proposal
from graphkit.methods.detours import with_detours
from graphkit.methods.search.run import search_of
from graphkit.methods.settings import Settings
from graphkit.network.pairs import BARRED
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def refitted(problem: Problem, tree: Tree, reroutes: bool = True) -> tuple[Problem, Tree]:
    """The problem with the cables of a layout from elsewhere, and that layout on new routes."""
    tree, chosen = Tree(tree.parent, ties=tree.ties), problem.chosen_in(tree)
    lacking = np.unique(
        np.sort(tree.ends)[(chosen < 0) & (problem.status_of(tree) != BARRED)], axis=0
    )
    if len(lacking):
        chosen = (problem := problem.extended(lacking)).chosen_in(tree)
    return problem, (
        reroutes and (chosen >= 0).all() and with_detours(problem, chosen, tree)
    ) or tree


def replanned(
    problem: Problem, last: Tree | None, iterations: int, seed: int, stop: np.ndarray | None = None
) -> Verdict | None:
    """The best valid layout that so many moves find, from the `last` one if there is one.

    Another thread may end it early, by setting `stop[0]`.
    """
    has_rings = problem.constraints.may_tie
    proposals: list[object] = []
    if last is not None:
        problem, last = refitted(problem, last)
    start = last
    if start is None or (problem.chosen_in(start) < 0).any():
        start = (clarke_wright_tree if has_rings else esau_williams_tree)(problem)
    settings = Settings(method="search", seed=seed, iterations=iterations)
    kept = judge(problem.farm, start)
    if not iterations:
        return None if kept.violations else kept
    channel = Channel(proposals.append, math.inf, None)
    channel.stop = channel.stop if stop is None else stop
    search_of(problem, settings, channel, start, start is last).run(0)
    trees = [message.tree for message in reversed(proposals) if isinstance(message, Proposal)]
    best = next(
        (verdict for tree in trees if not (verdict := judge(problem.farm, tree)).violations), None
    )
    # A layout is kept unless another is really better, so that its value changes smoothly.
    return (
        kept
        if not kept.violations
        and (best is None or kept.value <= best.value + 1e-9 * abs(best.value))
        else best
    )
