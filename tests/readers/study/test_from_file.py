import hashlib
import subprocess
import sys

import pytest
import yaml

import graphkit as gk
from graphkit.readers.study.from_file import input_files
from graphkit.readers.study.template import write_template
from graphkit.readers.yaml_file import read_yaml
from tests.paths import SHARED


@pytest.fixture
def parsed(tmp_path):
    def parse(text, encoding="utf-8"):
        (tmp_path / "a.yaml").write_text(text, encoding=encoding)
        return read_yaml(tmp_path / "a.yaml").data

    return parse


@pytest.fixture
def starter(tmp_path):
    return write_template(tmp_path / "new")


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("a: [2e6, 1_000, 8%, 1.5E+3, -3]", {"a": [2e6, 1000, 0.08, 1500, -3]}),
        ("a: 0,08\nb: 2,000,000\nc: 1,500", {"a": 0.08, "b": 2e6, "c": "1,500"}),
        (
            "name: 1.10\na: 007\nb: no\nc: 1:30",
            {"name": "1.10", "a": "007", "b": "no", "c": "1:30"},
        ),
        ("a:\n\tb:\t1\n  c: 2", {"a": {"b": 1, "c": 2}}),
        ('a: "data\\turbines.csv"', {"a": "data\\turbines.csv"}),
        (
            "a: &one {x: 1, y: 2}\nb: {<<: *one, y: 3}",
            {"a": {"x": 1, "y": 2}, "b": {"x": 1, "y": 3}},
        ),
        ("---\na:\u00a0\u201cb\u201d\n---\n", {"a": "b"}),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_yaml_as_people_write_it(parsed, text, data, encoding):
    assert parsed(text, encoding) == data


ALIASES = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice, first at line 1"),
        ("a: !!python/object/apply:builtins.print [1]", "line 1: the tag .* is not allowed"),
        ("a: " + "[" * 50 + "]" * 50, "nesting is limited to 40"),
        ("a: " + "[" * 100_000, "nesting"),
        (ALIASES, "more than 2,000,000 values"),
        ("a: &a [*a]", "define &a before"),
        ("a: !include a.yaml", "the includes form a cycle"),
        ("a: !include b.yaml", r"line 1: .*b\.yaml: there is no such file"),
        ("a: [1\nb: 2", "line 2: this is not valid YAML"),
    ],
    ids=lambda value: value[:20],
)
def test_unsafe_or_broken_yaml_is_refused(parsed, text, message):
    with pytest.raises(gk.InputError, match=message):
        parsed(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("max_feeders: 4 ", "max_feders: 4 ", r"line 34, rules\.max_feders: .* mean 'max_feeders'"),
        ("voltage_kv: 66", "max_span_m: 66", "belongs under configuration"),
        ("objective: life", "objectve: life", "^[^\n]*Did you mean 'objective'.$"),
        ("cut_out: 25", "cutout: 25", r"generators\.wind\.cutout: .* mean 'cut_out'"),
        ("  margin: 1.0", "  margn: 1.0", r"line 30, configuration\.margn: .* mean 'margin'"),
        ("buffer_m: 100", "bufer_m: 100", r"site\.exclusions\[1\]\.bufer_m: .* mean 'buffer_m'"),
        ("kind: buried", "kind: burried", "Did you mean 'buried'"),
        ("format: 1", "format: 2", "reads format 1, not 2"),
        ("rate: 6%", "rate: 8", r"discount_rate: 8 means 800%\. For 8%, write 0\.08"),
        ("mwh: 70", "mwh: -70", "energy_price_per_mwh: -70 is not allowed"),
        ("mwh: 70", "mwh: .nan", "energy_price_per_mwh: nan is not allowed"),
        ("mwh: 70", "mwh: 70 EUR", "'70 EUR' is not a number"),
        ("rated_mw: 12", "rated_mw: 12000", "kW"),
        ("cut_in: 3 ", "cut_in: 13 ", "cut_in .* must be below rated_speed"),
        ("voltage_kv: 66", "voltage_kv: 66000", "if it is in V, write 66"),
        ("margin: 1.0", "margin: 0.05", "For 5% more, write 1.05"),
        ("depth: 35", "depth: -35", "without a minus sign"),
        ("max_feeders: 4 ", "max_feeders: {OSS1: -1} ", r"^[^\n]*max_feeders\.OSS1: -1 [^\n]*$"),
        ("max_feeders: 4 ", "max_feeders: {OSS: 4} ", "no such substation. Did you mean 'OSS1'"),
        ("# min_feeders: 2", "min_feeders: 5", "at least 5 feeders but at most 4"),
        ("  mobilisation: 1_500_000\n", "", "life-cycle cost needs mobilisation"),
        ("voltage_kv: 66", "", "ampacity_a needs the voltage"),
        ("turbines: turbines.csv", "turbines: turbine.csv", "line 12, .*mean turbines.csv"),
        ("turbines: turbines.csv", "turbines: https://127.0.0.1/t.csv", "only local files"),
        ("depth: 35", "depth: /vsicurl/depth.tif", "only local files"),
    ],
)
def test_a_mistake_is_named_with_its_place_and_fix(starter, old, new, message):
    text = starter.read_text()
    assert old in text
    starter.write_text(text.replace(old, new, 1))
    with pytest.raises(gk.InputError, match=message):
        gk.load_study(starter)


