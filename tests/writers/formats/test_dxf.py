import hashlib
from dataclasses import replace

import ezdxf
import pyogrio
import pytest
import shapely

import graphkit as gk

ODD = "<b>Ø$x^$</b>"


def test_gdal_reads_the_drawing(make_result, tmp_path):
    site = {
        "boundary": shapely.box(499_000, 5_699_000, 503_000, 5_703_000),
        "exclusions": shapely.box(501_000, 5_701_000, 501_500, 5_701_500),
    }
    path = tmp_path / "farm.DXF"
    assert make_result(**site).save(path) == [path]
    layers = dict(list(pyogrio.read_dataframe(path).groupby("Layer")))
    assert sorted(layers["cables _thin $"].length) == [1000, 2000]
    assert list(layers["cables @thick"].length) == [1000]
    assert layers["turbines"].geometry.x.tolist() == [501_000, 502_000, 500_000]
    assert layers["substations"].geometry.y.tolist() == [5_700_000]
    assert layers["turbine names"].Text.tolist() == ["007", "=1+1", ODD]
    assert (*layers["boundary"].length, *layers["exclusions"].length) == (16_000, 2000)
    assert layers["notes"].Text.item().endswith("Metres, EPSG:32631")


def test_names_that_mean_something_to_cad_do_no_harm(make_result, tmp_path):
    result = make_result(("50%%d", "a\nb\\U+0041", "風車", "OSS"))
    for cable, name in zip(result.layout.edges.values(), ("a/b", "A:B", "a*b"), strict=True):
        cable["type"] = name
    result.save(tmp_path / "farm.dxf")
    drawing = ezdxf.readfile(tmp_path / "farm.dxf")
    assert (drawing.audit().has_errors, drawing.units) == (False, ezdxf.units.M)
    space = drawing.modelspace()
    assert len({line.dxf.layer.lower() for line in space.query("LWPOLYLINE")}) == 3
    names = [text.dxf.text for text in space.query('TEXT[layer=="turbine names"]')]
    assert list(map(ezdxf.decode_dxf_unicode, names)) == ["50%%%%%%d", "a b\\U+0041", "風車"]


def test_the_study_s_own_drawing_is_not_replaced(make_result, tmp_path):
    (tmp_path / "site.dxf").write_bytes(b"turbines")
    result = replace(
        make_result(), input_hashes={"site.dxf": hashlib.sha256(b"turbines").hexdigest()}
    )
    with pytest.raises(gk.InputError, match="the study reads this file"):
        result.save(tmp_path / "site.dxf")
    assert (tmp_path / "site.dxf").read_bytes() == b"turbines"
