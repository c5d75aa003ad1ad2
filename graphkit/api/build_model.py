"""The default method's model, for users to inspect or export."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.cliques import covering_cliques
from formulations.load_indexed.named_variables import arc_load_sums
from graphkit.api.study import Study
from graphkit.evaluation.blocks import Reviewer
from graphkit.methods.exact.arc_costs import ArcCosts
from graphkit.methods.exact.model import Model
from graphkit.model.checks.support import check_supported
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import problem_of

if TYPE_CHECKING:
    import linopy


def build_model(study: Study) -> linopy.Model:
    """The load-indexed model of `study` with its blocks, in the objective's own unit.

    Write it out with `model.to_file("farm.lp")` or `"farm.mps"`. Its optimum is a lower bound on
    `plan`'s value. The two are equal when turbines are alike, the objective is `investment` or
    `length`, and `rules.detours` is off.
    """
    check_supported(study, "build_model")
    problem = problem_of(study, every_candidate=True)
    check_feasible(study.name, problem)
    relaxed = Model(
        problem, ArcCosts(problem, 1.0, np.inf, dearest=np.inf), Reviewer(problem, study.blocks)
    )
    data = relaxed.data(cuts=covering_cliques(relaxed.hard_conflicts))
    cost = relaxed.surplus.least_costs(data.arc_loads, np.zeros(len(problem.farm.ids)))
    data = replace(data, arc_loads=replace(data.arc_loads, cost=cost))
    model = Reviewer(problem, study.blocks).extended(build_program(data), data, 1.0)
    tariff, arc_loads = problem.farm.tariff, data.arc_loads
    # Solvers' file formats have no place for a constant, so one-off costs ride on variables.
    always, with_transport = (sum(tariff.one_off(paid).values()) for paid in (False, True))
    credit = tariff.per_branch * problem.farm.existing_branches - problem.farm.export_cost
    one = model.add_variables(lower=1, upper=1, name="one")
    transport = model.add_variables(binary=True, name="transport")
    shipped = tariff.needs_transport[arc_loads.option] & ~problem.cables.existing[arc_loads.cable]
    needed = arc_load_sums(
        model, data, data.sums(arc_loads.tail, problem.farm.turbines, shipped), "turbine"
    )
    model.add_constraints(needed - transport <= 0, name="transport")
    one_off = (always - credit) * one + (with_transport - always) * transport
    model.add_objective(model.objective.expression + one_off, overwrite=True)
    return model
