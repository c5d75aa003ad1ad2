"""Lengths and costs against figures worked out by hand, and dispatch against a general solver."""

import itertools

import highspy
import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import graphkit as gk
from graphkit.costs.priced import priced_farm
from tests.farms import CABLES, ECONOMICS, small_farm, wind

STRING = nx.DiGraph([("T2", "T1"), ("T1", "OSS1")])


def string_of_two(configuration="buried", **keys):
    """10 MW turbines at 1 km and 3 km, at full output for a quarter of the time and else idle."""
    settings = {
        "objective": "life-cycle",
        "cables": CABLES,
        "depth": 100,
        "voltage_kv": 33,
        "generators": {"wind": wind(10)},
        "scenarios": [
            {"weight": 1, "wind_speed": 15, "wind_direction": 0},
            {"weight": 3, "wind_speed": 1, "wind_direction": 0},
        ],
        "economics": ECONOMICS | {"discount_rate": 0, "lifetime_years": 20, "hours_per_year": 1000},
    }
    points = [(1000, 0), (3000, 0)], [(0, 0)]
    return gk.make_study(*points, configuration=configuration, **settings | keys)


@pytest.mark.parametrize(
    ("configuration", "length_km", "purchase"),
    [
        ("buried", 2.2, 440_000),
        ("fully-suspended", 3.0, 660_000),
        ("lazy-wave", 2.2564, 491_280),  # 1.05 x 2 + 2 x 0.391 x 0.2 km, and two accessories
    ],
)
def test_length_and_purchase_of_a_2_km_cable_in_100_m_of_water(configuration, length_km, purchase):
    layout = gk.evaluate(string_of_two(configuration, objective="investment"), STRING).layout
    assert layout.edges["T2", "T1"]["length_km"] == pytest.approx(length_km)
    assert layout.edges["T2", "T1"]["purchase"] == pytest.approx(purchase)


def test_every_life_cycle_term():
    # Thin for 2.2 km at 10 MW, and thick for 1.2 km at 20 MW. A twentieth is paid each year.
    checked = gk.evaluate(string_of_two(), STRING)
    expected = {
        "investment": 47_200,  # (440,000 + 504,000) / 20
        "construction": 28_500,  # (100,000 x 0.5 x 3.4 + 400,000) / 20
        "maintenance": 944,
        "decommissioning": 4433.975,  # 5700 - 5000 x 0.0089 x (209 + 360) / 20
        "losses": 3216.2534,  # 150,000 x (0.55 x 25 + 0.096 x 100) / 1089
        "reliability": 3450,  # 150,000 x 0.002 x (2.2 x 2.5 + 1.2 x 5)
        "curtailment": 0,
        "total": 87_744.2284,
    }
    assert checked.costs == pytest.approx(expected)
    assert checked.energy["delivered_mwh"] == pytest.approx(5000 - 21.44169 - 23)


def test_capital_recovery_at_8_percent_over_20_years():
    study = string_of_two()
    study.economics.discount_rate = 0.08
    assert gk.evaluate(study, STRING).costs["investment"] == pytest.approx(0.1018522 * 944_000)


def test_lcoe_charges_lost_energy_once():
    study = string_of_two()
    study.economics.plant_capex_per_mw, study.economics.plant_opex_per_mw_year = 2e6, 30_000
    study.economics.collector_share = 0.2
    energy = gk.evaluate(study, STRING).energy
    assert energy["lcoe_per_mwh"] == pytest.approx((2_600_000 + 81_077.975) / 4955.55831)
    assert energy["share_based_lcoe_per_mwh"] == pytest.approx(87_744.2284 / 0.2 / 5000)


def test_an_existing_cable_is_neither_bought_nor_laid():
    study = string_of_two()
    study.graph.edges["T1", "OSS1"].update(existing=True, cable_type="thick")
    costs = gk.evaluate(study, STRING).costs
    assert (costs["investment"], costs["construction"]) == pytest.approx((22_000, 25_500))


