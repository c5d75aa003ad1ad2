"""A study's tables and layers, from a file, from rows written in place or from Python objects."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from os import PathLike
from typing import Any, TypeVar

import numpy as np
import shapely

from geo.crs import is_geographic
from geo.errors import GeoError
from geo.layers.choice import Reading
from geo.layers.coordinates import GEOMETRY_COLUMNS, layer_of
from geo.layers.formats import read_features, sidecar_crs
from geo.layers.layer import Layer, shape_array
from geo.tables.cells import cell_text, part_key
from geo.tables.renaming import renamed
from geo.tables.table import Table, column_key, table_of
from graphkit.model.document import Keys
from graphkit.model.validation import validated
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import LayerFile, SiteSpec, TableFile
from graphkit.wording import listed, suggestion

Options = TypeVar("Options", bound=TableFile)

# Layers with these names have a use of their own, so nothing is lost when one is passed over.
_PART_KEYS = frozenset(map(part_key, (*SiteSpec.model_fields, "cables")))
_WKT_START = re.compile(r"\s*(SRID=\d+;)?(MULTI)?(POINT|LINESTRING|POLYGON)\s*Z?\s*\(", re.I)


def names_file(source: Any) -> bool:
    """True for a path, and for a mapping that has one under `file`."""
    if isinstance(source, dict):
        return "file" in source
    return isinstance(source, PathLike) or (
        isinstance(source, str) and not _WKT_START.match(source)
    )


def file_options(model: type[Options], source: Any, inputs: Inputs, at: Keys) -> Options:
    """The options of a source. Its `file` is None unless the source names one."""
    if not names_file(source):
        return model(file=None)
    options = validated(
        model, source if isinstance(source, dict) else {"file": source}, inputs.document, at
    )
    if not isinstance(options.file, str | PathLike):
        raise GeoError(f"{options.file!r} is not a file name. Give a path relative to the study.")
    if isinstance(options.file, str) and "|layername=" in options.file:  # as QGIS shows it
        options.file, _, options.layer = options.file.partition("|layername=")
    return options


def read_source(
    source: Any,
    options: TableFile,
    inputs: Inputs,
    at: Keys,
    expect: Sequence[str] = (),
    unnamed: tuple[str, ...] = (),
) -> Layer | Table:
    """The source's content, with its columns renamed as the options say."""
    if options.file is None:
        return _from_objects(source, inputs.document.place(*at), inputs.from_python)
    usual = str(at[1]) if at[:1] in (("site",), ("siting",)) else "cables"
    expect = [*expect, *filter(None, options.columns.values())]
    part = options.layer or options.sheet
    as_points = usual in ("turbines", "substations")
    how = Reading(part, usual, options.encoding, options.decimal, expect, unnamed, as_points)
    found = read_features(inputs.resolve(options.file), how)
    table = renamed(table_in(found), options.columns)
    others = [n for n in found.unread if _PART_KEYS.isdisjoint(map(part_key, n.split("/")))]
    if others and at[:1] == ("site",):
        noun = "sheet" if isinstance(found, Table) else "layer"
        inputs.warnings.append(
            f"{table.name}: only a part of the file was read as site.{usual}, and not "
            f"{listed(others)}. Choose with {{file: NAME, {noun}: NAME}}."
        )
    if isinstance(found, Table):
        return table
    inputs.warnings += found.warnings
    if not table.find_chosen(*GEOMETRY_COLUMNS):
        return replace(found, table=table)
    # The columns of a layer in degrees, such as a KML file, may well be in metres.
    layer, is_projected = layer_of(table), found.crs and not is_geographic(found.crs)
    return replace(layer, crs=layer.crs or found.crs) if is_projected else layer


def as_layer(
    found: Layer | Table, options: LayerFile, inputs: Inputs, prefer_degrees: bool
) -> Layer:
    """The content with its geometry, which for a table is in its columns."""
    layer = found if isinstance(found, Layer) else layer_of(found, prefer_degrees)
    if options.file is None or layer.crs or layer.in_degrees:
        return layer
    return layer.stating(sidecar_crs(inputs.resolve(options.file)))


def table_in(found: Layer | Table) -> Table:
    """The table itself, or the layer's attributes."""
    return found.table if isinstance(found, Layer) else found


