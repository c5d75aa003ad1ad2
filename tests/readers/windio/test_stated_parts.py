"""What a plant states about its parts: farms, coordinate systems and the wind's dimensions."""

import math

import pytest
import yaml
from pyproj import Transformer

import graphkit as gk

EAST, NORTH = 450_000, 6_100_000
TO_DEGREES = Transformer.from_crs(32632, 4326, always_xy=True)


def at(*offsets, crs=None):
    x, y = zip(*((EAST + dx, NORTH + dy) for dx, dy in offsets), strict=True)
    x, y = TO_DEGREES.transform(x, y) if crs == "EPSG:4326" else (x, y)
    return {"x": list(x), "y": list(y)} | ({"crs": crs} if crs else {})


def farm(name="west", dx=0, rated_mw=8, crs=None, substation_crs=None):
    performance = {"rated_power": rated_mw * 1e6, "rated_wind_speed": 11}
    performance |= {"cutin_wind_speed": 3, "cutout_wind_speed": 25}
    performance["Ct_curve"] = {"Ct_wind_speeds": [3, 25], "Ct_values": [0.7, 0.2]}
    return {
        "name": name,
        "layouts": {"coordinates": at((dx, 1000), (dx, 2000), crs=crs)},
        "turbines": {"hub_height": 100, "rotor_diameter": 160, "performance": performance},
        "electrical_substations": [{"coordinates": at((dx, 0), crs=substation_crs)}],
        "electrical_collection_array": {
            "edges": [[0, -1, 0], [1, 0, 0]],
            "cables": {"cable_type": ["c"], "turbines_supplied": [2]},
        },
    }


@pytest.fixture
def plant(tmp_path):
    def write(farms=None, **site):
        content = {"site": site, "wind_farm": farms or farm()}
        (tmp_path / "plant.yaml").write_text(yaml.safe_dump(content))
        return tmp_path / "plant.yaml"

    return write


def test_a_list_of_farms_is_read_whole_or_one_is_chosen(plant):
    path = plant([farm(), farm("east", 5000, rated_mw=12)])
    study = gk.load_study(path)
    assert [study.generators_of(node).nameplate_mw for node in study.turbines] == [8, 8, 12, 12]
    assert gk.evaluate(study, path).value == pytest.approx(4)
    study = gk.make_study(windio={"file": path, "farm": "east"})
    assert (study.turbines, study.generators.nameplate_mw) == (["T1", "T2"], 12)
    assert gk.evaluate(study, path).value == pytest.approx(2)
    with pytest.raises(gk.InputError, match="Choose among west, east"):
        gk.make_study(windio={"file": path, "farm": "north"})


def test_farms_may_use_the_same_ids(plant):
    farms = [farm(), farm("east", 5000)]
    for each in farms:
        each["layouts"]["turbine_identifiers"] = ["A", "B"]
    assert gk.load_study(plant(farms)).turbines == ["west/A", "west/B", "east/A", "east/B"]


def test_further_layouts_are_named(plant):
    one = farm()
    one["layouts"] = [one["layouts"], farm(dx=900)["layouts"]]
    assert "only the first of the layouts 0, 1" in gk.load_study(plant(one)).warnings[0]


def test_each_part_may_have_its_own_crs(plant):
    degrees = "EPSG:4326"
    corners = (-3000, -3000), (3000, -3000), (0, 6000)
    path = plant(
        farm(crs="EPSG:32632", substation_crs=degrees),
        boundaries={"circle": {"center": at((0, 0), crs=degrees), "radius": 2500}},
        exclusions={"polygons": [at((500, 0), (600, 0), (600, 100), crs=degrees)]},
        bathymetry={"coordinates": at(*corners, crs=degrees), "depth": [10, 10, 100]},
    )
    study = gk.load_study(path)
    assert study.graph.nodes["OSS1"]["y"] == pytest.approx(NORTH, abs=0.001)
    assert study.site.boundary.area == pytest.approx(math.pi * 2500**2, rel=0.002)
    assert study.site.exclusions.area == pytest.approx(5000)
    assert study.site.seabed.depths_m([(EAST, NORTH)]) == pytest.approx([40])
    assert gk.evaluate(study, path).violations == []


def test_a_crs_on_any_one_part_is_the_plants(plant):
    assert gk.load_study(plant(farm(substation_crs="EPSG:25832"))).site.crs == "EPSG:25832"


@pytest.fixture
def wind(plant):
    """The mean speed and the share from the west."""

    def read(**resource):
        path = plant(energy_resource={"wind_resource": resource})
        full = gk.load_study(path, {"scenarios.samples": 4000}).scenarios.full_wind
        west = full.weight[abs(full.direction - 270) < 45].sum()
        return pytest.approx((full.weight @ full.speed, west), abs=0.01)

    return read


@pytest.mark.parametrize(
    ("rows", "sectors", "mean"),
    [
        ([[0.5, 0.5], [0.5, 0.5]], [0.2, 0.8], 10),
        ([[0.4, 0.4], [0.4, 0.4]], [0.2, 0.8], 8),
        ([[40, 40], [40, 40]], [20, 80], 8),
        ([[0.1, 0.1], [0.4, 0.4]], [0.2, 0.8], 10),
        ([[0.08, 0.08], [0.32, 0.32]], None, 8),
        ([[1, 1], [4, 4]], None, 10),
    ],
    ids=["whole", "part", "percent", "joint", "joint part", "counts"],
)
def test_sector_probability_holds_and_unlisted_speeds_yield_nothing(wind, rows, sectors, mean):
    resource = {"probability": {"data": rows, "dims": ["wind_direction", "wind_speed"]}}
    if sectors:
        resource["sector_probability"] = {"data": sectors, "dims": ["wind_direction"]}
    assert wind(wind_direction=[90, 270], wind_speed=[5, 15], **resource) == (mean, 0.8)


def test_numeric_dims_are_told_by_their_length_or_refused(wind):
    def series(count):
        return {
            "time": list(range(count)),
            "height": [20, 100],
            "wind_speed": {"data": [[4, 9]] * count, "dims": [count, 2]},
            "wind_direction": {"data": [[90, 270]] * count, "dims": [count, 2]},
        }

    assert wind(**series(4)) == (9, 1)
    with pytest.raises(gk.InputError, match=r"dims: it is not clear .* one of time, height"):
        wind(**series(2))
    table = {"data": [[0.1, 0.3], [0, 0.3], [0, 0.3]], "dims": [3, 2]}
    assert wind(wind_direction=[90, 270], wind_speed=[5, 10, 15], probability=table) == (9.5, 0.9)


def test_a_resource_may_state_its_units(wind):
    speeds = {"data": [36, 36], "dims": ["time"], "units": "km/h"}
    directions = {"data": [1.57, 4.71], "dims": ["time"], "attrs": {"units": "radians"}}
    assert wind(time=[0, 1], wind_speed=speeds, wind_direction=directions) == (10, 0.5)
