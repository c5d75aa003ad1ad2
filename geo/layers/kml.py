"""KML placemarks, read here rather than by GDAL so that no link is ever followed."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely

from geo.crs import WGS84
from geo.errors import GeoError
from geo.layers.layer import Layer, shape_array
from geo.tables.cells import pick_part
from geo.tables.table import table_of


def read_kml(text: str, name: str, folder: str | None, usual: str) -> Layer:
    """The placemarks in `folder`, else those in the folder called `usual`, else all of them."""
    if "<!ENTITY" in text:
        raise GeoError(f"{name}: XML entities are not read. Export the layer again as plain KML.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise GeoError(f"{name}: this is not well-formed KML ({error}). Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    folders = {
        (element.findtext("name") or "").strip(): element
        for element in root.iter()
        if element.tag in ("Folder", "Document")
    }
    if folder is not None or usual in map(str.casefold, folders):
        root = folders[pick_part(list(folders), folder, usual, name, "layer")]
    shapes, records = [], []
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        try:
            parts = list(_parts(placemark))
        except (ValueError, RecursionError, shapely.errors.ShapelyError) as error:
            raise GeoError(
                f"{name}, placemark {number}: the coordinates are malformed ({error})."
            ) from None
        shapes.append(parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts))
        record = {field.get("name", ""): field.text for field in placemark.iter("SimpleData")}
        record |= {
            field.get("name", ""): field.findtext("value") for field in placemark.iter("Data")
        }
        if label := placemark.findtext("name"):
            record = {key: record[key] for key in record if key.casefold() != "name"}
            record["name"] = label
        records.append(record)
    if not shapes:
        raise GeoError(
            f"{name}: there are no placemarks, and network links are never followed. "
            "Save the features themselves in the file."
        )
    return Layer(table_of(name, records, "placemark"), shape_array(shapes), WGS84)


def _parts(parent: Element) -> Iterator[shapely.Geometry]:
    for element in parent:
        if element.tag == "MultiGeometry":
            yield from _parts(element)
        elif element.tag == "Point":
            yield from map(shapely.Point, _points(element.find("coordinates")))
        elif element.tag in ("LineString", "LinearRing"):
            yield shapely.LineString(_points(element.find("coordinates")))
        elif element.tag == "Polygon":
            holes = element.findall("innerBoundaryIs/LinearRing/coordinates")
            shell = element.find("outerBoundaryIs/LinearRing/coordinates")
            yield shapely.Polygon(_points(shell), [_points(hole) for hole in holes])


def _points(coordinates: Element | None) -> list[tuple[float, float]]:
    text = "" if coordinates is None else coordinates.text or ""
    tuples = (item.split(",") for item in re.sub(r"\s*,\s*", ",", text).split())
    return [(float(lon), float(lat)) for lon, lat, *_ in tuples]
