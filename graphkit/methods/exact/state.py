"""What the stages of a proof share: the best value, the bounds, and the channel to the planner."""

from dataclasses import replace
from typing import Any

import numpy as np

from formulations.load_indexed.data import ArcLoads
from graphkit.evaluation.blocks import Reviewer
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Best, Channel, Found, Hint, Notice, Proved
from graphkit.methods.detours import with_detours
from graphkit.methods.exact.relaxed_cables import RelaxedCables
from graphkit.methods.settings import LEAST_GAP, Settings
from graphkit.network.tree import Tree, leaves_first
from graphkit.problem.problem import Problem

_REVIEWS_AT_A_TIME = 3
# Bounds come in pairs: over the layouts of candidates, and over those that join some other pair.
ON_CANDIDATES, WITH_OTHERS = range(2)


class ProofState:
    """Costs here leave out the problem's constant, and are in units of about one cable."""

    def __init__(self, problem: Problem, settings: Settings, channel: Channel, unit: float) -> None:
        self.problem, self.settings, self.channel, self.unit = problem, settings, channel, unit
        self.reviewer = (
            Reviewer(problem, problem.blocks, settings.solver) if problem.blocks else None
        )
        self.bounds = np.full(2, -np.inf)
        self.set_aside = np.full(2, np.inf)  # bounds on the layouts that no relaxation holds now
        self.on_heavy = np.full(2, np.inf)  # the same, on those with feeders that the model omits
        self.least_with_others = np.inf  # the best valid layout that is not one of candidates
        self.provable = True
        self._values: dict[bytes, float] = {}
        self._reviewed: set[Hint] = set()

    @property
    def best_tree(self) -> Tree | None:
        return self.channel.best.tree if self.channel.best else None

    @property
    def upper(self) -> float:
        """The best layout's cost."""
        return self.scaled(self.channel.best.value) if self.channel.best else np.inf

    def target(self, kind: int = ON_CANDIDATES) -> float:
        """A bound this high proves the gap that was asked for."""
        upper = min(self.upper, self.least_with_others if kind == WITH_OTHERS else np.inf)
        gap = max(self.settings.gap * 0.999, LEAST_GAP / 2)
        return (
            upper - gap * abs(upper + self.problem.constant / self.unit)
            if upper < np.inf
            else upper
        )

    @property
    def over(self) -> bool:
        closed = all(bound >= self.target(kind) for kind, bound in enumerate(self.bounds))
        return closed or self.channel.remaining_s() <= 0

    def scaled(self, value: float) -> float:
        return (value - self.problem.constant) / self.unit

    def value_of(self, cost: Any) -> Any:
        return self.problem.constant + self.unit * cost

    def leave(self, on_candidates: float, with_others: float) -> None:
        """Some layouts are looked at no more, and cost at least this."""
        self.set_aside = np.minimum(self.set_aside, (on_candidates, with_others))

    def prove(self, on_candidates: float, with_others: float) -> None:
        """These hold for all the layouts that have not been set aside."""
        on_all = np.minimum(self.set_aside, self.on_heavy).clip(max=(on_candidates, with_others))
        bounds = np.maximum(self.bounds, on_all)
        if (bounds > self.bounds).any():
            self.bounds = bounds
            if self.provable:
                self.channel.send(
                    Proved(float(self.value_of(bounds[0])), float(self.value_of(bounds.min())))
                )

    def check_longer_is_dearer(
        self, cables: RelaxedCables, per_m: np.ndarray, plain: np.ndarray
    ) -> None:
        """Every bound takes a cable at its least length. `plain` is `per_m` of any further pair."""
        gainful, farm = np.flatnonzero((per_m < 0) & (cables.bend_m < np.inf)), self.problem.farm
        if len(gainful) or ((plain < 0).any() and farm.routes_may_bend):
            which = (
                f"cable {farm.cable_name(*cables.ends[gainful[0]])}" if len(gainful) else "a cable"
            )
            self.provable = False
            self.channel.send(
                Notice(
                    f"There is no bound: the scrap value of {which} is more than it costs, so a "
                    "longer route would always be cheaper. Check copper_price_per_t and "
                    "cost_factor, or fix the cable's route."
                )
            )

    def offer(self, arc_loads: ArcLoads) -> float:
        """The cost of the layout that the arc-loads form, or infinity if it is not valid."""
        arc_loads = arc_loads[np.argsort(arc_loads.tail)]
        if (key := np.append(arc_loads.head, arc_loads.option).tobytes()) not in self._values:
            tree, chosen = Tree(arc_loads.head), self.problem.chosen_in(Tree(arc_loads.head))
            if len(leaves_first(tree.parent)) < len(chosen):
                return np.inf
            if (chosen >= 0).all():
                tree = with_detours(self.problem, chosen) or tree
            typings = (None, arc_loads.option) if self.reviewer else (None,)
            self._values[key] = min(
                self.offer_tree(replace(tree, options=options)) for options in typings
            )
        return self._values[key]

    def offer_tree(self, tree: Tree) -> float:
        """Price a layout, and report it if it is the best."""
        verdict = judge(self.problem.farm, tree)
        if self.reviewer and not verdict.violations:
            verdict = self.reviewer.review(verdict)
        if verdict.violations:
            return np.inf
        cost = self.scaled(verdict.value)
        if not self.problem.on_candidates(tree):
            self.least_with_others = min(self.least_with_others, cost)
        elif cost < self.upper:
            sized = replace(tree, options=verdict.sizing.options)
            self.channel.receive(Best(sized, verdict.value))
            self.channel.send(Found(sized, custom_cost=verdict.custom_cost))
        return cost

    def review_hints(self) -> None:
        """Hold the search's best layouts against the user's blocks, of which it knows nothing."""
        waiting = [
            hint for hint in self.channel.hints if self.reviewer and hint not in self._reviewed
        ]
        for hint in waiting[:_REVIEWS_AT_A_TIME]:
            self._reviewed.add(hint)
            self.offer_tree(hint.tree)


def usual_cable_cost(problem: Problem) -> float:
    """A little more than the usual turbine's cheapest cable, which few layouts are far from."""
    cheapest, arcs = np.full(problem.farm.turbines, np.inf), problem.arcs
    cost = np.abs(problem.fixed).min(axis=1)[arcs[:, 0]]
    np.minimum.at(cheapest, arcs[cost > 0, 1], cost[cost > 0])
    return 1.5 * float(np.median(cheapest[cheapest < np.inf])) if (cheapest < np.inf).any() else 1.0
