"""DXF drawings, OpenStreetMap extracts and ORBIT's layout table."""

import math
import struct

import pytest

import graphkit as gk


def drawing(*entities, blocks=""):
    sections = {"HEADER": "", "TABLES": "", "BLOCKS": blocks, "ENTITIES": " ".join(entities)}
    codes = " ".join(f"0 SECTION 2 {name} {body} 0 ENDSEC" for name, body in sections.items())
    return "\n".join(f"{codes} 0 EOF".split()) + "\n"


def polyline(layer, *points, closed=0):
    vertices = " ".join(f"10 {x} 20 {y}" for x, y in points)
    return f"0 LWPOLYLINE 8 {layer} 90 {len(points)} 70 {closed} {vertices}"


def positions(study):
    return {n: (round(d["x"], 1), round(d["y"], 1)) for n, d in study.graph.nodes(data=True)}


SYMBOL = "0 BLOCK 8 0 2 WTG 10 0 20 0 0 CIRCLE 8 0 10 0 20 30 40 9 0 ENDBLK"
SYMBOLS = {
    "points": "0 POINT 8 WTG 10 0 20 {y} 0 TEXT 8 Labels 10 40 20 {y} 40 9 1 {name}",
    "circles": "0 CIRCLE 8 WTG 10 0 20 {y} 40 90 0 CIRCLE 8 WTG 10 0 20 {y} 40 5 "
    "0 TEXT 8 WTG 10 40 20 {y} 40 9 1 {name}",
    "blocks": "0 INSERT 8 WTG 66 1 2 WTG 10 0 20 {y} 0 ATTRIB 8 WTG 10 9 20 9 40 9 1 {name} 2 ID "
    "0 SEQEND",
}


@pytest.mark.parametrize("symbol", SYMBOLS.values(), ids=SYMBOLS)
def test_a_drawing_marks_turbines_in_any_usual_way(load, symbol):
    marks = [symbol.format(y=y, name=name) for y, name in ((900, "A1"), (1800, "A2"))]
    text = drawing(*marks, "0 POINT 8 WTG 67 1 10 5 20 5", blocks=SYMBOL)
    study = load({"site.turbines": "site.dxf"}, site_dxf=text)
    assert positions(study) == {"A1": (0, 900), "A2": (0, 1800), "OSS1": (0, 0)}


def test_a_drawing_holds_a_whole_site_on_its_layers(load, folder):
    text = drawing(
        "0 POINT 8 TURBINES-1 10 0 20 900 0 POINT 8 TURBINES-2 10 0 20 1800",
        "0 POINT 8 Substation 10 0 20 0",
        polyline("Reefs", (500, 0), (600, 0), (600, 100), closed=1),
        polyline("Cables", (0, 0), (0, 900), (0, 1800)),
    )
    keys = dict.fromkeys(("site.turbines", "site.substations", "site.exclusions"), "site.dxf")
    with pytest.raises(gk.InputError, match="Choose among TURBINES-1, TURBINES-2, Substation, Re"):
        load(keys, site_dxf=text)
    study = load(keys | {"site.exclusions": {"file": "site.dxf", "layer": "reefs"}})
    assert positions(study) == {"T1": (0, 900), "T2": (0, 1800), "OSS1": (0, 0)}
    assert study.site.exclusions.area == 5000
    assert gk.evaluate(study, folder / "site.dxf").value == pytest.approx(180_000)


def test_a_drawing_may_have_spaces_at_the_ends_of_its_lines(load):
    text = drawing("0 POINT 8 0 10 0 20 700").replace("\n", "  \n")
    assert positions(load({"site.turbines": "t.dxf"}, t_dxf=text))["T1"] == (0, 700)


def test_gdal_takes_a_drawing_for_nothing_else(load):
    comment = "999\n<OGRVRTDataSource><SrcDataSource>turbines.csv</SrcDataSource>\n"
    study = load({"site.turbines": "t.dxf"}, t_dxf=comment + drawing("0 POINT 8 0 10 0 20 700"))
    assert positions(study)["T1"] == (0, 700)


WIND = {"power": "generator", "generator:source": "wind", "name": "Some farm"}
NODES = {
    1: (56.01, 7, WIND | {"ref": "A1"}),
    2: (56.02, 7, WIND),
    3: (56.03, 7, WIND),
    4: (56.04, 7, WIND | {"generator:source": "diesel"}),
    5: (56.05, 7, {"man_made": "mast"}),
    6: (55.9999, 6.9999, {}),
    7: (55.9999, 7.0001, {}),
    8: (56.0002, 7, {}),
    9: (56, 7.3, {}),
}
WAYS = {
    20: ([6, 7, 8, 6], {"power": "substation", "name": "Hub", "substation": "generation"}),
    21: ([8, 1, 2, 3], {"power": "cable"}),
    22: ([7, 9], {"power": "cable"}),
}


