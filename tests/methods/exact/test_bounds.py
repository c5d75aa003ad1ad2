"""The bound and the layout against every tree of small farms with strong wakes."""

import time

import numpy as np
import pytest

import graphkit as gk
from formulations.load_indexed.capacity_cuts import cut_rows
from formulations.load_indexed.data import CapacityCut
from graphkit.costs.congestion import charged_apart
from graphkit.methods.channel import Best, Channel
from graphkit.methods.exact.arc_costs import ArcCosts
from graphkit.methods.exact.diving import dive
from graphkit.methods.exact.enumeration import Subsets
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.pricing import FeederLister
from graphkit.methods.exact.relaxation import ArcLoadRelaxation
from graphkit.methods.exact.state import ProofState
from graphkit.methods.settings import Settings
from graphkit.network.tree import feeder_heads, gathered
from graphkit.problem.problem import problem_of
from tests.farms import ECONOMICS, proof_of, small_farm, valid_layouts

FREE_CURTAILMENT = ECONOMICS | {"thermal_cost_per_mwh": 1, "carbon_price_per_t": 0}
UNIT = 1e5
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


def model_of(study):
    problem = problem_of(study)
    return Model(problem, ArcCosts(problem, UNIT, np.inf), None)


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
    model, rng = model_of(study), np.random.default_rng(0)
    priced, price = model.problem.farm, model.costs.curtailment_price
    apart = 0 if price is None else charged_apart(priced, price).sum()
    potential = rng.normal(0, 0.1, len(priced.ids)) * (np.arange(len(priced.ids)) < priced.turbines)
    for layout in layouts:
        parent, held = layout.tree.parent, model.rows_in(layout.tree)
        arc_loads, most = model.arc_loads[held], layout.value * (1 + 1e-9) - model.problem.constant
        assert len(held) == len(parent)
        assert UNIT * model.surplus.at(held).least_costs(arc_loads, potential).sum() <= most
        totals = gathered(parent, model.limits.demand)[feeder_heads(parent)][arc_loads.tail]
        cost = 0
        for total in np.unique(totals):
            part, surplus = model.costs.priced(
                model.cables, arc_loads[totals == total], price, total
            )
            cost += (part.cost + surplus.slope * gathered(parent, surplus.supply)[part.tail]).sum()
        assert UNIT * cost + apart <= most


def test_capacity_cuts_hold_for_every_layout(farm):
    study, layouts = farm
    model, rng = model_of(study), np.random.default_rng(0)
    cuts = [
        CapacityCut(rng.permutation(4)[: rng.integers(1, 5)], rng.integers(1, q), q)
        for q in rng.integers(2, 9, 200)
    ]
    rows, least = cut_rows(cuts, model.data())
    rows = rows.toarray()
    slack = np.array([rows[:, model.rows_in(each.tree)].sum(axis=1) - least for each in layouts])
    assert slack.min() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("width", "cap"), [(1e3, np.inf), (0.01, np.inf), (1e3, 0.01)])
def test_a_listing_bounds_the_reduced_cost_of_every_layout(farm, width, cap):
    study, layouts = farm
    model = model_of(study)
    priced, count = model.problem.farm, len(model.arc_loads)
    paid = model.arc_loads.cost + np.random.default_rng(0).uniform(0, 3, count)
    full = np.full(len(priced.weight), priced.tariff.curtailment_per_mw)
    lister = FeederLister(
        model, np.arange(count), np.arange(priced.substations), np.zeros(len(priced.ids))
    )
    lister.prepare(paid, np.ones(count, bool), full if priced.tariff.curtails else None)
    no_subsets = Subsets(np.full((priced.turbines, 1), -1), np.empty(0), np.empty(0, np.int64))
    listing = lister.list(no_subsets, width, cap, np.array([10**7]))
    assert listing.least.min() < 0
    for layout in layouts:
        reduced = (layout.value - model.problem.constant) / UNIT
        reduced -= paid[model.rows_in(layout.tree)].sum()
        assert reduced >= listing.least[layout.tree.parent >= priced.turbines].sum() - 1e-7


def test_the_search_alone_reaches_the_optimum(farm):
    study, layouts = farm
    result = gk.plan(study, method="search", iterations=300_000)
    assert result.value == pytest.approx(layouts[0].value, rel=1e-8)
    assert (result.bound, result.status) == (None, "feasible")


def test_a_dive_ends_on_a_valid_layout_and_respects_its_cutoff():
    study = small_farm(6, objective="investment", rules={"max_feeders": 2})
    model, layouts, rng = model_of(study), valid_layouts(study), np.random.default_rng(0)
    channel = Channel(lambda _: None, time.monotonic() + 60, None)
    state = ProofState(model.problem, Settings(), channel, UNIT)
    relaxation = ArcLoadRelaxation(model, channel.remaining_s, 1e4)
    tree = dive(state, relaxation, rng, 60)
    assert any((layout.tree.parent == tree.parent).all() for layout in layouts)
    channel.best = Best(tree, 0.5 * layouts[0].value)
    assert dive(state, relaxation, rng, 60) is None
