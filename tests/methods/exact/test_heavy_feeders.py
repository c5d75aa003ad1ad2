"""A model of light feeders must still bound the layouts with heavy ones."""

import math
import os

import numpy as np
import pytest

from graphkit.methods.channel import Best
from graphkit.methods.exact import heavy_feeders
from graphkit.network.tree import gathered
from tests.farms import ECONOMICS, cable, proof_of, small_farm, valid_layouts

FARMS = int(os.environ.get("FARMS", 40)) // 8


@pytest.mark.parametrize("seed", range(FARMS))
def test_the_bound_holds_when_the_optimum_is_left_out(seed, monkeypatch):
    rng, notes = np.random.default_rng(seed), []
    study = small_farm(
        seed,
        turbines=4,
        substations=1 + seed % 2,
        ratings_mw=[(10,), (14, 6), (18,)][seed % 3],
        rules={"curtailment": True, "substation_mw": [None, 17, 27][rng.integers(3)]},
        economics=ECONOMICS | {"thermal_cost_per_mwh": rng.choice([0.3, 3, 40])},
    )
    study.economics.carbon_price_per_t = 0
    layouts = valid_layouts(study)
    lightest = min(layouts, key=lambda each: gathered(each.tree.parent, np.ones(4)).max())
    note = heavy_feeders.HeavyFeeders.note
    monkeypatch.setattr(heavy_feeders, "FROM_TURBINES", 0)
    monkeypatch.setattr(heavy_feeders, "_DEARER_BY", -math.inf)
    monkeypatch.setattr(heavy_feeders.HeavyFeeders, "note", lambda *all: notes.append(note(*all)))
    # At a high value, no load is ruled out as too dear.
    bounds, _ = proof_of(study, Best(lightest.tree, 9 * lightest.value), seconds=20)
    assert notes
    assert max(bounds) <= layouts[0].value * (1 + 1e-7)


def test_no_quick_bound_takes_the_shortest_cable_for_the_cheapest_when_scrap_pays():
    study = small_farm(
        1,
        turbines=4,
        cables=[cable("one", 100, 1000, 0.001, 300) | {"accessory_cost": 3e5}],
        configuration="lazy-wave",
        rules={"curtailment": True},
        economics=ECONOMICS | {"vessel_day_rate": 0, "copper_price_per_t": 6e4, "repair_hours": 0},
    )
    assert max(proof_of(study)[0]) == pytest.approx(valid_layouts(study)[0].value)
