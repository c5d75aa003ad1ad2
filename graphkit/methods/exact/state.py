"""What the stages of a proof share: the best value, the bound, and the channel to the planner."""

import math

import numpy as np

from formulations.load_indexed.data import ArcLoads
from graphkit.evaluation.blocks import Reviewer
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Best, Channel, Found, Hint, Proved
from graphkit.methods.detours import with_bent_feeders
from graphkit.methods.settings import LEAST_GAP, Settings
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem

_REVIEWS_AT_A_TIME = 3


class ProofState:
    """Costs here leave out `constant` and are in units of `unit`, so that cables cost about 1."""

    def __init__(self, problem: Problem, settings: Settings, channel: Channel) -> None:
        self.problem, self.settings, self.channel = problem, settings, channel
        least = np.abs(problem.fixed.min(axis=1))
        self.unit = float(np.median(least[np.isfinite(least)])) or 1.0
        self.constant = problem.constant
        self.bound = -math.inf
        self.reviewer: Reviewer | None = None  # for a study with blocks
        self._reviewed: set[Hint] = set()
        self._merged: set[Hint] = set()
        # Layouts that were priced and left out of later models, and the least they could cost.
        self.excluded: list[ArcLoads] = []
        self._excluded_bound = math.inf

    @property
    def best_tree(self) -> Tree | None:
        return self.channel.best.tree if self.channel.best else None

    @property
    def upper(self) -> float:
        """The best layout's cost."""
        return self.scaled(self.channel.best.value) if self.channel.best else math.inf

    @property
    def target(self) -> float:
        """A bound this high proves the gap that was asked for."""
        if self.channel.best is None:
            return math.inf
        gap = max(self.settings.gap * 0.999, LEAST_GAP / 2)
        return self.upper - gap * abs(self.channel.best.value) / self.unit

    @property
    def over(self) -> bool:
        return self.bound >= self.target or self.channel.remaining_s() <= 0

    def scaled(self, value: float) -> float:
        return (value - self.constant) / self.unit

    def prove(self, bound: float) -> None:
        """`bound` holds for every layout that is neither excluded nor dearer than the best."""
        if bound > self.bound:
            self.bound = bound
            proven = min(bound, self.upper, self._excluded_bound)
            self.channel.send(Proved(self.constant + self.unit * proven))

    def offer(self, arc_loads: ArcLoads) -> None:
        """Price the layout that the arc-loads form, and report it if it is the best."""
        arc_loads = arc_loads[np.argsort(arc_loads.tail)]
        if (tree := with_bent_feeders(self.problem, arc_loads.cable)) is None:
            return
        for options in (None, arc_loads.option) if self.reviewer else (None,):
            self.offer_tree(Tree(tree.parent, tree.routes, options))

    def offer_tree(self, tree: Tree) -> None:
        verdict = judge(self.problem.farm, tree)
        if self.reviewer and not verdict.violations:
            verdict = self.reviewer.review(verdict)
        if not verdict.violations and self.scaled(verdict.value) < self.upper:
            sized = Tree(tree.parent, tree.routes, verdict.sizing.options)
            self.channel.receive(Best(sized, verdict.value))
            self.channel.send(Found(sized, custom_cost=verdict.custom_cost))

    def review_hints(self) -> None:
        """Hold the search's best layouts against the user's blocks, of which it knows nothing."""
        waiting = [
            hint for hint in self.channel.hints if self.reviewer and hint not in self._reviewed
        ]
        for hint in waiting[:_REVIEWS_AT_A_TIME]:
            self._reviewed.add(hint)
            self.offer_tree(hint.tree)

    def new_hints(self) -> list[Hint]:
        """The search's best layouts, if any has come since the last call; new ones first."""
        hints, seen = self.channel.hints, self._merged
        self._merged = set(hints)
        return [] if seen >= self._merged else sorted(hints, key=seen.__contains__)

    def exclude(self, arc_loads: ArcLoads, model_cost: float) -> None:
        """Keep a layout that was offered out of later models."""
        self.excluded.append(arc_loads[np.argsort(arc_loads.tail)])
        built = np.isin(self.problem.conflicts, arc_loads.cable).all(axis=1)
        if built.any():
            # Its detours were priced, but no shorter ones have been ruled out.
            self._excluded_bound = min(self._excluded_bound, model_cost)