def edited(table: Table, ids: Sequence[Hashable], edits: Mapping[str, Mapping[str, Any]]) -> Table:
    """The table with overridden cells. A column that is not there yet is added."""
    names = [str(name) for name in ids]
    for name, cells in edits.items():
        if name not in names:
            raise GeoError(
                f"{table.name}: there is no {name!r} to override. {suggestion(name, names)}"
            )
        for column, value in cells.items():
            header = table.find(column)
            table = replace(
                table,
                headers=table.headers if header else [*table.headers, column],
                rows=[[*row] if header else [*row, ""] for row in table.rows],
            )
            table.rows[names.index(name)][table.headers.index(header or column)] = cell_text(value)
    return table


def _from_objects(source: Any, name: str, keep_ids: bool) -> Layer | Table:
    if isinstance(source, Layer | Table):
        return source
    ids, crs = None, None
    if hasattr(source, "to_frame") and not hasattr(source, "columns"):
        source = source.to_frame("geometry")
    if hasattr(source, "columns"):
        crs = getattr(source, "crs", None)
        # An index of plain row numbers, even of a selection of rows, names nothing.
        is_named = source.index.name is not None or source.index.dtype.kind != "i"
        if is_named and "id" not in source.columns:
            ids = source.index.tolist()
        records = source.to_dict("records")
    elif _is_keyed(source):
        ids, records = list(source), [_record(item, name) for item in source.values()]
    else:
        records = [_record(item, name) for item in _items(source, name)]
    if not records:
        raise GeoError(f"{name}: there are no rows. Add some.")
    if ids is None and all(isinstance(record.get("id"), Hashable) for record in records):
        ids = [record["id"] for record in records] if all("id" in r for r in records) else None
    if ids is not None:
        records = [{"id": key} | record for key, record in zip(ids, records, strict=True)]
    shapes = [_take_shape(record) for record in records]
    table = table_of(name, records, "item")
    ids = ids if keep_ids else None
    if any(shape is not None for shape in shapes):
        return Layer(table, shape_array(shapes), ids=ids).stating(crs)
    if ids is not None and any(column_key(h) in _COORDINATE_KEYS for h in table.headers):
        return replace(layer_of(table), ids=ids)
    return table


_COORDINATE_KEYS = frozenset(map(column_key, GEOMETRY_COLUMNS))


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray | range) or hasattr(value, "iloc")


def _is_keyed(source: Any) -> bool:
    """True for rows by their id, as opposed to one row or a mapping of columns."""
    if not isinstance(source, Mapping) or not source:
        return False
    if all(isinstance(item, Mapping) for item in source.values()):
        return True
    keys = {column_key(str(key)) for key in source}
    coordinates = keys & (_COORDINATE_KEYS - {"e", "n"})
    if len(coordinates) == 1 and all(_is_point(item) for item in source.values()):
        coordinates = set()  # a turbine may be called "east"
    return not coordinates and not keys & {"name", "from", "maxturbines"}


def _is_point(item: Any) -> bool:
    return _is_list(item) and len(item) in (2, 3) and all(isinstance(each, Real) for each in item)


def _items(source: Any, name: str) -> list[Any]:
    if isinstance(source, Mapping) and source and all(map(_is_list, source.values())):
        if len({len(column) for column in source.values()}) > 1:
            raise GeoError(
                f"{name}: the columns differ in length. Give each a value for every row."
            )
        return [dict(zip(source, row, strict=True)) for row in zip(*source.values(), strict=True)]
    if not _is_list(source) or (len(source) and isinstance(next(iter(source)), Real)):
        return [source]
    return list(source)


def _record(item: Any, name: str) -> dict[Any, Any]:
    if isinstance(item, Mapping):
        return dict(item)
    if hasattr(item, "model_dump"):
        return item.model_dump()
    if isinstance(item, shapely.Geometry):
        return {"geometry": item}
    if isinstance(item, str) and _WKT_START.match(item):
        return {"wkt": item}
    if _is_list(item) and len(item) == 2:
        return dict(zip("xy", item, strict=True))
    if _is_list(item) and len(item) == 3 and isinstance(item[0], str):
        return dict(zip(("id", "x", "y"), item, strict=True))
    raise GeoError(
        f"{name}: {str(item)[:60]} is neither a file nor a row. Give a file name, "
        "{file: NAME}, or rows such as {id: T1, x: 0, y: 900} or [0, 900]."
    )


def _take_shape(record: dict[Any, Any]) -> shapely.Geometry | None:
    keys = [key for key, value in record.items() if isinstance(value, shapely.Geometry)]
    shapes = [record.pop(key) for key in keys]
    return shapes[0] if shapes else None
