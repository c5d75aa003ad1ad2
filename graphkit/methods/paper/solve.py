"""The paper's methods, as they run in the solver's process."""

import numpy as np

from formulations.paper.bound import Correction
from formulations.paper.losses import Chords, Exact, Losses, Tangent
from formulations.paper.model import paper_model
from formulations.paper.network import Network
from formulations.paper.start import start_values
from formulations.solvers.choice import check_solver
from formulations.solvers.points import by_label, objective_at
from formulations.solvers.request import Request, Values
from formulations.solvers.solve import solve
from graphkit.costs.priced import PricedFarm
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Channel, Found, Proved
from graphkit.methods.paper.network import cost_unit, paper_network
from graphkit.methods.paper.options import (
    ApwlOptions,
    MiqpOptions,
    TaylorOptions,
    options_of,
    usual_mw,
)
from graphkit.methods.settings import Settings
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem


def solve_paper_model(problem: Problem, settings: Settings, channel: Channel) -> None:
    """Send each layout that improves the model's objective, and each bound on the true cost."""

    farm, options = problem.farm, options_of(settings.method, settings.method_options)
    net, losses = paper_network(problem), _losses(farm, options)
    model, correction = paper_model(net, losses, options.angles), Correction(net, losses)
    unit, constant = cost_unit(problem), sum(farm.tariff.one_off(False).values())
    least_objective, highest_bound = np.inf, -np.inf

    def found(values: Values, objective: float) -> None:
        nonlocal least_objective
        if objective < least_objective:
            least_objective = objective
            channel.send(Found(_tree(net, values), constant + unit * objective))

    def proved(bound: float) -> None:
        nonlocal highest_bound
        if bound > highest_bound:
            highest_bound = bound
            channel.send(Proved(constant + unit * correction.true_bound(bound)))

    start = None
    if channel.best and not options.cold_start:
        start = _start(problem, net, losses, channel.best.tree)
    if start:
        start = {name: start[name] for name in model.variables}
        found(start, objective_at(model.matrices, by_label(model, start)))
    request = Request(
        solver=check_solver(settings.solver, model.is_quadratic),
        time_limit_s=channel.remaining_s(),
        relative_gap=settings.gap,
        threads=settings.threads,
        seed=settings.seed,
        start=start,
        on_solution=found,
        on_bound=proved,
    )
    answer = solve(model, request)
    # The model has no detours, so where one could part two cables it proves nothing impossible.
    detours_could_help = problem.bendable[problem.conflicts].any()
    if answer.status == "infeasible" and not start and not detours_could_help:
        channel.send(Proved(np.inf))


def _losses(farm: PricedFarm, options: MiqpOptions) -> Losses:

    rating_mw = usual_mw(farm.nameplate_mw)
    if isinstance(options, ApwlOptions):
        return Chords(rating_mw / options.refine, options.segment_binaries)
    if isinstance(options, TaylorOptions):
        return Tangent(options.tangent_mw or rating_mw)
    return Exact()


def _start(problem: Problem, net: Network, losses: Losses, tree: Tree) -> Values | None:
    """The tree in the model's variables, unless it needs a detour or a cable that it lacks."""

    straight = Tree(tree.parent, options=tree.options)
    edges, verdict = problem.chosen_in(straight), judge(problem.farm, straight)
    types = verdict.sizing.options
    if verdict.violations or (edges < 0).any() or not net.allowed.values[edges, types].all():
        return None
    return start_values(net, losses, edges, types, verdict.sizing.flow_mw)


def _tree(net: Network, values: Values) -> Tree:
    edges = np.flatnonzero(values["built"] > 0.5)
    ends = net.ends[edges]
    tails, heads = np.where(values["forward"][edges] > 0.5, ends.T, ends.T[::-1])
    order = np.argsort(tails)
    return Tree(heads[order], options=values["chosen"][edges[order]].argmax(axis=1))
