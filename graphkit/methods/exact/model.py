"""The load-indexed model of a problem, as every stage of the proof reads it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from formulations.load_indexed.data import ArcLoads, CapacityCut, Clique, LoadIndexed
from graphkit.evaluation.blocks import Reviewer
from graphkit.methods.exact.arc_costs import DEAREST, ArcCosts
from graphkit.methods.exact.barrier_cuts import BarrierSeparator
from graphkit.methods.exact.clique_separation import CliqueSeparator
from graphkit.methods.exact.cut_pool import Cut
from graphkit.methods.exact.relaxed_cables import conflict_penalties, relaxed_cables
from graphkit.network.pairs import CANDIDATE
from graphkit.network.tree import Tree, gathered
from graphkit.problem.problem import Problem

NO_PAIRS = np.empty((0, 2), int)


class Model:
    """Every valid layout of its cables is a solution, at no more than its exact cost."""

    def __init__(
        self,
        problem: Problem,
        costs: ArcCosts,
        reviewer: Reviewer | None,
        blocked: np.ndarray = NO_PAIRS,
        unrouted: np.ndarray = NO_PAIRS,
    ) -> None:
        """Its cables are the problem's, the pairs whose default route is `blocked`, and pairs that
        are still `unrouted`. The last two have no conflicts, which can only lower a bound.
        """
        self.problem = problem
        self.costs = costs
        self.reviewer = reviewer
        self.blocked = blocked
        self.unrouted = unrouted
        self.cables = relaxed_cables(problem, blocked, unrouted)
        self.is_other = problem.pair_status[tuple(self.cables.ends.T)] != CANDIDATE
        self.arc_loads, self.surplus = costs.arc_loads(self.cables, every_option=bool(reviewer))
        self.cost_per_m = costs.cost_per_m(self.cables)
        penalties = conflict_penalties(problem, self.cables, self.cost_per_m.clip(0))
        self.cliques = CliqueSeparator(self.cables.ends, *penalties)
        self.barriers = BarrierSeparator(problem.farm, self.cables, self.cost_per_m)
        self.limits = replace(costs.limits, required=np.flatnonzero(problem.constraints.required))

    def rows_of(self, other: "Model", rows: np.ndarray) -> np.ndarray:
        """Arc-loads of another model of the farm as rows of this one; -1 where it lacks one."""
        keys, wanted = self._keys(self.arc_loads), self._keys(other.arc_loads[rows])
        order = np.argsort(keys)
        place = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        return np.where(keys[place] == wanted, place, -1)

    def data(self, rows: np.ndarray | None = None, cuts: Sequence[Cut] = ()) -> LoadIndexed:
        """The static model on some of the arc-loads."""
        return LoadIndexed(
            self.limits,
            self.arc_loads if rows is None else self.arc_loads[rows],
            len(self.cables),
            cliques=[cut for cut in cuts if isinstance(cut, Clique)],
            cuts=[cut for cut in cuts if isinstance(cut, CapacityCut)],
        )

    @cached_property
    def dearest(self) -> float:
        """No layout costs more in any relaxation, so a bound above it proves that there is none."""
        if self.reviewer:
            return np.inf
        farm, cables, unit = self.problem.farm, self.cables, self.costs.unit
        flow_mw = min(farm.tariff.capacity_mw.max(), farm.nameplate_mw.sum()) * self.costs.runs
        cost = cables.fixed + (cables.terms.linear + cables.terms.quadratic * flow_mw) * flow_mw
        by_cable = (
            np.where(cost < np.inf, cost / unit, 0).max(axis=1, initial=0).clip(max=2 * DEAREST)
        )
        most, penalty = np.zeros(self.limits.turbines), self.cliques.penalty
        np.maximum.at(most, self.arc_loads.tail, by_cable[self.arc_loads.cable])
        most += farm.tariff.per_branch / unit
        if farm.tariff.curtails:
            most += farm.tariff.curtailment_per_mw * (farm.output_mw @ farm.weight) / unit
        return float(
            most.sum()
            + len(most) * max(penalty[penalty < np.inf].max(initial=0), self.barriers.most_penalty)
            + 1
        )

    @cached_property
    def hard_conflicts(self) -> np.ndarray:
        """The pairs of cables of which neither can give way."""
        return self.cliques.pairs[(self.cliques.penalty == np.inf).all(axis=1)]

    def _keys(self, arc_loads: ArcLoads) -> np.ndarray:
        """Numbers that stand for the same arc-loads in any model of the farm."""
        nodes, options = len(self.limits.label), len(self.problem.farm.tariff.options)
        parts = (
            arc_loads.tail,
            arc_loads.head,
            arc_loads.load,
            arc_loads.label,
            arc_loads.option + 1,
        )
        return np.ravel_multi_index(
            parts, (nodes, nodes, self.limits.heaviest + 1, nodes, options + 1)
        )

    def least_by_cable(self, by_arc_load: np.ndarray) -> np.ndarray:
        least = np.full(len(self.cables), np.inf)
        np.minimum.at(least, self.arc_loads.cable, by_arc_load)
        return least

    def rows_in(self, tree: Tree) -> np.ndarray:
        """The arc-loads that make up a layout, on any option and under any label."""
        arc_loads, load = self.arc_loads, gathered(tree.parent, self.limits.demand)
        return np.flatnonzero(
            (arc_loads.head == tree.parent[arc_loads.tail])
            & (arc_loads.load == load[arc_loads.tail])
        )

    @cached_property
    def usual_load(self) -> float:
        """About the most that a feeder carries."""
        farm = self.problem.farm
        if not farm.tariff.curtails:
            return self.limits.heaviest
        forced = farm.turbines / max(self.limits.max_feeders.sum(), 1)
        return max(forced, farm.tariff.capacity_mw.max() / farm.nameplate_mw.mean())