def test_prices_are_needed_only_where_they_count(starter):
    without = {"economics.thermal_cost_per_mwh": None, "economics.accessory_transport": None}
    assert gk.load_study(starter, without).economics.accessory_transport is None
    with pytest.raises(gk.InputError, match="needs thermal_cost_per_mwh"):
        gk.load_study(starter, without | {"rules.curtailment": True})
    with pytest.raises(gk.InputError, match="needs accessory_transport"):
        gk.load_study(starter, without | {"configuration": ["buried", "Lazy wave"]})


def test_doubtful_values_are_flagged_by_name(starter):
    doubtful = {"economics.energy_price_per_mwh": 0.07, "cables.95 mm2.cost_per_km": 220}
    first, second = gk.load_study(starter, doubtful).warnings
    assert "cost_per_km of 95 mm2" in first
    assert "energy_price_per_mwh" in second and "per kWh" in second


def test_the_starter_loads_cleanly_and_overwrites_nothing(starter):
    study = gk.load_study(starter)
    assert (len(study.turbines), study.economics.discount_rate, study.warnings) == (12, 0.06, [])
    starter.write_text("mine")
    with pytest.raises(gk.InputError, match="nothing is overwritten"):
        write_template(starter.parent)
    assert starter.read_text() == "mine"


def test_overrides_reach_keys_short_forms_and_cells(load):
    study = load(
        {
            "rules.max_feeders": 3,
            "configuration.margin": 1.1,
            "site.substations.OSS1.x": 250,
            "site.substations.OSS1.max_feeders": 2,
            "site.turbines.T3": [900, 2100],
            "cables.large.cost_per_km": 170_000,
        }
    )
    nodes = study.graph.nodes
    assert (study.rules.max_feeders, study.configurations[0].margin) == (3, 1.1)
    assert nodes["OSS1"] == {"kind": "substation", "x": 250, "y": 0, "max_feeders": 2}
    assert (nodes["T3"]["x"], nodes["T3"]["y"]) == (900, 2100)
    assert [cable.cost_per_km for cable in study.cables] == [100_000, 170_000]


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("rules.max_feder", "override, rules.max_feder: .* mean 'max_feeders'"),
        ("site.substations.OSS2.x", "no 'OSS2' to override. Did you mean 'OSS1'"),
        ("site.substations.OSS1.z", "'z' cannot be overridden"),
        ("cables.small.cost", "Did you mean"),
    ],
)
def test_an_override_that_would_do_nothing_is_refused(load, key, message):
    with pytest.raises(gk.InputError, match=message):
        load({key: 1})


def test_inputs_are_listed_and_hashed_with_includes_and_windows_paths(folder):
    (folder / "data").mkdir()
    (folder / "turbines.csv").rename(folder / "data" / "turbines.csv")
    (folder / "rules.yaml").write_text("detours: no\n")
    path = folder / "study.yaml"
    text = path.read_text().replace("turbines.csv", '"data\\turbines.csv"')
    path.write_text(text + "rules: !include rules.yaml\neconomics:\n")
    study = gk.load_study(path)
    names = ["study.yaml", "rules.yaml", "data/turbines.csv", "substations.csv"]
    assert study.rules.detours is False
    assert input_files(path) == [folder / name for name in names]
    assert study.input_hashes == {
        name: hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in names
    }


