"""What OpenStreetMap tags as `power`, from XML or PBF, through GDAL."""

import io
import json
import re
import shutil
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from geo.crs import WGS84
from geo.errors import GeoError
from geo.layers.choice import Reading
from geo.layers.layer import Layer, shape_array
from geo.layers.ogr import SNIFFED_BYTES, features_in
from geo.tables.cells import pick_part
from geo.tables.table import table_of

Tags = dict[str, str]

_USUAL = {
    "turbines": ("generator", "substation"),
    "substations": ("substation",),
    "boundary": ("plant",),
    "cables": ("cable", "line", "minor_line"),
}
_KINDS = {"generator": "turbine", "substation": "substation"}
_ROTOR_SOURCES = re.compile("wind|tidal|wave")
_ELEMENTS = ("node", "way", "relation")
# Editors give new objects negative ids, which GDAL's own index refuses.
_OPTIONS = {"USE_CUSTOM_INDEXING": "NO"}
_PAIR = re.compile(r'("(?:[^"\\]|\\.)*")=>("(?:[^"\\]|\\.)*")')


def is_pbf(start: bytes) -> bool:
    """True if a file that starts with these bytes is OpenStreetMap's binary form."""
    return start.startswith(b"\0\0") and start[4:15] == b"\n\tOSMHeader"


def read_osm(path: Path, text: str | None, how: Reading) -> Layer:
    """The objects whose `power` is the layer asked for, else the usual ones. PBF has no `text`."""
    with TemporaryDirectory() as folder:
        copy = Path(folder, "layer.pbf" if text is None else "layer.osm")
        if text is None:
            shutil.copyfile(path, copy)
        else:
            copy.write_text(_in_order(text, str(path)), encoding="utf-8")
        found = list(_power_objects(copy, str(path)))
    values = list(dict.fromkeys(tags["power"] for _, tags in found))
    if not values:
        raise GeoError(f"{path}: nothing in it has a power tag. Export an area with the farm.")
    wanted = _USUAL.get(how.part or how.usual, ())
    if not set(wanted) & set(values):
        wanted = (pick_part(values, how.part or how.usual, "", str(path), "layer"),)
    found = [(shape, tags) for shape, tags in found if tags["power"] in wanted]
    labels = [tags.get("ref") or tags.get("name") for _, tags in found]
    counts = Counter(labels)
    records = [
        {"id": label if label and counts[label] == 1 else tags["osm_id"], "osm_id": tags["osm_id"]}
        | {"kind": _KINDS.get(tags["power"], "")}
        for label, (_, tags) in zip(labels, found, strict=True)
    ]
    shapes = [_as_meant(shape, tags, how.as_points) for shape, tags in found]
    return Layer(table_of(str(path), records, "object"), shape_array(shapes), WGS84)


def _power_objects(copy: Path, name: str) -> Iterator[tuple[shapely.Geometry, Tags]]:
    for layer in ("points", "lines", "multipolygons"):
        shapes, records, _ = features_in(
            copy, layer, name, where="""other_tags LIKE '%"power"=>%'""", **_OPTIONS
        )
        for shape, record in zip(shapes, records, strict=True):
            pairs = _PAIR.findall(record["other_tags"])
            tags = {json.loads(key): json.loads(value, strict=False) for key, value in pairs}
            tags |= {key: record[key] for key in ("name", "ref") if record.get(key)}
            is_way = layer == "lines" or record.get("osm_way_id")
            element = "node" if layer == "points" else "way" if is_way else "relation"
            tags["osm_id"] = f"{element}/{record.get('osm_way_id') or record['osm_id']}"
            is_rotor = _ROTOR_SOURCES.search(tags.get("generator:source", "wind"))
            if "power" in tags and (is_rotor or tags["power"] != "generator"):
                yield shape, tags


def _as_meant(shape: shapely.Geometry, tags: Tags, as_point: bool) -> shapely.Geometry:
    """GDAL leaves a closed way a line, unless another tag makes it an area."""
    is_ring = shape.geom_type == "LineString" and shape.is_closed and len(shape.coords) > 3
    if is_ring and tags["power"] not in _USUAL["cables"]:
        shape = shapely.Polygon(shape.coords)
    return shape.centroid if as_point else shape


def _in_order(text: str, name: str) -> str:
    """The XML as GDAL needs it. It loses a way that comes before its nodes, as from Overpass."""
    if "<!ENTITY" in text:
        raise GeoError(f"{name}: XML entities are not read. Export the area again.")
    found: dict[str, dict[str | None, str]] = {tag: {} for tag in _ELEMENTS}
    try:
        for _, element in ElementTree.iterparse(io.StringIO(text.lstrip())):
            if element.tag in _ELEMENTS:
                is_deleted = element.get("action") == "delete" or element.get("visible") == "false"
                for each in () if is_deleted else _spelled_out(element):
                    # A node may come twice, once without its tags.
                    if len(each) or each.get("id") not in found[each.tag]:
                        found[each.tag][each.get("id")] = ElementTree.tostring(each, "unicode")
                element.clear()
    except ElementTree.ParseError as error:
        raise GeoError(f"{name}: this is not well-formed XML ({error}). Export it again.") from None
    body = "\n".join(item for tag in _ELEMENTS for item in found[tag].values())
    return f'<?xml version="1.0"?>\n<osm version="0.6">{" " * SNIFFED_BYTES}{body}</osm>'


def _spelled_out(element: Element) -> Iterator[Element]:
    """Overpass may write a way's points inside it, or only its centre."""
    for point in element.iterfind("nd[@lat]"):
        yield Element("node", point.attrib, id=point.get("ref", ""))
    if (centre := element.find("center")) is not None:
        node = Element("node", centre.attrib, id=f"-{element.get('id')}")
        node.extend(element.findall("tag"))
        yield node
    else:
        yield element
