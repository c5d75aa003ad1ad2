"""A user's own constraints and cost terms."""

import highspy
import networkx as nx
import pytest

import graphkit as gk
from tests.farms import proof_of, small_farm, valid_layouts


def three_feeders(model, candidates):
    model.add_constraints(
        (model.variables["built"] * candidates.is_feeder).sum() == 3, name="three"
    )


def dear_feeders(model, candidates):
    return 50_000 * model.variables["built"] * candidates.is_feeder


def thick_only(model, _):
    model.add_constraints(model.variables["typed"].sel(cable_type="thin") == 0, name="thick_only")


def feeders(verdict):
    return (verdict.tree.parent == len(verdict.tree.parent)).sum()


def farm(**keys):
    return small_farm(4, turbines=4, ratings_mw=(5,), **keys)


def test_a_constraint_binds_and_no_layout_from_the_search_slips_past_it():
    study = farm()
    layouts = valid_layouts(study)
    assert feeders(layouts[0]) != 3
    free = gk.plan(study, method="search", iterations=50_000)
    study.blocks.append(three_feeders)
    assert gk.evaluate(study, free).violations == [
        "the layout does not satisfy the block three_feeders"
    ]
    result = gk.plan(study, method="search", gap=0)
    optimum = next(layout.value for layout in layouts if feeders(layout) == 3)
    assert result.layout.in_degree("OSS1") == 3
    assert (result.value, result.bound) == pytest.approx((optimum, optimum), rel=1e-7)


def test_a_cost_term_enters_value_and_bound():
    study = farm()
    optimum = min(layout.value + 50_000 * feeders(layout) for layout in valid_layouts(study))
    study.blocks.append(dear_feeders)
    bounds, value = proof_of(study)
    assert (value, max(bounds)) == pytest.approx((optimum, optimum), rel=1e-7)
    star = nx.DiGraph((turbine, "OSS1") for turbine in study.turbines)
    assert gk.evaluate(study, star).costs["custom"] == pytest.approx(200_000)


def test_a_block_on_cable_types_matches_a_study_without_that_type():
    study, without = farm(), farm()
    del without.cables[0]
    study.blocks.append(thick_only)
    assert proof_of(study)[1] == pytest.approx(valid_layouts(without)[0].value, rel=1e-8)


def test_a_block_beside_a_binding_substation_limit_still_closes_the_gap():
    study = farm(rules={"curtailment": True, "substation_mw": 14})
    optimum = next(layout.value for layout in valid_layouts(study) if feeders(layout) == 3)
    study.blocks.append(three_feeders)
    result = gk.plan(study, gap=0.02)
    assert result.status == "optimal"
    assert result.bound <= optimum * (1 + 1e-9) and optimum <= result.value * (1 + 1e-9)


def test_a_faulty_block_is_named():
    study = farm()
    study.blocks.append(lambda model, _: model.variables["bilt"])
    with pytest.raises(gk.InputError, match=r"block <lambda> failed.*bilt"):
        gk.plan(study)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_the_exported_model_has_the_true_optimum(tmp_path, suffix):
    study = farm(objective="investment")
    optimum = next(layout.value for layout in valid_layouts(study) if feeders(layout) == 3)
    study.blocks.append(three_feeders)
    gk.build_model(study).to_file(tmp_path / f"farm.{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"farm.{suffix}"))
    highs.resetGlobalScheduler(True)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum)
