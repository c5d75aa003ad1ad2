"""A farm small enough to work out on paper, under names that would trip a careless writer.

OSS --1 km-- 007 --1 km-- =1+1        and a second feeder, OSS --2 km-- <b>Ø$x^$</b>
"""

import networkx as nx
import pytest

import graphkit as gk
from graphkit.model.assumptions import assumptions_of
from graphkit.model.generators import Generators

ROTOR = {
    "rated_mw": 10,
    "rotor_radius_m": 60,
    "cut_in": 0,
    "rated_speed": 10,
    "cut_out": 25,
    "thrust": 0,
    "wake_expansion": 0.05,
}
ECONOMICS = {
    "currency": "EUR",
    "discount_rate": 0,
    "lifetime_years": 10,
    "hours_per_year": 1000,
    "energy_price_per_mwh": 100,
    "thermal_cost_per_mwh": 100,
    "carbon_price_per_t": 0,
    "carbon_t_per_mwh": 0,
    "repair_hours": 0,
    "maintenance_factor": 0,
    "decommissioning_factor": 0,
    "vessel_day_rate": 0,
    "mobilisation": 0,
    "copper_price_per_t": 0,
    "plant_capex_per_mw": 1e6,
}
NAMES = ("007", "=1+1", "<b>Ø$x^$</b>", "OSS")


def small_study(names=NAMES, origin=(500_000, 5_700_000), crs="EPSG:32631", **changes):
    x, y = origin
    near, far, lone, substation = names
    cable = {"resistance_ohm_km": 0.1, "failures_per_km_year": 0, "copper_mm2": 100}
    keys = {
        "name": "</title><script>document.body.remove()</script>",
        "objective": "life-cycle",
        "crs": crs,
        "depth": 0,
        "configuration": "buried",
        "voltage_kv": 50,
        "cables": [
            {"name": "_thin $", "capacity_mw": 12, "cost_per_km": 100_000, **cable},
            {"name": "@thick", "capacity_mw": 25, "cost_per_km": 300_000, **cable},
        ],
        "generators": {"wind": ROTOR},
        # 10 MW half of the time, and 10 * (5 / 10)^3 = 1.25 MW otherwise
        "scenarios": [
            {"weight": 1, "wind_speed": 12, "wind_direction": 270},
            {"weight": 1, "wind_speed": 5, "wind_direction": 0},
        ],
        "economics": ECONOMICS,
    }
    turbines = {near: (x + 1000, y), far: (x + 2000, y), lone: (x, y + 2000)}
    return gk.make_study(turbines, {substation: (x, y)}, **keys | changes)


def small_result(names=NAMES, **changes):
    study = small_study(names, **changes)
    near, far, lone, substation = names
    checked = gk.evaluate(study, nx.DiGraph([(near, substation), (far, near), (lone, substation)]))
    assert checked.valid
    return gk.Result(
        name=study.name,
        objective=study.objective,
        crs=study.site.crs,
        status="feasible",
        value=checked.value,
        bound=0.98 * checked.value,
        bound_covers="all layouts of 6 candidate cables",
        layout=checked.layout,
        costs=checked.costs,
        energy=checked.energy,
        curtailed_mw=checked.curtailed_mw,
        baseline={"method": "esau-williams", "value": 1.25 * checked.value, "violations": []},
        progress=[
            {"time_s": 0.1, "value": 1.25 * checked.value, "bound": None},
            {"time_s": 0.9, "value": checked.value, "bound": 0.98 * checked.value},
        ],
        settings={"method": "auto", "seed": 0},
        assumptions=assumptions_of(study),
        warnings=["<img src=x onerror=document.body.remove()>"],
    )


@pytest.fixture(scope="session")
def make_study():
    return small_study


@pytest.fixture(scope="session")
def make_result():
    return small_result


@pytest.fixture(scope="session")
def saved(tmp_path_factory):
    """The folder of the small result. Tests leave it as it is."""
    folder = tmp_path_factory.mktemp("saved")
    small_result().save(folder)
    return folder


@pytest.fixture
def generators():
    wind = {"rated_mw": 10, "rotor_radius_m": 60, "cut_in": 3, "rated_speed": 11, "cut_out": 25}
    tidal = {"rated_mw": 2, "rotor_radius_m": 10, "cut_in": 0.7, "rated_speed": 3, "cut_out": 5}
    wake = {"thrust": 0.75, "wake_expansion": 0.05}
    return Generators(wind=wind | wake, tidal=tidal | wake, pv={"rated_mw": 1})


@pytest.fixture
def saved_table(tmp_path):
    def save(*lines, encoding="utf-8"):
        path = tmp_path / "input.csv"
        path.write_text("\n".join(lines), encoding=encoding)
        return path

    return save
