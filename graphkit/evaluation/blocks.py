"""The user's own blocks: added to a model, or held against one layout."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from formulations.load_indexed.blocks import build_program, one_cable_out
from formulations.load_indexed.data import ArcLoads, LoadIndexed
from formulations.load_indexed.implied import implied_costs
from formulations.load_indexed.named_variables import add_named_variables
from formulations.program import Arrays, Program, arrays_of
from formulations.solvers.request import Request
from formulations.solvers.solve import solve
from graphkit.costs.priced import PricedFarm
from graphkit.errors import InputError
from graphkit.evaluation.block_context import Candidates
from graphkit.evaluation.judge import Verdict, judge
from graphkit.model.study import StudyData
from graphkit.network.cables import laid_cables
from graphkit.network.farm import pair
from graphkit.network.tree import Tree, gathered
from graphkit.problem.loads import limits_of, loads_of
from graphkit.problem.problem import Problem, problem_of

if TYPE_CHECKING:
    import linopy


Block = Callable[..., Any]
OBJECTION = "the layout does not satisfy"


class Reviewer:
    """Blocks see the problem's candidate cables, each on its default route."""

    def __init__(self, problem: Problem, blocks: Sequence[Block], solver: str = "highs") -> None:
        import pandas as pd

        self._problem, self._blocks, self._solver = problem, blocks, solver
        self._loads = loads_of(problem)
        self.adds_costs = False  # whether any block has returned a cost so far
        self._seen: dict[bytes, Verdict] = {}
        self._candidates = Candidates(problem, self._loads.unit_mw)
        names = [option.cable.name for option in problem.farm.tariff.options]
        self._type_of_option, types = pd.factorize(pd.Series(names))
        self._types = pd.Index(types, name="cable_type")

    def extended(self, program: Program, data: LoadIndexed, unit: float) -> linopy.Model:
        """A program whose costs are in `unit`, with the named variables and the blocks."""
        model = program.to_linopy()
        cables = self._candidates.route_km.get_index("cable")
        add_named_variables(model, data, cables, self._types, self._type_of_option)
        costs = [cost for block in self._blocks if (cost := self._call(block, model)) is not None]
        # In a variable of its own, the user's cost can be read back, and may have a constant.
        self.adds_costs |= bool(costs)
        reach = np.inf if costs else 0
        custom = model.add_variables(lower=-reach, upper=reach, name="custom_cost")
        if costs:
            total = sum(costs[1:], costs[0])
            model.add_constraints(custom - total / unit == 0, name="custom_cost")
        model.add_objective(model.objective.expression + custom, overwrite=True)
        return model

    def appended(self, arrays: Arrays, data: LoadIndexed, unit: float) -> Arrays:
        """The arrays of a program on `data`, and after them the blocks' columns and rows."""
        own = arrays_of(self.extended(build_program(data, []), data, unit))
        pieces = len(data.arc_loads)
        between = sparse.csr_array((len(own.row_lower), len(arrays.cost) - pieces))
        rows = [
            [arrays.rows, None],
            [sparse.hstack([own.rows[:, :pieces], between]), own.rows[:, pieces:]],
        ]
        return Arrays(
            cost=np.append(arrays.cost, own.cost[pieces:]),
            lower=np.append(arrays.lower, own.lower[pieces:]),
            upper=np.append(arrays.upper, own.upper[pieces:]),
            integer=np.append(arrays.integer, own.integer[pieces:]),
            rows=sparse.block_array(rows, format="csr"),
            row_lower=np.append(arrays.row_lower, own.row_lower),
            row_upper=np.append(arrays.row_upper, own.row_upper),
            columns=arrays.columns,
        )

    def implied(self, data: LoadIndexed, unit: float) -> np.ndarray:
        """By arc-load: what the blocks charge for it alone, or infinity if they bar it."""
        own = arrays_of(self.extended(build_program(data, []), data, unit))
        return implied_costs(own, data.arc_loads.cable)

    def review(self, verdict: Verdict, asked: np.ndarray | None = None) -> Verdict:
        """The verdict with the blocks' cost or objection. Types left open are chosen to suit."""
        if asked is not None:
            return self._reviewed(verdict, asked)
        # Building a model is slow, and solvers offer the same layout again and again.
        key = _identity(verdict, typed=verdict.tree.options is not None)
        if key not in self._seen:
            self._seen[key] = reviewed = self._reviewed(verdict, None)
            self._seen.setdefault(_identity(reviewed, typed=True), reviewed)
        return self._seen[key]

    def _reviewed(self, verdict: Verdict, asked: np.ndarray | None) -> Verdict:
        farm, tree = self._problem.farm, verdict.tree
        arc_loads = self._arc_loads_of(verdict, asked)
        unit = float(np.abs(arc_loads.cost).mean()) or 1.0
        data = LoadIndexed(
            limits_of(self._problem, self._loads, self._loads.total),
            replace(arc_loads, cost=arc_loads.cost / unit),
            len(self._problem.cables.ends),
        )
        model = self.extended(build_program(data, [one_cable_out]), data, unit)
        answer = solve(model, Request(solver=self._solver))
        if answer.values is None:
            objection = f"{OBJECTION} {self._objectors(data)}"
            return replace(verdict, violations=[*verdict.violations, objection])
        options = arc_loads.option[answer.values["piece"] > 0.5]
        if (options != verdict.sizing.options).any():
            verdict = judge(farm, replace(tree, options=options))
        custom_cost = float(answer.values["custom_cost"])
        return replace(verdict, custom_cost=unit * custom_cost if abs(custom_cost) > 1e-12 else 0.0)

    def _arc_loads_of(self, verdict: Verdict, asked: np.ndarray | None) -> ArcLoads:
        """An arc-load for each way of building each of the layout's cables, at its flows."""
        farm, parent, sizing = self._problem.farm, verdict.tree.parent, verdict.sizing
        every, terms = np.arange(farm.turbines), verdict.terms
        behind = gathered(parent, np.ones(len(parent), int)), gathered(parent, farm.nameplate_mw)
        allowed = verdict.allowed & farm.tariff.carries(*behind)
        allowed &= asked if asked is not None else verdict.tree.options is None
        allowed[every, sizing.options] = True
        cost = terms.fixed + terms.linear * (sizing.flow_mw @ farm.weight)[:, None]
        cost += terms.quadratic * (sizing.flow_mw**2 @ farm.weight)[:, None]
        if farm.tariff.curtails:
            over_mw = np.maximum(sizing.flow_mw[:, None] - farm.tariff.capacity_mw[:, None], 0)
            cost += farm.tariff.curtailment_per_mw * (over_mw @ farm.weight)
        if not sizing.transport:
            extra = sum(farm.tariff.one_off(True).values()) - sum(
                farm.tariff.one_off(False).values()
            )
            cost += extra * (farm.tariff.needs_transport & ~verdict.cables.existing[:, None])
        tail, option = np.nonzero(allowed)
        cable, load = self._problem.chosen_in(Tree(parent)), gathered(parent, self._loads.demand)
        return ArcLoads(
            cable[tail], tail, parent[tail], load[tail], option, 0 * tail, cost[tail, option]
        )

    def _objectors(self, data: LoadIndexed) -> str:
        """The first block that the layout fails, given those before it."""
        for count, block in enumerate(self._blocks[:-1], 1):
            reviewer = Reviewer(self._problem, self._blocks[:count])
            model = reviewer.extended(build_program(data, [one_cable_out]), data, 1.0)
            if solve(model, Request(solver=self._solver)).values is None:
                return f"the block {_name(block)}"
        return f"the block {_name(self._blocks[-1])}"

    def _call(self, block: Block, model: linopy.Model) -> Any:
        import linopy

        try:
            cost = block(model, self._candidates)
        except Exception as error:
            raise InputError(f"The block {_name(block)} failed: {error!r}") from error
        if cost is None or isinstance(cost, linopy.constraints.ConstraintBase):
            return None
        if isinstance(cost, linopy.Variable | linopy.LinearExpression):
            return (1 * cost).sum()
        raise InputError(
            f"The block {_name(block)} returned {type(cost).__name__}. Return a linear expression "
            "to add to the cost, or nothing."
        )


def reviewer_of(study: StudyData, farm: PricedFarm, tree: Tree) -> Reviewer:
    """A reviewer whose candidates include the tree's cables, even those that break a rule."""
    problem = problem_of(study, farm)
    if extra := sorted(
        {pair(*ends) for ends in enumerate(tree.parent)} - problem.cables.index.keys()
    ):
        ends = np.vstack([problem.cables.ends, extra])
        cables = laid_cables(farm, ends, {})
        problem = replace(problem, cables=cables, terms=farm.terms(cables))
    return Reviewer(problem, study.blocks)


def _identity(verdict: Verdict, typed: bool) -> bytes:
    options = [verdict.sizing.options] if typed else []
    parts = [verdict.tree.parent, verdict.cables.route_m, *options]
    return np.concatenate(parts, dtype=float).tobytes()


def _name(block: Block) -> str:
    return getattr(block, "__name__", repr(block))
