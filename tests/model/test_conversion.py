"""A script gives the parts of a study in the study file's own forms."""

import pickle

import networkx as nx
import pytest

import graphkit as gk

CHAIN = nx.DiGraph([("T2", "T1"), ("T1", "OSS1")])


@pytest.fixture
def study():
    return gk.make_study(
        [(0, 1000), (0, 2000)],
        [(0, 0)],
        objective="investment",
        configuration="buried",
        cables=[{"name": "large", "capacity_mw": 30, "cost_per_km": 300}],
        generators={"pv": {"rated_mw": 10}},
    )


@pytest.mark.parametrize(
    "again", [lambda s: s, gk.Study.copy, lambda s: pickle.loads(pickle.dumps(s))]
)
def test_dicts_count_at_the_next_evaluation(study, again):
    study = again(study)
    study.cables.append({"name": "small", "capacity_mw": 6, "cost_per_km": 1})
    study.cables[-1].cost_per_km = 100
    assert gk.evaluate(study, CHAIN).value == pytest.approx(300 + 300)
    study.turbine_models["half"] = {"pv": {"rated_mw": 5}}
    study.graph.nodes["T2"]["model"] = "half"
    assert gk.evaluate(study, CHAIN).value == pytest.approx(300 + 100)
    study.generators = {"pv": {"rated_mw": 1}}
    study.configurations[0] = {"kind": "buried", "margin": 1.5}
    assert gk.evaluate(study, CHAIN).value == pytest.approx(1.5 * (100 + 100))
    study.rules = {"max_incoming": 0}
    assert not gk.evaluate(study, CHAIN).valid


def test_every_way_into_a_list_or_mapping_converts(study):
    study.configurations = "lazy-wave"
    study.configurations += ["buried"]
    study.configurations.insert(0, "fully-suspended")
    assert [laid.margin for laid in study.configurations] == [1.5, 1.05, 1.0]
    study.turbine_models = {"a": {"pv": {"rated_mw": 1}}}
    study.turbine_models |= {"b": {"pv": {"rated_mw": 2}}}
    study.turbine_models.update(c={"pv": {"rated_mw": 3}})
    study.turbine_models.setdefault("d", {"pv": {"rated_mw": 4}})
    assert [units.nameplate_mw for units in study.turbine_models.values()] == [1, 2, 3, 4]


def test_a_borrowed_generator_is_edited_apart(study):
    study.turbine_models["big"] = {"pv": study.generators.pv}
    study.turbine_models["big"].pv.rated_mw = 20
    assert study.generators.nameplate_mw == 10


def test_a_study_made_from_the_parts_of_another_has_its_own(study):
    study.turbine_models["a"] = {"pv": {"rated_mw": 1}}
    parts = {key: getattr(study, key) for key in ("cables", "generators", "turbine_models")}
    other = gk.make_study([(0, 900)], [(0, 0)], objective="length", configuration="buried", **parts)
    other.cables[0].capacity_mw, other.turbine_models["a"].pv.rated_mw = 1, 2
    assert (study.cables[0].capacity_mw, study.turbine_models["a"].pv.rated_mw) == (30, 1)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda s: s.cables.append({"name": "x", "capacity": 5}), "Did you mean 'capacity_mw'"),
        (lambda s: setattr(s, "cables", "cables.csv"), "give a list"),
        (lambda s: setattr(s, "configurations", "burried"), "Did you mean 'buried'"),
        (lambda s: setattr(s, "economics", {"discount_rate": 8}), "write 0.08"),
        (lambda s: setattr(s.rules, "max_feeder", 3), "Did you mean 'max_feeders'"),
        (lambda s: setattr(s.rules, "max_feeders", -1), "max_feeders: -1 is not allowed"),
        (lambda s: setattr(s.generators, "pv", None), "needs a generator"),
    ],
)
def test_a_bad_value_is_named_and_not_kept(study, edit, message):
    with pytest.raises(gk.InputError, match=message):
        edit(study)
    assert gk.evaluate(study, CHAIN).value == pytest.approx(600)


def test_a_misspelt_part_is_named(study):
    with pytest.raises(AttributeError, match="Did you mean 'configurations'"):
        study.configuration = "buried"


def test_unknown_losses_are_left_out_of_the_energy():
    study = gk.make_study(
        [(0, 1000)],
        [(0, 0)],
        objective="length",
        configuration="buried",
        voltage_kv=10,
        cables=[{"name": "a", "capacity_mw": 30}],
        generators={"pv": {"rated_mw": 10}},
        scenarios="rated",
    )
    layout = nx.DiGraph([("T1", "OSS1")])
    energy = gk.evaluate(study, layout).energy
    assert energy["delivered_mwh"] == 87_600
    assert energy.keys().isdisjoint({"cable_loss_mwh", "outage_mwh"})
    study.cables[0].resistance_ohm_km = 0.1  # (10 MW / 10 kV)^2 * 0.1 ohm = 0.1 MW
    assert gk.evaluate(study, layout).energy["cable_loss_mwh"] == pytest.approx(876)
