import pytest

import graphkit as gk
from graphkit.examples import example_path

pandapower = pytest.importorskip("pandapower")


def solved(result, scenario=None):
    net = result.to_pandapower(scenario)
    pandapower.runpp(net, numba=False)
    return net


def test_nameplate_and_scenario_flows(saved):
    result = gk.load_result(saved)
    net = solved(result)
    assert net.sgen.p_mw.tolist() == [10, 10, 10]
    assert net.res_line.pl_mw.sum() == pytest.approx(0.1 * (400 + 100 + 200) / 50**2, rel=0.01)
    assert net.res_line.loading_percent[0] == pytest.approx(80, rel=0.01)
    assert solved(result, 1).sgen.p_mw.tolist() == pytest.approx([1.25] * 3)


def test_curtailed_power_is_not_fed_in(make_result):
    result = make_result(rules={"curtailment": True, "substation_mw": 18})
    assert result.to_pandapower(0).sgen.p_mw.sum() == pytest.approx(18)


def test_losses_agree_with_an_ac_flow_within_two_percent():
    study = gk.load_study(example_path("floating-22"), {"scenarios.bins": 8})
    result = gk.plan(study, method="esau-williams")
    ac_mw = sum(
        weight * solved(result, scenario).res_line.pl_mw.sum()
        for scenario, weight in enumerate(study.scenarios.weight)
    )
    per_mw = study.economics.energy_price_per_mwh * study.economics.hours_per_year
    assert result.costs["losses"] == pytest.approx(per_mw * ac_mw, rel=0.02)


def test_what_is_missing_is_named(make_result):
    with pytest.raises(gk.InputError, match="from 0 to 1"):
        make_result().to_pandapower(2)
    bare = make_result(objective="length", cables=[{"name": "a", "max_turbines": 2}])
    with pytest.raises(gk.InputError, match="needs resistance_ohm_km for a"):
        bare.to_pandapower()
