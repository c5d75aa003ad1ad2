"""The file is read with pandas' defaults, as ORBIT reads it."""

import pandas as pd
import pytest

import graphkit as gk

NAMES = ("near", "far", "lone", "OSS")


def table_of(result, folder):
    (path,) = result.save(folder / "farm.orbit.csv")
    return pd.read_csv(path)


def test_strings_and_their_turbines_count_from_zero(make_result, tmp_path):
    table = table_of(make_result(NAMES, origin=(500_000, 0)), tmp_path)
    assert ",".join(table) == (
        "id,substation_id,name,longitude,latitude,string,order,cable_length,bury_speed"
    )
    assert table.iloc[0, :5].tolist() == ["OSS", "OSS", "OSS", 3, 0]  # zone 31's origin
    assert table.iloc[0, 5:].isna().all()
    assert table.iloc[1:, [0, 1, 5, 6, 7, 8]].to_numpy().tolist() == [
        ["lone", "OSS", 0, 0, 2, 0],
        ["near", "OSS", 1, 0, 1, 0],
        ["far", "OSS", 1, 1, 1, 0],
    ]
    assert table.longitude[2] == pytest.approx(3 + 1000 / 0.9996 / 111_319.5, abs=1e-7)


def test_a_local_farm_is_in_km_and_nothing_lies_at_zero(make_result, tmp_path):
    table = table_of(make_result(NAMES, origin=(0, 0), crs="local"), tmp_path)
    assert table.longitude.tolist() == pytest.approx([0, 0, 1, 2], abs=1e-6)
    assert table.latitude.tolist() == [0, 2, 0, 0]
    assert table.longitude.all()


def test_a_numbered_substation_is_still_found(make_result, tmp_path):
    table = table_of(make_result(("A", "B", "C", 0)), tmp_path)
    assert table.name[table.id == table.substation_id].tolist() == ["0"]


def test_a_branched_layout_is_refused(make_result, tmp_path):
    result = make_result(NAMES)
    result.layout.add_edge("lone", "near", **result.layout.edges["lone", "OSS"])
    result.layout.remove_edge("lone", "OSS")
    with pytest.raises(gk.InputError, match=r"branches at near\. Set rules\.topology to strings"):
        result.save(tmp_path / "farm.orbit.csv")
    assert not any(tmp_path.iterdir())
