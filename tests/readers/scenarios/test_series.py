import numpy as np
import pandas as pd
import pytest

import graphkit as gk
from graphkit.readers.scenarios.from_python import make_marginal, read_series
from tests.paths import SHARED

NOAA = SHARED / "data" / "noaa-currents-s08010.csv"
UTC_TIMES = ["2024-07-13T12:00:00", "2024-07-13T13:30:00"]


def times_of(series):
    return series.time.astype(str).tolist()


@pytest.mark.parametrize(
    ("header", "first", "second", "options"),
    [
        ("time", "2024-07-13 12:00", "2024-07-13 13:30", {}),
        ("time", "2024-07-13T12:00:00.000Z", "2024-07-13T15:30:00+02:00", {}),
        ("Timestamp", "13/07/2024 12:00", "13/07/2024 13:30", {}),
        ("Date Time", "7/13/24 12:00 PM", "7/13/24 1:30 PM", {}),
        ("time", "13-Jul-2024 12:00 GMT", "13-Jul-2024 13:30 GMT", {}),
        ("Time (UTC-8)", "2024/07/13 04:00", "2024/07/13 05:30", {}),
        ("time", "13.07.2024 13:00", "13.07.2024 14:30", {"timezone": "Europe/London"}),
        ("time", "2024-07-13 17:30", "2024-07-13 19:00", {"timezone": "UTC+5:30"}),
        ("time", "202407131200", "202407131330", {}),
        ("time", "1720872000", "1720877400", {}),
        ("time", "45486.5", "45486.5625", {}),
        ("Date,Time", "2024-07-13,12:00", "2024-07-13,13:30", {}),
        ("year,month,day,hour,minute", "2024,7,13,12,0", "2024,7,13,13,30", {}),
        ("time", "2024 195 12h00", "2024 195 13h30", {"time_format": "%Y %j %Hh%M"}),
        ("when", "2024-07-13 12:00", "2024-07-13 13:30", {"columns": {"time": "when"}}),
    ],
)
def test_times_as_loggers_write_them(saved_table, header, first, second, options):
    path = saved_table(f"{header},speed,direction", f"{first},1,10", f"{second},2,20")
    assert times_of(read_series("tidal", path, **options)) == UTC_TIMES


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_comes_twice_is_kept_twice(saved_table, order):
    clock = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [f"2024-10-27 {time},{speed},0" for speed, time in enumerate(clock)]
    path = saved_table("time,speed,direction", *rows[::order])
    series = read_series("wind", path, timezone="Europe/London")
    assert series.speed.tolist() == [0, 1, 2, 3, 4, 5]
    assert np.diff(series.time).astype(int).tolist() == [1800] * 5


def test_missing_readings_and_repeats_are_left_out_but_calms_stay(saved_table):
    readings = ["99,10", ",10", "-999,10", "50,999", "NaN,10", "0,", "150,360"]
    rows = [f"2024-01-01 0{hour}:00,{reading}" for hour, reading in enumerate(readings)]
    series = read_series("tidal", saved_table("time,Speed (cm/s),Dir (true)", *rows, rows[0]))
    assert series.speed == pytest.approx([0.99, 0, 1.5])
    assert series.direction.tolist() == [10, 0, 0]


def test_components_point_downstream_and_frames_keep_their_index():
    index = pd.DatetimeIndex(["2024-07-13 14:00", "2024-07-13 15:30"], tz="Europe/Oslo")
    frame = pd.DataFrame({"u": [3, 0], "v": [0, -2]}, index)
    assert read_series("tidal", frame).direction.tolist() == [90, 180]
    wind = read_series("wind", frame, unit="knots")
    assert wind.direction.tolist() == [270, 0]
    assert wind.speed == pytest.approx([1.543333, 1.028889])
    assert times_of(wind) == UTC_TIMES


def test_readings_count_by_the_time_they_stand_for():
    # Ten hours at 1 m/s read every minute, a month's gap, and ten hours at 3 m/s read hourly.
    minutes = np.r_[np.arange(601), 43_200 + 60 * np.arange(11)]
    time = np.datetime64("2024-01-01T00:00") + minutes
    record = {"time": time, "speed": np.where(minutes > 600, 3, 1), "direction": 0 * minutes}
    tidal = make_marginal("tidal", series=record)
    assert tidal.weight == pytest.approx([0.5, 0.5])
    assert tidal.speed == pytest.approx([1, 3])


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        (("01/02/2024 00:00", "01/02/2024 01:00"), {}, "row 2.*day or the month first"),
        (("2024-01-01 00:00", "2024-02-30 00:00"), {}, "row 3.*cannot read '2024-02-30'"),
        (("2024-01-01 00:00", "2024-01-01 25:00"), {}, "row 3.*cannot read"),
        (("2024-01-01 00:00", ""), {}, "row 3.*cannot read"),
        (("2024-01-01 00:00 CST", "2024-01-01 01:00 CST"), {}, "'CST' can mean several"),
        (("2024-01-01", "2024-01-01"), {}, "one row for each time"),
        (("2024-01-01", "2024-01-02"), {"timezone": "Orkney"}, "no timezone 'Orkney'"),
        (("2024-01-01", "2024-01-02"), {"time_format": "%d"}, "does not fit time_format"),
        (("2024-01-01", "2024-01-02"), {"unit": "knots"}, "disagrees with unit"),
    ],
)
def test_doubtful_records_are_refused(saved_table, times, options, message):
    path = saved_table("time,speed (m/s),direction", *(f"{time},1,0" for time in times))
    with pytest.raises(gk.InputError, match=message):
        read_series("tidal", path, **options)


@pytest.mark.skipif(not NOAA.exists(), reason="needs the shared data")
def test_a_real_current_record():
    raw = pd.read_csv(NOAA, parse_dates=[0], index_col=0)
    hourly = raw["Speed (cm/s)"].resample("h").mean() / 100
    tidal = make_marginal("tidal", series=NOAA, bins=12)
    assert len(tidal) == 12
    assert tidal.weight @ tidal.speed == pytest.approx(hourly.mean(), rel=0.02)
