"""Which methods run, on how many threads and for how long."""

import time

import numpy as np

from graphkit.evaluation.judge import Verdict
from graphkit.methods.baselines.spanning import mst_tree
from graphkit.methods.exact.prove import prove
from graphkit.methods.paper.solve import solve_paper_model
from graphkit.network.tree import Tree
from graphkit.planning.incumbent import Incumbent
from graphkit.planning.race import Race
from graphkit.problem.problem import Problem, transport_variants


def run_paper_model(incumbent: Incumbent, problem: Problem) -> None:
    with Race(incumbent, problem, incumbent.prove) as race:
        race.solve(solve_paper_model, incumbent.deadline_s)
        race.run(incumbent.deadline_s)
    if incumbent.best and incumbent.model_objective is None:
        incumbent.warnings.append("The model gave no layout in time; this is its starting one.")


def search_and_prove(incumbent: Incumbent, problem: Problem, starts: list[Verdict]) -> None:
    """The search starts from the last of `starts` that holds only candidate cables."""
    settings, variants = incumbent.settings, transport_variants(problem)
    bounds = np.full((len(variants), 2), -np.inf)
    solves = settings.method == "auto" or bool(problem.blocks)
    threads = max(settings.threads - solves * (settings.threads // 2), 1)
    for number, variant in enumerate(variants):

        def on_bound(bound: float, all_pairs: float, number: int = number) -> None:
            bounds[number] = bound, all_pairs
            incumbent.prove(*bounds.min(axis=0))

        until_s = incumbent.deadline_s
        until_s -= (until_s - time.monotonic()) * (1 - 1 / (len(variants) - number))
        with Race(incumbent, variant, on_bound) as race:
            if solves:
                race.solve(prove, until_s)
            race.search(_search_start(variant, starts), 1 if settings.iterations else threads)
            race.run(until_s)


def _search_start(problem: Problem, starts: list[Verdict]) -> Tree:
    for start in reversed(starts):
        if (problem.chosen_in(start.tree) >= 0).all():
            return start.tree
    return mst_tree(problem)