def as_xml():
    """With the ways first, as Overpass sends them, and a turbine deleted in an editor."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    ways = [
        f'<way id="{way}">' + "".join(f'<nd ref="{n}"/>' for n in nodes) + f"{tagged(tags)}</way>"
        for way, (nodes, tags) in WAYS.items()
    ]
    nodes = [
        f'<node id="{node}" lat="{lat}" lon="{lon}">{tagged(tags)}</node>'
        for node, (lat, lon, tags) in NODES.items()
    ]
    deleted = f'<node id="-1" action="delete" lat="56.1" lon="7">{tagged(WIND)}</node>'
    return f'<osm version="0.6">{"".join(ways + nodes)}{deleted}</osm>'.encode()


def as_pbf():
    def varint(n):
        return bytes([n]) if n < 128 else bytes([n & 127 | 128]) + varint(n >> 7)

    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        return varint(number << 3 | 2) + varint(len(value)) + value

    def signed(n):
        return 2 * n if n >= 0 else -2 * n - 1

    def blob(kind, content):
        body = field(1, content)
        header = field(1, kind) + field(3, len(body))
        return struct.pack(">I", len(header)) + header + body

    every = [item[-1] for item in (*NODES.values(), *WAYS.values())]
    words = ["", *{word for tags in every for pair in tags.items() for word in pair}]

    def tagged(tags):
        packed = (b"".join(varint(words.index(w)) for w in part) for part in (tags, tags.values()))
        return b"".join(map(field, (2, 3), packed)) if tags else b""

    nodes = ways = b""
    for node, (lat, lon, tags) in NODES.items():
        place = field(8, signed(round(lat * 1e7))) + field(9, signed(round(lon * 1e7)))
        nodes += field(1, field(1, signed(node)) + tagged(tags) + place)
    for way, (refs, tags) in WAYS.items():
        steps = b"".join(varint(signed(b - a)) for a, b in zip([0, *refs], refs, strict=False))
        ways += field(3, field(1, way) + tagged(tags) + field(8, steps))
    table = field(1, b"".join(field(1, word.encode()) for word in words))
    data = table + field(2, nodes) + field(2, ways)
    return blob(b"OSMHeader", field(4, b"OsmSchema-V0.6")) + blob(b"OSMData", data)


@pytest.mark.parametrize(("name", "content"), [("a.osm", as_xml), ("a.osm.pbf", as_pbf)])
def test_openstreetmap_gives_nodes_and_cables_by_their_power_tags(load, folder, name, content):
    (folder / name).write_bytes(content())
    keys = {"site.crs": None, "site.turbines": name, "site.substations": None}
    study = load(keys)
    assert (study.turbines, study.substations) == (["A1", "node/2", "node/3"], ["Hub"])
    checked = gk.evaluate(study, folder / name)
    assert set(checked.layout.edges) == {("node/3", "node/2"), ("node/2", "A1"), ("A1", "Hub")}
    assert checked.layout.size("length_km") == pytest.approx(3 * 1.1132, rel=0.001)
    with pytest.raises(gk.InputError, match="Choose among generator, substation, cable"):
        load(keys | {"site.exclusions": name})


ORBIT = """id,substation_id,name,longitude,latitude,string,order,cable_length,bury_speed
hub,hub,The hub,0,0,,,,
b,hub,Second,0,{two},0,1,0,0
a,hub,First,0,{one},0,0,0,0
c,hub,Third,{one},0,1,0,0,0
"""


@pytest.mark.parametrize(("crs", "one", "km"), [(None, 0.01, 3.328), ("local", 1.5, 4.5)])
def test_an_orbit_table_is_both_nodes_and_a_layout(load, folder, crs, one, km):
    text = ORBIT.format(one=one, two=2 * one)
    study = load({"site.crs": crs, "site.substations": None}, turbines_csv=text)
    assert (study.turbines, study.substations, study.warnings) == (["b", "a", "c"], ["hub"], [])
    layout = gk.evaluate(study, folder / "turbines.csv").layout
    assert set(layout.edges) == {("b", "a"), ("a", "hub"), ("c", "hub")}
    assert math.isclose(layout.size("length_km"), km, rel_tol=0.001)
    (folder / "twice.csv").write_text(text.replace(",0,1,0,0\n", ",0,0,0,0\n", 1))
    with pytest.raises(gk.InputError, match="row 4: a has no place of its own"):
        gk.evaluate(study, folder / "twice.csv")
