"""Awkward farms end in a valid layout or a reasoned refusal."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphkit as gk
from graphkit.costs.priced import priced_farm
from graphkit.evaluation.layouts import judged_layout
from graphkit.methods.channel import Best
from tests.farms import CABLES, ECONOMICS, proof_of, wind


def points(shape, count, rng):
    if shape == "row":
        return np.column_stack([700.0 * rng.permutation(count), np.zeros(count)])
    cells = np.column_stack(np.divmod(rng.permutation(36)[:count], 6))
    if shape == "grid":
        return 700.0 * cells
    xy = 700 * (cells + rng.uniform(-0.3, 0.3, cells.shape))
    return xy + (9000 * rng.integers(2, size=(count, 1)) if shape == "clusters" else 0)


@st.composite
def farms(draw):
    turbines, substations = draw(st.sampled_from([1, 2, 3, 6, 9, 14])), draw(st.integers(1, 3))
    shape = draw(st.sampled_from(["row", "grid", "clusters", "scattered"]))
    xy = points(shape, turbines + substations, np.random.default_rng(draw(st.integers(0, 999))))
    rules = {
        "max_feeders": draw(st.sampled_from([None, 1, 2, 4])),
        "min_feeders": draw(st.sampled_from([None, None, 1])),
        "substation_mw": draw(st.sampled_from([None, None, 45])),
        "detours": draw(st.booleans()),
        "clearance_m": draw(st.sampled_from([0, 50])),
        "topology": draw(st.sampled_from(["branched", "strings"])),
        "curtailment": draw(st.booleans()),
    }
    return gk.make_study(
        xy[:turbines],
        xy[turbines:],
        objective=draw(st.sampled_from(["life-cycle", "investment", "length"])),
        configuration="buried",
        cables=CABLES,
        depth=30,
        voltage_kv=33,
        generators={"wind": wind(7)},
        scenarios=[{"weight": 1, "wind_speed": v, "wind_direction": 15 * v} for v in (6, 9, 14)],
        economics=ECONOMICS,
        rules=rules,
    )


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(farms())
def test_search_and_proof_agree_on_any_farm(study):
    try:
        result = gk.plan(study, method="search", iterations=100_000)
    except gk.NoLayoutError as refusal:
        assert ("no layout can exist: " in str(refusal)) == refusal.proven
        if "default routes" in str(refusal) or refusal.proven:
            return
        # The search cannot prove that there is none; the solver must settle it.
        bounds, value = proof_of(study, gap=0.01, seconds=20)
        assert math.isfinite(value) or max(bounds) == math.inf or study.rules.detours
        return
    checked = gk.evaluate(study, result)
    assert (checked.violations, checked.value) == ([], pytest.approx(result.value))
    # Told of the layout but not of its true price, the proof must still stay below it.
    tree = judged_layout(study, priced_farm(study), result.layout).tree
    bounds, _ = proof_of(study, Best(tree, 1.5 * result.value), gap=0.01, seconds=0.3)
    assert max(bounds, default=0) <= result.value * (1 + 1e-9)
