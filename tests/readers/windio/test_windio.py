import math
from importlib.util import find_spec
from pathlib import Path

import pytest
import shapely

import graphkit as gk
from graphkit.readers.study.from_file import input_files
from tests.paths import SHARED

IEA_740 = SHARED / "data" / "iea-740"

TURBINE = """
rotor_diameter: 200
performance:
  rated_power: 1.0e7
  power_curve: {power_wind_speeds: [4, 11, 25], power_values: [0, 1.0e7, 1.0e7]}
  Ct_curve: {Ct_wind_speeds: [4, 25], Ct_values: [0.8, 0.1]}
"""
SITE = """
boundaries: {circle: {center: {x: 0, y: 0}, radius: 2000}}
exclusions: {polygons: [{x: [500, 600, 600], y: [0, 0, 100]}]}
bathymetry:
  coordinates: {x: [-3000, 3000, 0], y: [-3000, -3000, 6000]}
  depth: [10, 10, 100]
energy_resource:
  wind_resource:
    wind_direction: [0, 180]
    wind_speed: [6, 12]
    sector_probability: {data: [0.25, 0.75], dims: [wind_direction]}
    probability: {data: [[1, 0.2], [0, 0.8]], dims: [wind_speed, wind_direction]}
"""
FARM_1 = """
layouts: {initial_layout: {coordinates: {x: [0, 0], y: [1000, 2000]}}}
turbines: !include turbine.yaml
electrical_substations: {coordinates: {x: [0], y: [0]}}
electrical_collection_array:
  edges: [[0, -1, 1], [0, 1, 0]]
  cables: {cable_type: [0, 1], cross_section: [95, 240], turbines_supplied: [1, 2]}
"""
FARM_2 = """
layouts:
  - coordinates: {x: [0, 0], y: [1000, 2000]}
    turbine_identifiers: [T1, T2]
    turbine_types: [0, 0]
turbine_types: {0: !include turbine.yaml}
electrical_substations:
  - electrical_substation: {coordinates: {x: [0], y: [0]}, capacity: 50}
electrical_collection_array:
  edges: [[0, 2, 1], [1, 0, 0]]
  cables: {cable_type: [0, 1], cross_section: [95, 240], capacity: [1, 2], cost: [200, 300]}
"""


@pytest.fixture
def plant(tmp_path):
    def write(farm):
        parts = tmp_path / "parts"
        parts.mkdir(exist_ok=True)
        for name, text in {"turbine": TURBINE, "site": SITE, "farm": farm}.items():
            (parts / f"{name}.yaml").write_text(text)
        path = tmp_path / "system.yaml"
        path.write_text("site: !include parts/site.yaml\nwind_farm: !include parts/farm.yaml\n")
        return path

    return write


@pytest.mark.parametrize("farm", [FARM_1, FARM_2], ids=["1.x", "2.x"])
def test_a_bare_plant_is_a_study_and_a_layout(plant, farm):
    study = gk.load_study(path := plant(farm))
    rotor = study.generators_of("T2").wind
    assert (rotor.rated_mw, rotor.rotor_radius_m, rotor.power_curve[1]) == (10, 100, (11, 10))
    assert study.site.boundary.area == pytest.approx(math.pi * 2000**2, rel=1e-3)
    assert study.site.exclusions.area == 5000
    mean_speed = 0.25 * 6 + 0.75 * (0.2 * 6 + 0.8 * 12)
    assert study.scenarios.weight @ study.scenarios.wind_speed == pytest.approx(
        mean_speed, rel=0.01
    )
    checked = gk.evaluate(study, path)
    assert checked.violations == []
    assert checked.value == pytest.approx((2 * math.hypot(1000, 10) + 40 + 2 * 50 + 60) / 1000)
    assert checked.layout.edges["T1", "OSS1"]["type"] == "1"


