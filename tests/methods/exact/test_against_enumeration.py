"""Every claim about a random tiny farm, against every tree with every choice of types.

FARMS=2000 in the environment runs that many in place of the quick slice.
"""

import itertools
import math
import os
from dataclasses import replace

import numpy as np
import pytest

from graphkit.costs.sizing import best_sizing
from graphkit.errors import NoLayoutError
from graphkit.evaluation.judge import judge
from graphkit.methods.channel import Best
from graphkit.methods.detours import with_detours
from graphkit.methods.settings import Settings
from graphkit.network.cables import laid_cables
from graphkit.network.pairs import BARRED, CANDIDATE
from graphkit.network.rings import carried
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import problem_of
from graphkit.problem.variants import transport_variants, type_variants
from tests.farms import claims_of, every_tree, plausible_trees, tied_trees
from tests.random_studies import bottlenecked_study, random_study

FARMS = int(os.environ.get("FARMS", 40))
WEAK_TIES = (11, 24)  # the best tie is of a type that holds no turbine
AWKWARD = (174, 1635)  # negative costs; only cables of enormous cost


def cheapest_typing(farm, verdict, cutoff):
    """Over every choice of types, but for those whose cables alone cost `cutoff` or more."""
    terms, every = verdict.terms, np.arange(len(verdict.cables))
    flow_mw = carried(verdict.tree, farm.output_mw) * (not farm.tariff.curtails)
    lost_mw = flow_mw @ farm.weight * (1 - farm.tariff.restorable * bool(len(verdict.tree.ties)))
    least = terms.fixed + terms.linear * lost_mw[:, None]
    least += terms.quadratic * (flow_mw**2 @ farm.weight)[:, None]
    typings = np.array(list(itertools.product(*map(np.flatnonzero, verdict.allowed))))
    hopeful = typings[
        least[every, typings].sum(axis=1) + sum(farm.tariff.one_off(False).values()) < cutoff
    ]
    parent, options = verdict.tree.parent, np.eye(len(farm.tariff.options), dtype=bool)
    costs = (
        best_sizing(farm, parent, verdict.cables, terms, options[each]).cost for each in hopeful
    )
    cheaper = (each for each, cost in zip(hopeful, costs, strict=True) if cost < cutoff)
    typed = (judge(farm, replace(verdict.tree, options=each)) for each in cheaper)
    return min((each.value for each in typed if not each.violations), default=math.inf)


def below(value):
    return value - 1e-7 * abs(value) - 1e-12 if math.isfinite(value) else value


@pytest.mark.parametrize("seed", sorted({*range(FARMS), *AWKWARD}))
def test_every_claim_holds(seed):
    check_claims(problem_of(random_study(seed)), seed)


@pytest.mark.parametrize("seed", range(FARMS * 3 // 4))
def test_every_claim_holds_with_rings(seed):
    check_claims(problem_of(random_study(seed, rings=True)), seed)


@pytest.mark.parametrize("seed", range(FARMS // 2))
def test_every_claim_holds_on_the_ground(seed):
    check_claims(problem_of(random_study(seed, rings=seed % 3 == 0, ground=True)), seed)


@pytest.mark.parametrize("seed", sorted({*range(FARMS // 10), *WEAK_TIES}))
def test_every_claim_holds_where_cables_limit_the_back_feed(seed):
    check_claims(problem_of(bottlenecked_study(seed)), seed)


def check_claims(problem, seed):
    farm = problem.farm
    verdicts = [judge(farm, tree) for tree in plausible_trees(farm)]
    valid = sorted((each for each in verdicts if not each.violations), key=lambda each: each.value)
    try:
        check_feasible("farm", problem)
    except NoLayoutError as refusal:
        assert not [each for each in valid if refusal.proven or problem.on_candidates(each.tree)]
        return
    allowed = [each for each in valid if (problem.status_of(each.tree) != BARRED).all()]
    own = [each for each in allowed if (problem.status_of(each.tree) == CANDIDATE).all()]
    optimum, widest = (each[0].value if each else math.inf for each in (own, allowed))
    for verdict in allowed:
        cutoff = min(verdict.value, optimum)
        assert cheapest_typing(farm, verdict, below(cutoff)) >= below(verdict.value)
    for chosen, crossing in _crossing_layouts(problem, seed):
        if (tree := with_detours(problem, chosen, crossing)) and not (
            bent := judge(farm, tree)
        ).violations:
            if farm.ground and farm.ground.has_prices and _has_cheaper_route(farm, bent):
                continue  # which the bound says that it does not cover
            optimum, widest = min(optimum, bent.value), min(widest, bent.value)

    poor = Best(own[-1].tree, own[-1].value) if own and seed % 4 else None
    typed = type_variants(problem, np.empty(0, int))
    variants = [variant for each in typed for variant in transport_variants(each)]
    runs = [claims_of(each, poor, Settings(gap=0), 60) for each in variants]
    value = min((value for _, value in runs), default=math.inf)
    bound, all_pairs = (
        min(
            (max((getattr(each, name) for each in sent), default=-math.inf) for sent, _ in runs),
            default=math.inf,
        )
        for name in ("bound", "bound_all_pairs")
    )
    assert below(bound) <= min(optimum, value)
    assert below(all_pairs) <= min(widest, value)
    # The proof is exact where no cable has another route, and no cost is cut down.
    is_rigid = not farm.routes_may_bend
    if (
        is_rigid
        and max(data.get("cost_factor", 0) for data in [{}, *farm.edge_attributes.values()]) < 1e6
    ):
        assert [value, bound] == pytest.approx([optimum] * 2, rel=2e-6, abs=1e-9)
        assert all_pairs == pytest.approx(widest, rel=2e-6, abs=1e-9)


def _has_cheaper_route(farm, verdict):
    default = farm.terms(laid_cables(farm, verdict.tree.ends, {}), as_layout=True)
    return (verdict.terms.fixed < default.fixed).any() or (
        verdict.terms.length_km < default.length_km
    ).any()


def _crossing_layouts(problem, seed):
    """Some layouts of candidates that need a detour."""
    farm, rng = problem.farm, np.random.default_rng(seed)
    parents = every_tree(farm.turbines, len(farm.ids))
    for parent in rng.permutation(parents)[: 30 * farm.rules.detours]:
        for tree in tied_trees(farm, parent):
            chosen = problem.chosen_in(tree)
            if (chosen >= 0).all() and np.isin(problem.conflicts, chosen).all(axis=1).any():
                yield chosen, tree
