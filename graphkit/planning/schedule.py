"""Which methods run, on how many threads and for how long."""

import math
import time
from functools import partial
from itertools import islice

import numpy as np

from graphkit.evaluation.judge import Verdict
from graphkit.methods.baselines.spanning import mst_tree
from graphkit.methods.exact.prove import prove
from graphkit.methods.exact.rings.prove import prove_rings
from graphkit.methods.paper.solve import solve_paper_model
from graphkit.network.tree import Tree
from graphkit.planning.incumbent import Incumbent
from graphkit.planning.race import Race
from graphkit.problem.problem import Problem
from graphkit.problem.variants import transport_variants, type_variants

_FEW_TYPE_SETS, _MOST_TYPE_SETS, _SHARE_WITH_EVERY_TYPE = 4, 200, 0.2
_LEAST_TURN_S = 3.0  # a solver's process needs about a third of that to start


def run_paper_model(incumbent: Incumbent, problem: Problem) -> None:
    with Race(incumbent, problem, incumbent.prove) as race:
        race.solve(solve_paper_model, incumbent.deadline_s)
        race.run(incumbent.deadline_s)
    if incumbent.best and incumbent.model_objective is None:
        incumbent.warnings.append("The model gave no layout in time; this is its starting one.")


def search_and_prove(
    incumbent: Incumbent, problem: Problem, starts: list[Verdict], is_warm: bool
) -> None:
    """The search starts from the last of `starts` that holds only candidate cables.

    Every layout belongs to one of the problem's variants, so the lowest of their bounds holds.
    """
    search_start = _search_start(problem, starts)
    start = search_start, is_warm and search_start is starts[-1].tree
    tariff = problem.farm.tariff
    solves = incumbent.settings.method == "auto" or bool(problem.blocks)
    if math.comb(len(set(tariff.type_of)), tariff.max_types) > _FEW_TYPE_SETS:
        # With every type open, the bound holds for all sets, and the layout hints at the best one.
        until_s = _after_share(incumbent, _SHARE_WITH_EVERY_TYPE)
        _take_turns(incumbent, transport_variants(problem), start, solves, until_s, covers=True)
        if incumbent.closes(incumbent.bound):
            return
    favourites = (incumbent.best or starts[-1]).sizing.options
    typed = list(islice(type_variants(problem, favourites), _MOST_TYPE_SETS + 1))
    variants = [variant for each in typed for variant in transport_variants(each)]
    if not variants and solves:
        incumbent.prove(np.inf, np.inf)
    _take_turns(incumbent, variants, start, solves, np.inf, covers=len(typed) <= _MOST_TYPE_SETS)


def _take_turns(
    incumbent: Incumbent,
    variants: list[Problem],
    start: tuple[Tree, bool],
    solves: bool,
    until_s: float,
    covers: bool,
) -> None:
    """Share the time out, and give what the settled variants leave to the others."""
    settings, bounds = incumbent.settings, np.full((len(variants), 2), -np.inf)
    threads = (
        1 if settings.iterations else max(settings.threads - solves * (settings.threads // 2), 1)
    )

    def on_bound(number: int, bound: float, all_pairs: float) -> None:
        bounds[number] = np.maximum(bounds[number], (bound, all_pairs))
        if covers:
            incumbent.prove(*bounds.min(axis=0))

    waiting, is_first = list(range(len(variants))), True
    while waiting:
        turn, waiting = waiting, []
        for done, number in enumerate(turn):
            left_s = min(until_s, incumbent.deadline_s) - time.monotonic()
            if not is_first and left_s <= _LEAST_TURN_S / 2 * (len(variants) > 2 or not done):
                return
            variant, is_first = variants[number], False
            share_s = max(left_s / (len(turn) - done), min(left_s, _LEAST_TURN_S) * (len(turn) > 2))
            ends_s = time.monotonic() + share_s
            with Race(incumbent, variant, partial(on_bound, number)) as race:
                if solves:
                    race.solve(prove_rings if variant.constraints.may_tie else prove, ends_s)
                race.search(*start, threads)
                race.run(ends_s)
            if solves and not race.is_settled:
                waiting.append(number)
        waiting = [number for number in waiting if not incumbent.closes(bounds[number, 0])]


def _after_share(incumbent: Incumbent, share: float) -> float:
    return time.monotonic() + share * (incumbent.deadline_s - time.monotonic())


def _search_start(problem: Problem, starts: list[Verdict]) -> Tree:
    for start in reversed(starts):
        if (problem.chosen_in(start.tree) >= 0).all():
            return start.tree
    return mst_tree(problem)