def test_a_bathymetry_may_be_a_grid_with_dims(plant, tmp_path):
    path = plant(FARM_1)
    (tmp_path / "parts" / "site.yaml").write_text(
        "bathymetry: {x: [0, 100], y: [0, 4000], depth: {dims: [y, x], data: [[10, 9], [50, 9]]}}"
    )
    assert gk.load_study(path).site.seabed.depths_m([(0, 1000)]) == pytest.approx([20])


def test_a_study_adds_to_a_plant_and_replaces_parts(plant, tmp_path):
    plant(FARM_2)
    path = tmp_path / "study.yaml"
    path.write_text(
        "windio: system.yaml\nobjective: investment\nsite: {depth: 0, exclusions: null}\n"
        "turbine_models: {0: {wind: {wake_expansion: 0.04}}}\n"
        "connections: {existing: [[T1, OSS1, 1]]}\n"
    )
    study = gk.load_study(path, {"cables.0.cost_per_km": 250_000})
    assert study.site.exclusions is None
    assert study.generators_of("T1").wind.wake_expansion == 0.04
    assert study.graph.nodes["OSS1"]["substation_mw"] == 50
    assert [cable.cost_per_km for cable in study.cables] == [250_000, 300_000]
    assert gk.evaluate(study, tmp_path / "system.yaml").value == 250_000
    assert len(input_files(path)) == len(study.input_hashes) == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("y: [1000, 2000]", "y: [1000]", r"farm\.yaml, line 2, .*\.y: expected 2 numbers, not 1"),
        ("electrical_", "other_", "the plant has no substation and no cable types"),
        ("[0, 1, 0]", "[0, 5, 0]", r"edges\[2\]: 5 is none of the plant's"),
        ("layouts", "layout", "there is no layout"),
    ],
)
def test_a_plant_that_lacks_something_says_what(plant, old, new, message):
    path = plant(FARM_1.replace(old, new))
    with pytest.raises(gk.InputError, match=message):
        gk.evaluate(gk.load_study(path), path)


@pytest.mark.skipif(not find_spec("windIO"), reason="windIO is not installed")
@pytest.mark.parametrize(
    ("name", "turbines"),
    [
        ("IEA37_case_study_1_2_wind_energy_system", 16),
        ("IEA37_case_study_3_wind_energy_system", 25),
        ("flow_example_timeseries", 25),
        ("flow_example_weibull_pdf", 25),
    ],
)
def test_the_examples_of_the_windio_package(name, turbines):
    examples = Path(find_spec("windIO").origin).parent / "examples" / "plant"
    study = gk.make_study(
        windio=examples / "wind_energy_system" / f"{name}.yaml",
        substations=[(300, 300)],
        cables=[{"max_turbines": 8}],
    )
    assert len(study.turbines) == turbines
    assert 8 < study.scenarios.weight @ study.scenarios.wind_speed < 11


@pytest.mark.skipif(not IEA_740.is_dir(), reason="the IEA 740 files are not here")
@pytest.mark.parametrize(("name", "plan_km"), [("Regular", 139.48), ("Irregular", 134.90)])
def test_iea_740_measures_as_published(name, plan_km):
    path = IEA_740 / f"ROWP_{name}_System.yaml"
    # The published cables are straight, and a few of them cut a corner of the boundary.
    study = gk.load_study(path, {"site.crs": "EPSG:25831", "site.boundary": None})
    assert "exactly 70 m" in study.warnings[0]
    upright = {"file": "Bathymetry.nc", "flip_y": True, "no_data": 70}
    study = gk.load_study(path, {"site.boundary": None, "site.depth": upright})
    assert study.warnings == []
    checked = gk.evaluate(study, path)
    routes = [shapely.LineString(route) for *_, route in checked.layout.edges(data="route")]
    depths_m = [depth_m for _, depth_m in checked.layout.nodes(data="depth_m")]
    assert checked.violations == []
    assert shapely.length(routes).sum() / 1000 == pytest.approx(plan_km, abs=0.005)
    assert 18 < min(depths_m) < 25 and 38 < max(depths_m) < 42
