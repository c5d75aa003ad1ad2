"""Checks and prices a layout made anywhere, tree or not."""

import networkx as nx

from graphkit.costs.priced import PricedFarm
from graphkit.evaluation.accounts import bare_layout, evaluation_of
from graphkit.evaluation.blocks import reviewer_of
from graphkit.evaluation.given import read_cables
from graphkit.evaluation.judge import Verdict, judge, judge_on
from graphkit.evaluation.open_points import best_opened
from graphkit.model.checks.support import check_supported
from graphkit.model.result import EvaluationData
from graphkit.model.study import StudyData
from graphkit.network.cables import laid_cables
from graphkit.network.tree import Tree
from graphkit.rules.registry import route_violations


def judged_layout(
    study: StudyData, farm: PricedFarm, layout: nx.Graph | Tree, checks_routes: bool = True
) -> Verdict | None:
    """The verdict of the judge and of the user's blocks; `None` if the layout is not a tree."""
    check_supported(study, "evaluate")
    asked = None
    if not isinstance(layout, Tree):
        given = read_cables(farm, layout)
        if given.faults:
            return None
        given = best_opened(farm, given)
        layout, asked = given.tree(), given.asked
    if checks_routes:
        verdict = judge(farm, layout, asked)
    else:
        verdict = judge_on(farm, layout, laid_cables(farm, layout.ends, layout.routes), asked)
    return reviewer_of(study, farm, layout).review(verdict, asked) if study.blocks else verdict


def evaluated(study: StudyData, farm: PricedFarm, layout: nx.Graph | Tree) -> EvaluationData:
    if verdict := judged_layout(study, farm, layout):
        return evaluation_of(study, farm, verdict)
    given = read_cables(farm, layout)
    cables, drawn = laid_cables(farm, given.ends, given.routes), bare_layout(farm)
    for (u, v), route in zip(cables.ends, cables.routes, strict=True):
        drawn.add_edge(farm.ids[u], farm.ids[v], route=route.tolist())
    violations = [*given.faults, *route_violations(farm, cables)]
    return EvaluationData(value=None, violations=violations, layout=drawn)
