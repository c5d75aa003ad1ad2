"""Wind files as other programs write them, and directions that are not what they seem."""

import numpy as np
import pytest

import graphkit as gk


@pytest.fixture
def full(tmp_path):
    """The wind in a file, before it is binned."""

    def read(kind, text, **options):
        (tmp_path / "wind.txt").write_text(text, encoding="utf-8")
        source = {kind: tmp_path / "wind.txt"}
        return gk.scenarios.make_marginal("wind", bins=1, samples=4000, **source, **options).full

    return read


def summary(wind, centre=270):
    """The mean speed, and the share within 45° of `centre`."""
    near = np.abs((wind.direction - centre + 180) % 360 - 180) < 45
    return pytest.approx((wind.weight @ wind.speed, wind.weight[near].sum()), abs=0.01)


# 30% of the time at 4 m/s and 70% at 12 m/s, and 40% from the west.
CELLS = {4: (10, 10, 5, 5), 12: (5, 10, 20, 35)}
LONG = "".join(f"{v},{90 * at},{f}\n" for v, row in CELLS.items() for at, f in enumerate(row))
ROSES = {
    "floris": ("ws,wd,freq_val\n" + LONG, {}),
    "columns": (
        "U,theta,p\n" + LONG,
        {"columns": {"speed": "U", "direction": "theta", "weight": "p"}},
    ),
    "speeds in rows": ("speed,0,90,180,270\n4,10,10,5,5\n12,5,10,20,35\n", {}),
    "empty corner": (",0,90,180,270\n4,10,10,5,5\n12,5,10,20,35\n", {}),
    "compass": ("Class;N;E;S;W;Total\n0-8;10;10;5;5;30\n8-16;5;10;20;35;70\n", {}),
    "ranges": ("Speed (km/h),315-45,45-135,135-225,225-315\n14.4,10,10,5,5\n43.2,5,10,20,35\n", {}),
    "limits": ("speed_from,speed_to,0°,90°,180°,270°\n0,8,10,10,5,5\n8,,5,10,20,35\n", {}),
    "wasp": ("Mast\n55 7 90\n4 1 0\n15 20 25 40\n8 667 500 200 125\n16 333 500 800 875\n", {}),
    "wasp scaled": ("\n55 7 90\n4 2.0 90.0\n20 25 40 15\n4 50 20 12.5 66.7\n8 50 80 87.5 33.3", {}),
    "wasp counts": ("Mast\n55\t7\t90\n4\t1\t0\t1\n8 10 10 5 5\n16 5 10 20 35\n", {}),
}


@pytest.mark.parametrize(("text", "options"), ROSES.values(), ids=ROSES)
def test_every_layout_of_a_rose_gives_the_same_wind(full, text, options):
    assert summary(full("rose", text, **options)) == (9.6, 0.4)


def test_a_damaged_wasp_file_names_the_line(full):
    with pytest.raises(gk.InputError, match="line 6: a WAsP table with these sectors has 5"):
        full("rose", ROSES["wasp"][0].replace(" 875", ""))
    with pytest.raises(gk.InputError, match="this WAsP file is a rose"):
        full("weibull", ROSES["wasp"][0])


def test_columns_wins_over_the_usual_names(full):
    text = "direction,weight,A,k,A_hub\n270,1,5,1,8\n"
    assert summary(full("weibull", text, columns={"scale": "A_hub"})) == (8, 1)
    text = "time,Y,M,D,H,speed,hub,dir\nx,2020,1,1,0,1,7,270\nx,2020,1,1,1,1,9,270\n"
    columns = {"year": "Y", "month": "M", "day": "D", "hour": "H", "speed": "hub"}
    assert summary(full("series", text, columns=columns)) == (8, 1)
    with pytest.raises(gk.InputError, match="a rose has no 'time'"):
        full("rose", text, columns={"time": "Y"})


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (
            "#YY  MM DD hh mm WDIR WSPD GST\n#yr  mo dy hr mn degT m/s  m/s\n"
            "2021 02 01 03 50  MM   MM  MM\n2021 02 01 02 50  99  8.0  MM\n"
            "2021 02 01 01 50 999 99.0 9.0\n2021 02 01 00 50 270  6.0 7.0\n",
            "2021-02-01T00:50",
        ),
        ("YY MM DD hh WD WSPD\n97 02 01 00 270 6.0\n97 02 01 01 99 8.0\n", "1997-02-01T00:00"),
    ],
)
def test_a_buoy_record_is_a_series_in_utc(tmp_path, text, first):
    (tmp_path / "buoy.txt").write_text(text)
    series = gk.scenarios.read_series("wind", tmp_path / "buoy.txt")
    assert (series.speed.tolist(), series.direction.tolist()) == ([6, 8], [270, 99])
    assert (series.time[0], series.zoned) == (np.datetime64(first), True)


def test_radians_are_recognised_with_a_warning(full, load):
    degrees = [238, 251, 257, 266, 270, 281, 299, 305, 20, 100]
    rows = [f"2020-01-01 {at:02}:00,8,{np.radians(d):.3f}" for at, d in enumerate(degrees)]
    with pytest.warns(UserWarning, match="look like radians, and were read as such"):
        assert summary(full("series", "\n".join(["time,speed,direction", *rows]))) == (8, 0.8)
    rose = "direction,speed,weight\n0,8,1\n1.57,8,1\n3.14,8,1\n4.71,8,7\n"
    study = load({"scenarios": {"wind": {"rose": "rose.csv"}}}, rose_csv=rose)
    assert summary(study.scenarios.full_wind) == (8, 0.7)
    assert "rose.csv, column 'direction': every direction is within 2π" in study.warnings[0]


def test_a_few_small_angles_stay_degrees(load):
    table = "weight,wind_speed,wind_direction{}\n1,8,0\n1,8,2.5\n1,8,5\n"
    study = load({"scenarios": "s.csv"}, s_csv=table.format(""))
    assert study.scenarios.wind_direction.tolist() == [0, 2.5, 5]
    assert "but were read as degrees" in study.warnings[0]
    assert load({"scenarios": "s.csv"}, s_csv=table.format(" (deg)")).warnings == []


@pytest.mark.parametrize(
    ("kind", "header", "row"),
    [
        ("rose", "direction,speed,weight", "{},8,1"),
        ("rose", "direction,4-8,8-12", "{},1,1"),
        ("weibull", "direction,weight,A,k", "{},1,8,1"),
    ],
)
def test_north_twice_counts_once(full, kind, header, row):
    text = "\n".join([header, *map(row.format, range(0, 361, 90))])
    with pytest.warns(UserWarning, match="both 0° and 360°, alike, and was counted once"):
        assert summary(full(kind, text), centre=0) == (8, 0.25)


def test_two_different_halves_of_north_are_added(full):
    with pytest.warns(UserWarning, match="the two were added up"):
        wind = full("rose", "direction,speed,weight\n0,8,1\n180,8,5\n360,8,4\n")
    assert summary(wind, centre=0) == (8, 0.5)


def test_a_listed_state_repeated_at_360_counts_once(load):
    table = "weight,wind_speed,wind_direction\n1,8,0\n3,8,180\n1,8,360\n"
    study = load({"scenarios": "s.csv"}, s_csv=table)
    assert study.scenarios.weight.tolist() == pytest.approx([0.25, 0.75])
    assert "counted once" in study.warnings[0]
