"""Whatever a container holds is read, or named."""

import io
import json
import warnings
import zipfile

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import graphkit as gk


def point(name, lat):
    shape = f"<Point><coordinates>3,{lat}</coordinates></Point>"
    return f"<Placemark><name>{name}</name>{shape}</Placemark>"


def zone(lon):
    ring = f"{lon},52 {lon + 0.01},52 {lon},52.01 {lon},52"
    return f"<Placemark><LineString><coordinates>{ring}</coordinates></LineString></Placemark>"


def folder_of(name, *content):
    return f"<Folder><name>{name}</name>{''.join(content)}</Folder>"


def link(target, name=""):
    return f"<NetworkLink><name>{name}</name><Link><href>{target}</href></Link></NetworkLink>"


def kml(*content):
    return f"<kml><Document>{''.join(content)}</Document></kml>"


def zipped(*members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive, warnings.catch_warnings(action="ignore"):
        for name, content in members:
            archive.writestr(name, content)
    return buffer.getvalue()


@pytest.fixture
def study_of(tmp_path):
    def made(key, content, **options):
        path = tmp_path / "input"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        site = {"turbines": [("A", 3, 52.01)], "substations": [("S", 3, 52)], "crs": 4326}
        return gk.make_study(
            site=site | {key: {"file": path, **options}},
            objective="length",
            configuration="buried",
            cables=[{"max_turbines": 9}],
        )

    return made


@pytest.fixture
def shapefile(tmp_path):
    def members(path, name):
        frame = gpd.GeoDataFrame({"name": [name]}, geometry=[shapely.Point(3, 52.02)], crs=4326)
        frame.to_file(tmp_path / "made.shp")
        return [(path + part.suffix, part.read_bytes()) for part in tmp_path.glob("made.*")]

    return members


EAST, WEST = kml(zone(3.02)), kml(zone(2.96))


@pytest.mark.parametrize(
    "members",
    [
        [("a.kml", EAST), ("more/b.KML", WEST)],
        [("doc.kml", EAST), ("doc.kml", WEST)],
        [("doc.kml", kml(zone(3.02), link("x/b%20c.kml"))), ("x/b c.kml", WEST)],
        [("a.kml", kml(zone(3.02), link("b.kml"))), ("b.kml", kml(zone(2.96), link("a.kml")))],
        [("doc.kml", kml(zone(3.02), link("in.kmz"))), ("in.kmz", zipped(("doc.kml", WEST)))],
    ],
    ids=["two", "one name", "link", "cycle", "nested"],
)
def test_every_kml_in_an_archive_is_read(study_of, members):
    study = study_of("exclusions", zipped(*members))
    assert len(study.site.exclusions.geoms) == 2
    assert study.warnings == []


def test_a_link_inside_the_archive_is_a_folder(study_of):
    members = {
        "doc.kml": kml(link("a.kml", "Turbines"), link("b.kml", "Substations")),
        "a.kml": kml(point("A", 52.01), point("B", 52.02)),
        "b.kml": kml(point("P", 52.03)),
    }
    study = study_of("turbines", zipped(*members.items()))
    assert (study.turbines, study.warnings) == (["A", "B"], [])


def test_a_link_out_of_the_file_is_named(study_of):
    (warning,) = study_of("exclusions", kml(zone(3.02), link("reefs.kml"))).warnings
    assert "the link to reefs.kml is not followed" in warning


PHASES = kml(
    folder_of("North", folder_of("Turbines", point("N", 52.02))),
    folder_of("South", folder_of("turbines", point("S1", 52.01))),
    folder_of("Masts", point("M", 52.03)),
)


def test_folders_of_one_name_are_all_read_or_chosen_by_path(study_of):
    study = study_of("turbines", PHASES)
    assert study.turbines == ["N", "S1"]
    assert "and not Masts" in study.warnings[0]
    study = study_of("turbines", PHASES, layer="South/Turbines")
    assert (study.turbines, study.warnings) == (["S1"], [])
    with pytest.raises(gk.InputError, match="among North/Turbines, South/turbines, Masts"):
        study_of("turbines", PHASES, layer="WTG")


def test_a_prefix_need_not_be_declared(study_of):
    text = f'<kml xsi:schemaLocation="a b"><gx:Tour/>{point("B", 52.01)}</kml>'
    assert study_of("turbines", text).turbines == ["B"]


def test_a_zone_without_a_shape_is_named(study_of):
    text = kml(zone(3.02), "<Placemark><gx:Track/></Placemark>")
    assert "placemark 2: it has no shape" in study_of("exclusions", text).warnings[0]


def test_shapefiles_of_one_name_are_chosen_by_path(study_of, shapefile):
    archive = zipped(*shapefile("old/wtg", "O"), *shapefile("new/wtg", "N"))
    with pytest.raises(gk.InputError, match=r"among old/wtg\.shp, new/wtg\.shp"):
        study_of("turbines", archive)
    assert study_of("turbines", archive, layer="old/wtg.shp").turbines == ["O"]
    with pytest.raises(gk.InputError, match=r"two different files called wtg\.dbf"):
        study_of("turbines", zipped(*shapefile("wtg", "O"), *shapefile("wtg", "N")))


def test_layers_of_different_formats_are_offered(study_of, shapefile):
    feature = {"type": "Feature", "geometry": shapely.Point(3, 52.01).__geo_interface__}
    archive = zipped(
        *shapefile("a", "A"),
        ("b.kml", kml(point("B", 52.01))),
        ("c.geojson", json.dumps(feature | {"properties": {"name": "C"}})),
    )
    with pytest.raises(gk.InputError, match="Choose among b, a, c"):
        study_of("turbines", archive)
    assert [study_of("turbines", archive, layer=n).turbines[0] for n in "abc"] == ["A", "B", "C"]


def test_a_copy_in_another_format_needs_no_choice(study_of, shapefile):
    study = study_of("turbines", zipped(*shapefile("a", "A"), ("a.kml", kml(point("A", 52.02)))))
    assert (study.turbines, study.warnings) == (["A"], [])


def test_the_other_layers_of_a_geopackage_are_named(study_of, tmp_path):
    frame = gpd.GeoDataFrame(geometry=[shapely.box(3.02, 52, 3.03, 52.01)], crs=4326)
    for name in ("exclusions", "reefs", "boundary"):
        frame.to_file(tmp_path / "site.gpkg", layer=name)
    (warning,) = study_of("exclusions", (tmp_path / "site.gpkg").read_bytes()).warnings
    assert "and not reefs. Choose" in warning


def test_the_other_fitting_sheets_of_a_workbook_are_named(study_of, tmp_path):
    with pd.ExcelWriter(tmp_path / "site.xlsx") as book:
        for name in ("Turbines", "Phase 2", "Substations"):
            pd.DataFrame({"lon": [3], "lat": [52.01]}).to_excel(book, sheet_name=name, index=False)
    (warning,) = study_of("turbines", (tmp_path / "site.xlsx").read_bytes()).warnings
    assert "and not Phase 2. Choose with {file: NAME, sheet: NAME}" in warning
