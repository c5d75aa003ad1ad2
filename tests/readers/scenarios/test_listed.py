import subprocess
import sys

import pandas as pd
import pytest

import graphkit as gk
from graphkit.model.scenarios import Scenarios
from graphkit.readers.scenarios.from_python import make_scenarios

HEADER = "weight,wind_speed,wind_direction"
EXPECTED = {
    "weight": [0.25, 0.75],
    "wind_speed": [9.26, 18.52],
    "wind_direction": [270, 22.5],
    "tidal_speed": [0, 0],
    "pv_fraction": [1, 1],
}


def assert_expected(scenarios):
    for name, values in EXPECTED.items():
        assert scenarios.columns()[name] == pytest.approx(values)


@pytest.mark.parametrize(
    "lines",
    [
        (HEADER, "1,9.26,270", "3,18.52,22.5"),
        ("Site A", "", "Probability (%);Wind speed;Wind dir", "25;9,26;-90", "75;18,52;22,5"),
        ("Frequency,Wind Speed (knots),Wind Direction", "25%,18,W", "75%,36,nne"),
        ("weight,wind_speed_cm_s,wind_direction_deg", "1,926,270", "3,1852,22.5"),
        ("weight,WS (100 m) [m s⁻¹],WD (rad)", "1,9.26,4.71238898", "3,18.52,0.39269908"),
    ],
)
def test_tables_as_people_save_them(saved_table, lines):
    assert_expected(make_scenarios(saved_table(*lines, encoding="utf-16")))


def test_rows_columns_and_frames_from_python():
    frame = pd.DataFrame({name: EXPECTED[name] for name in HEADER.split(",")})
    for table in (frame, frame.to_dict("records"), frame.to_dict("list")):
        assert_expected(make_scenarios(table))


def test_a_table_needs_the_columns_of_the_rotors_present(saved_table, generators):
    path = saved_table(HEADER, "1,9,270")
    assert len(make_scenarios(path, generators={"wind": generators.wind})) == 1
    with pytest.raises(gk.InputError, match="tidal rotor, but there is no column 'tidal_speed'"):
        make_scenarios(path, generators=generators)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ((HEADER, "1,9,0", "-1,9,0"), "input.csv, row 3, column 'weight': -1 is negative"),
        ((HEADER, "0,9,0"), "every 'weight' is 0"),
        ((HEADER, "1,-9,0"), "row 2, column 'wind_speed': -9 is negative"),
        ((HEADER, "1,9,400"), "400 is not a direction"),
        ((HEADER, "1,NaN,0"), "'NaN' is not a number"),
        (("weight,tidal_speed,tidal_direction", "1,154,0"), "too fast .* another unit"),
        (("weight,wind_speed (Bft),wind_direction", "1,5,0"), "'Bft' is not a unit of speed"),
        ((HEADER + ",pv_fraction", "1,9,0,80"), "80 is not a fraction"),
        ((HEADER + ",pv_fractoin", "1,9,0,0.5"), "meant to be pv_fraction"),
        (("wieght,wind_speed,wind_direction", "1,9,0"), "Is 'wieght' meant"),
    ],
)
def test_bad_tables_are_refused_by_place(saved_table, lines, message):
    with pytest.raises(gk.InputError, match=message):
        make_scenarios(saved_table(*lines))


def test_a_day_profile_splits_each_scenario(saved_table):
    path = saved_table(HEADER + ",PV (%)", "1,9,0,100", "3,12,0,50")
    scenarios = make_scenarios(path, pv_profile=[0, 0.8, 0, 0])
    assert scenarios.weight * 16 == pytest.approx([3, 1, 9, 3])
    assert scenarios.pv_fraction == pytest.approx([0, 0.8, 0, 0.4])
    assert scenarios.wind_speed.tolist() == [9, 9, 12, 12]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"table": "a.csv", "rated": True}, "only one of"),
        ({"table": "a.csv", "bins": 6}, "bins has no effect"),
        ({"wind": "a.csv"}, "say what the file holds"),
        ({"wind": {"rose": "a.csv", "series": "b.csv"}}, "exactly one of"),
        ({"wind": {"rose": "a.csv", "timezone": "UTC"}}, "timezone has no effect"),
        ({"wind": {"series": "a.csv"}, "coupling": "synchronised"}, "a series for both"),
        ({"wind": {"series": "a.csv"}, "split": "flood-ebb"}, "needs coupling: synchronised"),
        ({"table": {"weight": [1] * 5001}, "pv_profile": [0, 1]}, "10,002 is over the limit"),
    ],
)
def test_recipes_that_cannot_be_followed(keys, message):
    with pytest.raises(gk.InputError, match=message):
        make_scenarios(**keys)


def test_scenarios_made_directly_are_checked():
    assert Scenarios([1, 3], 5, 0, 0, 0, 1).weight.tolist() == [0.25, 0.75]
    with pytest.raises(gk.InputError, match="wind_speed needs one number for each weight"):
        Scenarios([1, 3], [5, 6, 7], 0, 0, 0, 1)
    with pytest.raises(gk.InputError, match=r"wind_speed\[1\] cannot be -1"):
        Scenarios([1, 3], [5, -1], 0, 0, 0, 1)


def test_the_namespace_is_there_after_a_plain_import_and_loads_nothing():
    script = "import sys, graphkit as gk; print(gk.scenarios.__all__, 'numpy' in sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "rank_match" in printed
    assert printed.split()[-1] == "False"
    assert all(getattr(gk.scenarios, name).__doc__ for name in gk.scenarios.__all__)
