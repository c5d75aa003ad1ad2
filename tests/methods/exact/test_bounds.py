"""The bound and the layout against every tree of small farms with strong wakes."""

import numpy as np
import pytest
from graphkit.methods.exact.arc_loads import arc_load_model

import graphkit as gk
from formulations.load_indexed.capacity_cuts import cut_rows
from formulations.load_indexed.data import CapacityCut
from graphkit.costs.congestion import split_price
from graphkit.methods.channel import Best
from graphkit.methods.exact.diving import dive
from graphkit.methods.exact.master import Duals
from graphkit.methods.exact.pricing import FeederLister
from graphkit.methods.exact.state import ProofState
from graphkit.methods.settings import Settings
from graphkit.network.tree import feeder_heads, gathered
from graphkit.problem.problem import problem_of
from tests.farms import ECONOMICS, proof_of, small_farm, valid_layouts

FREE_CURTAILMENT = ECONOMICS | {"thermal_cost_per_mwh": 1, "carbon_price_per_t": 0}
KINDS = {
    "wakes": {"rules": {"max_feeders": 2}},
    "lazy-wave": {"configuration": "lazy-wave"},
    "investment": {"objective": "investment", "rules": {"max_feeders": 2}},
    "two substations": {"turbines": 4, "substations": 2, "rules": {"substation_mw": 20}},
    "mixed ratings": {"ratings_mw": (10, 5, 7.5), "rules": {"max_feeders": 2}},
    "awkward ratings": {"ratings_mw": (10.37, 5.21, 7.83), "rules": {"max_feeders": 2}},
    "curtailed feeder": {"turbines": 4, "rules": {"curtailment": True, "max_feeders": 1}},
    "curtailed substation": {"turbines": 4, "rules": {"curtailment": True, "substation_mw": 27}},
    "curtailed, mixed": {
        "turbines": 4,
        "ratings_mw": (14, 6),
        "rules": {"curtailment": True, "max_feeders": 1},
    },
    "cheap curtailment": {
        "turbines": 4,
        "economics": FREE_CURTAILMENT,
        "rules": {"curtailment": True},
    },
    "two full feeders": {
        "turbines": 4,
        "ratings_mw": (20,),
        "rules": {"curtailment": True, "max_feeders": 2},
    },
}


@pytest.fixture(scope="module", params=[(kind, seed) for kind in KINDS for seed in (1, 2)], ids=str)
def farm(request):
    kind, seed = request.param
    study = small_farm(seed + 10 * list(KINDS).index(kind), **KINDS[kind])
    return study, valid_layouts(study)


def arc_loads_of(model, tree):
    arc_loads, load = model.data.arc_loads, gathered(tree.parent, model.loads.demand)
    return (arc_loads.head == tree.parent[arc_loads.tail]) & (
        arc_loads.load == load[arc_loads.tail]
    )


def test_the_wakes_are_strong():
    output_mw = problem_of(small_farm(1)).farm.output_mw
    assert (output_mw.min(axis=0) < 0.5 * output_mw.max(axis=0)).any()


def test_no_bound_exceeds_the_optimum_and_the_proof_reaches_it(farm):
    study, layouts = farm
    optimum, worst = layouts[0].value, layouts[-1]
    bounds, value = proof_of(study, Best(worst.tree, worst.value))
    assert max(bounds) <= optimum * (1 + 1e-9)
    assert max(bounds) == pytest.approx(optimum, rel=1e-7)
    assert value == pytest.approx(optimum, rel=1e-8)


def test_arc_load_costs_never_exceed_the_exact_cost_of_any_layout(farm):
    study, layouts = farm
    problem = problem_of(study)
    curtailment_price, apart = split_price(problem.farm, layouts[0].sizing.congestion)
    model = arc_load_model(problem, 1.0, curtailment_price, np.inf, every_option=False)
    by_total = {total: model.costs_within(total) for total in np.unique(model.data.arc_loads.load)}
    for layout in layouts:
        parent, held = layout.tree.parent, np.flatnonzero(arc_loads_of(model, layout.tree))
        assert len(held) == len(parent)
        total = gathered(parent, model.loads.demand)[feeder_heads(parent)]
        tight = sum(
            by_total[total[model.data.arc_loads.tail[arc_load]]][arc_load] for arc_load in held
        )
        for cost in (model.data.arc_loads.cost[held].sum(), tight):
            assert problem.constant + apart + cost <= layout.value * (1 + 1e-9)


def test_capacity_cuts_hold_for_every_layout(farm):
    study, layouts = farm
    problem = problem_of(study)
    model = arc_load_model(problem, 1.0, split_price(problem.farm, None)[0], np.inf, False)
    rng = np.random.default_rng(0)
    cuts = [
        CapacityCut(rng.permutation(4)[: rng.integers(1, 5)], rng.integers(1, q), q)
        for q in rng.integers(2, 9, 200)
    ]
    rows, least = cut_rows(cuts, model.data)
    slack = np.array([rows @ arc_loads_of(model, layout.tree) - least for layout in layouts])
    assert slack.min() == pytest.approx(0, abs=1e-9)


def test_the_listed_feeders_hold_every_layout_at_no_more_than_its_cost(farm):
    study, layouts = farm
    problem = problem_of(study)
    state = ProofState(problem, Settings(), None)
    model = arc_load_model(problem, state.unit, split_price(problem.farm, None)[0], np.inf, False)
    lister = FeederLister(state, model, np.ones(len(model.data.arc_loads), bool))
    no_prices = Duals(0, np.zeros(len(model.data.arc_loads)))
    feeders, complete = lister.below(no_prices, np.inf, np.inf, 60)
    assert complete is not None
    # A narrow search lists only some, and must bound the rest.
    prices = Duals(0, np.random.default_rng(0).uniform(0, 3, len(model.data.arc_loads)))
    least = lister.below(prices, 0, 0.05, 60).least
    last = model.data.arc_loads.tail * (model.data.arc_loads.head >= len(least))
    assert (
        feeders.cost - prices.price @ feeders.arc_loads
        >= least[(last @ feeders.arc_loads).astype(int)] - 1e-9
    ).all()
    for layout in layouts:
        held = arc_loads_of(model, layout.tree)
        inside = held @ feeders.arc_loads == feeders.arc_loads.sum(axis=0)
        assert (feeders.arc_loads @ inside == held).all()
        cost = problem.constant + state.unit * feeders.cost[inside].sum()
        if layout.sizing.congestion.any():
            assert cost < layout.value
        else:
            assert cost == pytest.approx(layout.value, rel=1e-9)


def test_the_search_alone_reaches_the_optimum(farm):
    study, layouts = farm
    result = gk.plan(study, method="search", iterations=300_000)
    assert result.value == pytest.approx(layouts[0].value, rel=1e-8)
    assert (result.bound, result.status) == (None, "feasible")


def test_a_dive_ends_on_a_valid_layout_and_respects_its_cutoff():
    study = small_farm(6, objective="investment", rules={"max_feeders": 2})
    problem, layouts = problem_of(study), valid_layouts(study)
    data, rng = arc_load_model(problem, 1e5, None, np.inf, False).data, np.random.default_rng(0)
    arc_loads = dive(data, problem.conflicts, np.inf, lambda: 60, rng)
    assert any((layout.tree.parent == arc_loads.head).all() for layout in layouts)
    assert dive(data, problem.conflicts, 0.5e-5 * layouts[0].value, lambda: 60, rng) is None
