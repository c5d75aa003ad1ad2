"""What a ring restores and how it is sized, against a maximum flow and against every typing."""

import itertools

import networkx as nx
import numpy as np
import pytest

import graphkit as gk
from graphkit.costs.priced import priced_farm
from tests.farms import ECONOMICS, cable, small_farm

TYPES = [
    cable("thin", 16, 200_000, 0.25, 95),
    cable("middling", 24, 260_000, 0.15, 185),
    cable("thick", 38, 330_000, 0.08, 300),
]


def ring_farm(seed, turbines, **rules):
    """A study, and the nodes of a ring through all of it."""
    rng = np.random.default_rng(seed)
    rates = 0.1 * rng.choice([0.4, 1, 1, 2], 3)
    study = small_farm(
        seed,
        turbines,
        substations=1 + seed % 2,
        ratings_mw=(10, 6, 7.5),
        cables=[
            each | {"failures_per_km_year": rate} for each, rate in zip(TYPES, rates, strict=True)
        ],
        economics=ECONOMICS | {"switching_hours": 30},
        rules={"topology": "rings"} | rules,
    )
    return study, [study.substations[0], *study.turbines, study.substations[-1]]


def ring_layout(nodes, tie, types=None):
    layout = nx.Graph()
    for at, ends in enumerate(itertools.pairwise(nodes)):
        layout.add_edge(*ends, tie=at == tie, type=types and types[at])
    return layout


def most_delivered_mw(study, output_mw, cables):
    network = nx.DiGraph()
    for u, v, capacity_mw in cables:
        network.add_edges_from([(u, v), (v, u)], capacity=capacity_mw)
    network.add_edges_from(("wind", turbine, {"capacity": mw}) for turbine, mw in output_mw.items())
    network.add_edges_from((substation, "grid") for substation in study.substations)
    return nx.maximum_flow_value(network, "wind", "grid")


@pytest.mark.parametrize("seed", range(6))
def test_the_energy_lost_in_a_fault_is_what_a_maximum_flow_leaves(seed):
    study, nodes = ring_farm(seed, 8)
    checked, farm = gk.evaluate(study, ring_layout(nodes, 4)), priced_farm(study)
    cables = [(u, v, data["capacity_mw"]) for u, v, data in checked.layout.edges(data=True)]
    cables += [(tie["from"], tie["to"], tie["capacity_mw"]) for tie in checked.ties]
    unserved = []
    for failed, (*_, data) in zip(cables, checked.layout.edges(data=True), strict=False):
        rest, unserved_mw = [each for each in cables if each != failed], 0
        for weight, by_turbine in zip(farm.weight, farm.output_mw.T, strict=True):
            output_mw = dict(zip(study.turbines, by_turbine, strict=True))
            unserved_mw += weight * (by_turbine.sum() - most_delivered_mw(study, output_mw, rest))
        assert data["fault_mwh"] == pytest.approx(30 * data["mean_mw"] + 970 * unserved_mw)
        unserved.append(unserved_mw)
    assert max(unserved) > 0.05  # so the cables do limit it
    outage_mwh = checked.layout.size("outage_mwh")
    assert checked.costs["reliability"] == pytest.approx(150 * outage_mwh)
    assert checked.energy["outage_mwh"] == pytest.approx(outage_mwh)


@pytest.mark.parametrize("seed", range(4))
def test_no_typing_is_cheaper_and_an_unmarked_ring_opens_at_its_best_point(seed):
    study, nodes = ring_farm(seed, 3 + (seed == 0), ring_rating="full" if seed == 3 else "normal")

    def price(layout):
        checked = gk.evaluate(study, layout)
        return np.inf if any("overloaded" in each for each in checked.violations) else checked.value

    by_tie = [price(ring_layout(nodes, tie)) for tie in range(len(nodes) - 1)]
    typings = itertools.product([each["name"] for each in TYPES], repeat=len(nodes) - 1)
    assert by_tie[1] == pytest.approx(min(price(ring_layout(nodes, 1, each)) for each in typings))
    assert price(ring_layout(nodes, None)) == pytest.approx(min(by_tie))