def test_cable_columns_may_carry_their_units(load):
    table = "Type;Max turbines;Cost (EUR/m);Resistance (Ω/km);Maker\nA;4;220,5;0,25;Acme\n"
    study = load({"cables": "cables.csv"}, cables_csv=table)
    assert (study.cables[0].cost_per_km, study.cables[0].resistance_ohm_km) == (220_500, 0.25)
    assert study.warnings[0].endswith("the column 'Maker' is not used.")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,max_turbine,cost_per_km\nA,4,9e4", "Did you mean 'max_turbines'"),
        ("name,max_turbines,cost\nA,4,9e4", "unit of the column 'cost' is not clear"),
        ("name,max_turbines,cost_per_km\nA,4,-1", "row 2, column 'cost_per_km': -1.0 is not"),
        ("name,max_turbines,cost_per_km\nA,4,9e4\nA,5,9e4", "row 3, .* 'A' is a duplicate"),
        ("name,max_turbines\nA,4", "needs cost_per_km. Add it for A"),
        ("name,cost_per_km\nA,9e4", "A has no rating"),
        ("name,capacity_mw,cost_per_km\nA,40,9e4", "the turbines have no rating"),
        ("name,capacity_mw,cost_per_km\nA,40000,9e4", "kW"),
    ],
)
def test_a_bad_cable_table_is_refused(load, table, message):
    with pytest.raises(gk.InputError, match=message):
        load({"cables": "cables.csv"}, cables_csv=table)


def test_models_ties_and_limits_come_from_the_layers(load):
    study = load(
        {"turbine_models": {"7": {"pv": {"rated_mw": 7}}}, "generators.pv.rated_mw": 2},
        turbines_csv="id,x,y,Model,Substation\nT1,0,1000,7,B\nT2,0,2000,,\n",
        substations_csv="id,x,y,max_feeders,substation_mw\nA,0,0,2,\nB,900,0,,40\n",
    )
    assert [study.generators_of(turbine).nameplate_mw for turbine in study.turbines] == [7, 2]
    nodes = study.graph.nodes
    assert dict(nodes(data="substation")) == {"T1": "B", "T2": None, "A": None, "B": None}
    assert (nodes["A"]["max_feeders"], nodes["B"]["substation_mw"]) == (2, 40)


def test_connections_become_edge_attributes(load):
    study = load(
        {
            "connections.required": [["T2", "T3"]],
            "connections.forbidden": [{"from": "T3", "to": "OSS1"}],
            "connections.existing": "built.csv",
        },
        built_csv="From,To,Type\nT1,OSS1,large\n",
    )
    edges = study.graph.edges
    assert edges["T3", "T2"]["required"] and edges["T3", "OSS1"]["forbidden"]
    assert edges["T1", "OSS1"] == {"existing": True, "cable_type": "large", "length_km": 1}
    assert len(edges) == 6


def test_a_plain_study_loads_without_the_heavy_libraries(starter):
    script = (
        "import sys, graphkit; graphkit.load_study(sys.argv[1]);"
        "print([m for m in ('pandas', 'pyogrio', 'rasterio', 'xarray') if m in sys.modules])"
    )
    run = subprocess.run([sys.executable, "-c", script, starter], capture_output=True, text=True)
    assert run.stdout.strip() == "[]", run.stderr


@pytest.mark.skipif(not SHARED.is_dir(), reason="the reference studies are not here")
def test_reference_studies_load_without_warnings():
    paths = sorted(SHARED.glob("studies/l*/*.yaml"))
    assert paths
    for path in paths:
        study = gk.load_study(path)
        assert f"-{len(study.turbines)}" in path.stem
        assert study.warnings == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rotor_radius_m", "rotor_diameter_m", "half the diameter"),
        (
            "  wind: {weibull",
            "  tidal: {weibull",
            r"study.yaml, line \d+, scenarios: .* no wind flow",
        ),
    ],
)
def test_slips_in_the_starter_study_are_placed_and_explained(tmp_path, old, new, message):
    write_template(tmp_path)
    path = tmp_path / "study.yaml"
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(gk.InputError, match=message):
        gk.load_study(path)


def test_a_file_name_with_escaped_letters_is_no_windows_path(tmp_path):
    (tmp_path / "Rødsand 风.csv").write_text("id,x,y\nT1,0,900", "utf-8")
    site = {"crs": "local", "turbines": "Rødsand 风.csv", "substations": [[0, 0]]}
    keys = {"format": 1, "objective": "length", "site": site, "configuration": "buried"}
    text = yaml.safe_dump(keys | {"cables": [{"name": "any", "max_turbines": 2}]})
    assert "\\xF8" in text
    (tmp_path / "study.yaml").write_text(text)
    assert gk.load_study(tmp_path / "study.yaml").turbines == ["T1"]
