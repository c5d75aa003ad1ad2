"""From the `method` and `warm_start` of a plan to the work that they stand for."""

from collections.abc import Callable
from dataclasses import replace

import networkx as nx

from geo.kernels import compiling_put_off
from graphkit.api.evaluate import Evaluation, layout_graph_of
from graphkit.api.result_maker import ResultMaker
from graphkit.api.study import Study
from graphkit.costs.priced import PricedFarm
from graphkit.errors import InputError, NoLayoutError
from graphkit.evaluation.given import read_cables
from graphkit.evaluation.judge import Verdict, judge
from graphkit.evaluation.layouts import evaluated, judged_layout
from graphkit.methods.baselines.ring_savings import clarke_wright_tree
from graphkit.methods.baselines.savings import esau_williams_tree
from graphkit.methods.baselines.sectors import sweep_tree
from graphkit.methods.baselines.spanning import mst_tree
from graphkit.methods.settings import PAPER_METHODS, RING_BASELINE
from graphkit.network.tree import Tree
from graphkit.planning.replanning import refitted
from graphkit.planning.schedule import run_paper_model, search_and_prove
from graphkit.problem.problem import Problem

Heuristic = Callable[[Study], nx.Graph]
_WARM_START = "warm-start"
_BASELINES = {
    "mst": mst_tree,
    "esau-williams": esau_williams_tree,
    "sweep": sweep_tree,
    RING_BASELINE: clarke_wright_tree,
}


def run_method(maker: ResultMaker, heuristic: Heuristic | None, warm_start: object) -> None:
    """Leave the method's best layout and bound with the maker's incumbent."""
    study, problem, incumbent = maker.study, maker.problem, maker.incumbent
    method, options = incumbent.settings.method, incumbent.settings.method_options
    if heuristic or method in _BASELINES:
        _baseline(maker, offers_a_layout=False)
        _accept_or_explain(
            maker,
            layout_graph_of(study, heuristic(study.copy()))
            if heuristic
            else _BASELINES[method](problem),
        )
        return
    starts, has_moved = [], False
    if warm_start is not None:
        problem, warm, has_moved = _warm_start(maker, warm_start)
        starts.append(warm)
    if method in PAPER_METHODS:
        swept = judge(problem.farm, sweep_tree(problem))
        starts[:0] = _baseline(maker, offers_a_layout=False), swept
    elif has_moved and study._first_graph.is_moved:
        # An optimiser plans thousands of times, and a heuristic would take most of each.
        maker.baseline = _record(_WARM_START, warm)
    else:
        starts.insert(0, _baseline(maker, offers_a_layout=not study.blocks))
    for start in [] if options.get("cold_start") else starts:
        # The user's blocks run here first, so that a fault in one is raised with its traceback.
        reviewed = judged_layout(study, problem.farm, start.tree) if study.blocks else start
        incumbent.offer(reviewed or start)
    if method in PAPER_METHODS:
        run_paper_model(incumbent, problem)
    else:
        search_and_prove(incumbent, problem, starts, is_warm=warm_start is not None)


def _baseline(maker: ResultMaker, offers_a_layout: bool) -> Verdict:
    """The savings heuristic's layout, which the result is set beside."""
    problem = maker.problem
    name = RING_BASELINE if problem.constraints.must_tie else "esau-williams"
    tree = _BASELINES[name](problem)
    verdict = (offers_a_layout and _offer_first_layout(maker, tree)) or judge(problem.farm, tree)
    maker.baseline = _record(name, verdict)
    return verdict


def _record(method: str, verdict: Verdict) -> dict[str, object]:
    return {"method": method, "value": verdict.value, "violations": verdict.violations}


def _offer_first_layout(maker: ResultMaker, savings: Tree) -> Verdict | None:
    """A valid layout before anything is compiled, if a rule of thumb gives one.

    Returns the verdict on `savings`, unless it had to do without the best types.
    """
    problem, tariff = maker.problem, maker.problem.farm.tariff

    def judged(tree: Tree) -> Verdict:
        if tariff.curtails:  # choosing types would take too long
            allowed = problem.allowed[problem.chosen_in(tree)]
            tree = replace(tree, options=(allowed * tariff.capacity_mw).argmax(axis=1))
        return judge(problem.farm, tree)

    with compiling_put_off(seconds=2):
        if not (maker.incumbent.offer(verdict := judged(savings)) or problem.constraints.must_tie):
            maker.incumbent.offer(judged(sweep_tree(problem)))
    return None if tariff.curtails else verdict


def _accept_or_explain(maker: ResultMaker, layout: nx.Graph | Tree) -> None:
    study, farm = maker.study, maker.problem.farm
    verdict = judged_layout(study, farm, layout)
    if verdict and maker.incumbent.offer(verdict):
        return
    evaluation = Evaluation(**vars(evaluated(study, farm, layout)))
    broken, method = evaluation.violations, maker.incumbent.settings.method
    listed = "; ".join(broken[:5]) + (f"; and {len(broken) - 5} more" if len(broken) > 5 else "")
    raise NoLayoutError(
        f"{study.name}: the method {method} found no valid layout, though one may exist: {listed}. "
        "Try the method auto.",
        evaluation=evaluation,
    )


def read_warm_start(study: Study, farm: PricedFarm, given: object) -> tuple[nx.Graph | Tree, Tree]:
    """The layout as it is given, and as a tree."""
    layout = layout_graph_of(study, given(study.copy()) if callable(given) else given)
    if isinstance(layout, Tree):
        return layout, layout
    if (cables := read_cables(farm, layout)).faults:
        faults = "; ".join(evaluated(study, farm, layout).violations[:3])
        raise InputError(f"warm_start must join every turbine to a substation once: {faults}.")
    return layout, cables.tree()


def _warm_start(maker: ResultMaker, given: object) -> tuple[Problem, Verdict, bool]:
    """With the problem to search, and whether its nodes have moved. It then gets new routes."""
    study, problem, farm = maker.study, maker.problem, maker.problem.farm
    layout, tree = read_warm_start(study, farm, given)
    routes, ends = list(tree.routes.values()), tree.ends[list(tree.routes)]
    has_moved = False
    if not study.blocks and maker.incumbent.settings.method not in PAPER_METHODS:
        has_moved = bool(farm.router.misses_ends(routes, ends).any())
        problem, refit = refitted(problem, tree, reroutes=has_moved)
        layout = refit if has_moved else layout
    verdict = judged_layout(study, farm, layout)
    assert verdict
    if not (has_moved or study.blocks):
        # Its types may be the user's, so the same tree from the search must be sized anew.
        verdict = replace(verdict, tree=replace(verdict.tree, options=verdict.sizing.options))
    if verdict.violations and not has_moved:
        maker.incumbent.warnings.append(f"The warm start is not valid: {verdict.violations[0]}.")
    return problem, verdict, has_moved
