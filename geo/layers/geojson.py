"""GeoJSON, read here rather than by GDAL, which would follow a link in a `crs` member."""

import json
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import shape

from geo.crs import WGS84, could_be_degrees, stated_crs
from geo.errors import GeoError
from geo.files import read_text
from geo.layers.layer import Layer, shape_array
from geo.tables.table import table_of


def read_json(path: Path) -> Any:
    """The content of a JSON file."""
    try:
        return json.loads(read_text(path), strict=False)
    except json.JSONDecodeError as error:
        raise GeoError(f"{path}, line {error.lineno}: this is not JSON ({error.msg}).") from None
    except (RecursionError, ValueError) as error:
        if isinstance(error, GeoError):
            raise
        raise GeoError(f"{path}: the JSON is nested too deeply or has an endless number.") from None


def read_geojson(path: Path) -> Layer:
    """A feature collection, a feature or a geometry."""
    content = read_json(path)
    if not isinstance(content, dict) or "type" not in content:
        raise GeoError(f"{path}: this is JSON but not GeoJSON. Export the layer as GeoJSON.")
    features = content.get("features", [content])
    if not isinstance(features, list) or not features:
        raise GeoError(f"{path}: the layer has no features. Add some, or name another file.")
    shapes, records = [], []
    for number, feature in enumerate(features, 1):
        try:
            geometry = feature.get("geometry", feature)
            shapes.append(shape(geometry) if geometry else None)
            record = dict(feature.get("properties") or {})
        except (
            shapely.errors.ShapelyError,
            AttributeError,
            LookupError,
            RecursionError,
            TypeError,
            ValueError,
        ) as error:
            raise GeoError(
                f"{path}, feature {number}: the geometry is malformed ({error}). Export it again."
            ) from None
        # Writers number every layer's features alike, so only a name is worth keeping.
        label = str(feature.get("id") or 0)
        records.append(record if label.isdigit() else record | {"feature id": label})
    table, array = table_of(str(path), records, "feature"), shape_array(shapes)
    stated = _declared_crs(content.get("crs"), path)
    # The standard says WGS84, but files in metres that state nothing are common.
    if not stated and could_be_degrees(shapely.get_coordinates(array)):
        stated = WGS84
    return Layer(table, array).stating(stated)


def _declared_crs(member: Any, path: Path) -> Any:
    if isinstance(member, dict) and isinstance(member.get("properties"), dict):
        member = member["properties"].get("name") or member["properties"].get("code") or member
    if isinstance(member, dict):
        raise GeoError(
            f"{path}: its crs is a link or has no name, and links are never followed. "
            "Remove it and set site.crs."
        )
    try:
        return member if stated_crs(member) else None
    except GeoError as error:
        raise GeoError(f"{path}: {error}") from None
