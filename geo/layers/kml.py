"""KML placemarks, read here rather than by GDAL so that no link ever leads out of the file."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from urllib.parse import unquote
from xml.etree.ElementTree import Element, SubElement, TreeBuilder
from xml.parsers import expat

import shapely

from geo.crs import WGS84
from geo.errors import GeoError
from geo.layers.choice import Reading
from geo.layers.layer import Layer, shape_array
from geo.tables.cells import part_key, pick_part
from geo.tables.table import table_of

_FOLDERS = ("Folder", "Document", "NetworkLink")


def read_kml(documents: Sequence[tuple[str, str]], name: str, how: Reading) -> Layer:
    """The placemarks in the folders asked for, else in those with the usual name, else all.

    `documents` are the path and the text of a KML file, or of each one in a KMZ.
    """
    root = _joined(documents, name)
    placemarks = list(_with_folders(root, "Placemark"))
    links = list(_with_folders(root, "NetworkLink"))
    names = {_label(element) for element in root.iter() if element.tag in _FOLDERS}
    wanted = how.part or (how.usual if how.usual in map(str.casefold, names) else "")
    steps = [part_key(step) for step in wanted.split("/")]

    def is_wanted(folders: tuple[str, ...]) -> bool:
        keys = [part_key(step) for folder in folders for step in folder.split("/")]
        return not wanted or any(keys[at : at + len(steps)] == steps for at in range(len(keys)))

    paths = list(dict.fromkeys("/".join(folders) for _, folders in placemarks if folders))
    chosen = [placemark for placemark, folders in placemarks if is_wanted(folders)]
    if how.part and placemarks and not chosen:
        pick_part(paths or [name], how.part, "", name, "layer")
    others = [
        "/".join(folders) or "no folder" for _, folders in placemarks if not is_wanted(folders)
    ]
    warnings = tuple(
        f"{name}: the link to {_target(link)[:100]} is not followed, so its features are missing. "
        "Save them in the file, or name that file too."
        for link, folders in links
        if is_wanted(folders) and not link.get("followed")
    )
    layer = _layer_of(chosen, name)
    return replace(layer, warnings=warnings, unread=how.unread(dict.fromkeys(others), ()))


def _parsed(text: str, name: str) -> Element:
    """Namespaces are not resolved, since exports often use a prefix without declaring it."""
    if "<!ENTITY" in text:
        raise GeoError(f"{name}: XML entities are not read. Export the layer again as plain KML.")
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, given: builder.start(tag.rpartition(":")[2], given)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(re.sub(r"^\s*<\?xml.*?\?>", "", text), True)
    except expat.ExpatError as error:
        raise GeoError(f"{name}: this is not well-formed KML ({error}). Export it again.") from None
    return builder.close()


def _joined(documents: Sequence[tuple[str, str]], name: str) -> Element:
    """One tree, with each document in a folder of its name, under the first link to it."""
    if len(documents) == 1:
        return _parsed(documents[0][1], name)
    root, folders, links = Element("kml"), {}, []
    for path, text in documents:
        folder = folders[path.casefold()] = SubElement(root, "Folder")
        SubElement(folder, "name").text = posixpath.splitext(path)[0]
        folder.append(_parsed(text, f"{name}, {path}"))
        links += [(posixpath.dirname(path), link) for link in folder.iter("NetworkLink")]
    for beside, link in links:
        target = unquote(_target(link)).replace("\\", "/")
        tried = (posixpath.normpath(posixpath.join(base, target)) for base in (beside, ""))
        for path in (path.casefold() for path in tried):
            for folder in (f for key, f in folders.items() if f"{key}/".startswith(f"{path}/")):
                link.set("followed", "yes")
                if folder in root and link not in folder.iter():
                    root.remove(folder)
                    link.append(folder)
    return root


def _label(element: Element) -> str:
    return (element.findtext("name") or "").strip()


def _target(link: Element) -> str:
    return (link.findtext("Link/href") or link.findtext("Url/href") or "").strip()


def _with_folders(root: Element, tag: str) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Each element of this kind, with the names of the folders that it is in."""
    waiting: list[tuple[Element, tuple[str, ...]]] = [(root, ())]
    while waiting:
        element, folders = waiting.pop()
        if element.tag in _FOLDERS and (label := _label(element)):
            folders = (*folders, label)
        if element.tag == tag:
            yield element, folders
        waiting += [(child, folders) for child in reversed(element)]


def _layer_of(placemarks: list[Element], name: str) -> Layer:
    shapes, records = [], []
    for number, placemark in enumerate(placemarks, 1):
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
            f"{name}: there are no placemarks, and links out of the file are never followed. "
            "Save the features themselves in the file."
        )
    return Layer(table_of(name, records, "placemark"), shape_array(shapes), WGS84)


def _parts(parent: Element) -> Iterator[shapely.Geometry]:
    for element in parent:
        if element.tag == "MultiGeometry":
            yield from _parts(element)
        elif element.tag == "Point":
            yield from map(shapely.Point, _points(element.find("coordinates")))
        elif element.tag == "Model":
            place = (element.findtext(f"Location/{key}", "") for key in ("longitude", "latitude"))
            yield shapely.Point(*map(float, place))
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