@pytest.mark.parametrize(
    ("transport", "max_span_m", "kinds", "construction"),
    [
        (0, None, {"lazy-wave"}, 0.5 * 3.4628),
        (1e7, None, {"fully-suspended"}, 0.5 * 4.5),
        (1e7, 1500, {"lazy-wave"}, 0.5 * 3.4628 + 100),
    ],
)
def test_each_cable_gets_its_cheapest_configuration(transport, max_span_m, kinds, construction):
    suspended = {
        "kind": "fully-suspended",
        "installation_days_per_km": 0.5,
        "max_span_m": max_span_m,
    }
    study = string_of_two(["lazy-wave", suspended])
    study.economics.accessory_transport = transport
    checked = gk.evaluate(study, STRING)
    assert {kind for *_, kind in checked.layout.edges(data="configuration")} == kinds
    assert checked.costs["construction"] == pytest.approx((100_000 * construction + 400_000) / 20)


def test_a_substation_limit_curtails_the_far_turbine_and_all_its_sources_alike():
    generators = {"wind": wind(8), "pv": {"rated_mw": 2}}
    study = string_of_two(generators=generators, rules={"curtailment": True, "substation_mw": 15})
    checked = gk.evaluate(study, STRING)
    assert checked.curtailed_mw == {"T2": pytest.approx([5, 0])}
    assert checked.costs["curtailment"] == pytest.approx(25 * 1000 * 1.25)
    assert checked.energy["curtailed_wind_mwh"] == pytest.approx(1000)
    assert checked.energy["curtailed_pv_mwh"] == pytest.approx(250)


def least_running_cost(study, layout):
    """Losses, outages and curtailment of a typed layout, by a quadratic program per scenario."""
    farm, types = priced_farm(study), {cable.name: cable for cable in study.cables}
    cables = [next(iter(layout.out_edges(turbine, data=True)))[2] for turbine in study.turbines]
    behind = np.array([[nx.has_path(layout, j, i) for j in study.turbines] for i in study.turbines])
    km = np.array([cable["length_km"] for cable in cables])
    ohm = km * [types[cable["type"]].resistance_ohm_km for cable in cables]
    rows = np.vstack([behind, np.ones(len(km))])
    limits = [*(types[cable["type"]].capacity_mw for cable in cables), study.rules.substation_mw]
    price = 8760 * (study.economics.thermal_cost_per_mwh + 5)
    hessian = 2 * 150 * 8760 / 33**2 * (behind.T * ohm) @ behind
    slope = 150 * 2 * km @ behind - price
    costs = [
        price * output.sum() + 1e3 * least(hessian / 1e3, slope / 1e3, output, rows, limits)
        for output in farm.output_mw.T
    ]
    return farm.weight @ costs


def least(hessian, slope, upper, rows, limits):
    """The least `x H x / 2 + slope x` with `0 <= x <= upper` and `rows x <= limits`."""
    highs, count = highspy.Highs(), len(slope)
    highs.silent()
    highs.addVars(count, np.zeros(count), upper)
    highs.changeColsCost(count, np.arange(count), slope)
    for row, limit in zip(rows, limits, strict=True):
        highs.addRow(-np.inf, limit, count, np.arange(count), row)
    half = sparse.csc_array(np.tril(hessian))
    triangular = highspy.HessianFormat.kTriangular
    highs.passHessian(count, half.nnz, triangular, half.indptr, half.indices, half.data)
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()


@pytest.mark.parametrize(("thermal", "substation_mw"), [(20, 100), (20, 24), (0, 100), (0, 13)])
def test_dispatch_is_least_cost_and_the_chosen_types_are_the_best(thermal, substation_mw):
    study = small_farm(3, rules={"curtailment": True, "substation_mw": substation_mw})
    study.economics.thermal_cost_per_mwh = thermal
    edges = [("T1", "OSS1"), ("T2", "T1"), ("T3", "T1"), ("T4", "T3"), ("T5", "OSS1")]
    values = []
    for number, types in enumerate(itertools.product(("thin", "thick"), repeat=5)):
        typed = nx.DiGraph(
            [(*edge, {"type": name}) for edge, name in zip(edges, types, strict=True)]
        )
        checked = gk.evaluate(study, typed)
        values.append(checked.value)
        if number % 10 == 0:
            running = sum(checked.costs[key] for key in ("losses", "reliability", "curtailment"))
            assert running == pytest.approx(least_running_cost(study, checked.layout), rel=1e-5)
            assert checked.costs["curtailment"] > 0 or "thick" in types
    assert gk.evaluate(study, nx.DiGraph(edges)).value == pytest.approx(min(values), rel=1e-9)
