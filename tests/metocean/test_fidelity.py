import networkx as nx
import pytest

from graphkit.api.study import Study
from graphkit.metocean.coupling import rank_match
from graphkit.metocean.fidelity import scenario_report
from graphkit.model.scenarios import Marginal, Scenarios
from graphkit.readers.scenarios.from_python import make_scenarios


def report(generators, scenarios, curtailment=False):
    graph = nx.Graph()
    graph.add_nodes_from([("west", {"x": 0, "y": 0}), ("east", {"x": 1200, "y": 0})])
    study = Study("two", "life-cycle", graph, [], [], generators=generators)
    study.scenarios, study.rules.curtailment = scenarios, curtailment
    return scenario_report(study)


def test_rank_matching_is_shown_beside_the_full_input(generators):
    # The wind is at rated output a fifth of the time, but rank matching makes that 2 / 7.
    wind, tidal = ([0.8, 0.2], [0, 20], 0), ([0.5, 0.5], [4, 4], 0)
    scenarios = rank_match(*(Marginal(*flow, full=Marginal(*flow)) for flow in (wind, tidal)))
    figures, warnings = report(generators, scenarios)
    assert figures["wind_full_input_mw"] == pytest.approx(4)
    assert figures["wind_expected_mw"] == pytest.approx(40 / 7)
    assert figures["full_input_mw"] == pytest.approx(4 + 4 + 2)
    assert figures["output_error"] == pytest.approx(12 / 70)
    assert len(warnings) == 1
    assert "17.1% above the 10.0 MW" in warnings[0]


def test_the_full_input_feels_wakes(generators):
    generators.tidal = generators.pv = None
    scenarios = make_scenarios(wind={"rose": [{"direction": 270, "speed": 11, "weight": 1}]})
    figures, warnings = report(generators, scenarios)
    assert figures["full_input_mw"] == pytest.approx(10 + 10 * (8.25**3 - 27) / 1304)
    assert warnings == []


def test_curtailment_needs_a_scenario_near_nameplate(generators):
    windy_nights = Scenarios([1, 0], 20, 0, 4, 0, [0, 1])
    assert report(generators, windy_nights) == ({"scenarios": 2}, [])
    figures, warnings = report(generators, windy_nights, curtailment=True)
    assert figures["peak_share"] == pytest.approx(12 / 13)
    assert "no scenario passes 92% of nameplate" in warnings[0]
    assert report(generators, Scenarios([1], 20, 0, 4, 0, 1), curtailment=True)[1] == []
    assert report(generators, make_scenarios("rated"), curtailment=True)[1] == []


def test_idle_rotors_and_a_wind_in_knots_are_flagged(generators):
    scenarios = make_scenarios(wind={"rose": [{"direction": 0, "speed": 19, "weight": 1}]})
    idle, knots = report(generators, scenarios)[1]
    assert "tidal rotors produce nothing" in idle
    assert "19.0 m/s" in knots


def test_nothing_to_report_without_scenarios():
    assert report(None, None) == ({}, [])
