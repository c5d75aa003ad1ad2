"""Layers of turbines and substations as the nodes of a graph."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geo.errors import GeoError
from geo.layers.coordinates import LAT, LON, X, Y
from geo.layers.layer import Layer
from geo.tables.table import Table, column_key, is_blank
from geo.units import DEPTH_COLUMNS, header_unit_m
from graphkit.model.limits import MAX_SUBSTATIONS, MAX_TURBINES
from graphkit.readers.orbit import is_orbit, orbit_kinds
from graphkit.readers.sources import edited
from graphkit.wording import suggestion

_ID = ("id", "name", "label", "{} id", "{} name", "{} no", "{} number", "{}")
_LAST_RESORT_ID = ("identifier", "code", "tag", "ref", "no", "nr", "number", "feature id")
_NOUNS = {"turbine": ("turbine", "wtg", "wt", "node"), "substation": ("substation", "oss", "node")}
_KINDS = {
    **dict.fromkeys(("turbine", "windturbine", "wtg", "wt", "cet"), "turbine"),
    **dict.fromkeys(("substation", "offshoresubstation", "oss", "osp"), "substation"),
}
_LIMITS = {
    "min_feeders": ("min_feeders", "min_feeder"),  # a Shapefile cuts names to ten letters
    "max_feeders": ("max_feeders", "max_feeder"),
    "substation_mw": ("substation_mw", "limit_mw", "capacity_mw", "capacity_m"),
}
_HEADING = ("heading_deg", "heading_de", "heading", "mooring heading", "mooring heading deg")
NODE_COLUMNS = ("id", "name", "kind")


def kinds_in(layer: Layer) -> list[str] | None:
    """Each feature's kind, if a column tells turbines from substations."""
    table, is_point = layer.table, layer.dimensions() == 0
    for header in filter(None, map(table.find, ("kind", "type", "category"))):
        texts = table.texts(header)
        kinds = [_KINDS.get(column_key(text), "") for text in texts]
        if any(kinds):
            for index in np.flatnonzero(is_point & (np.array(kinds) == "")):
                raise GeoError(
                    f"{table.place(index, header)}: {texts[index]!r} is neither turbine nor "
                    "substation, as other rows are. Write one of the two, or remove the row."
                )
            return kinds
    return orbit_kinds(table) if is_orbit(table) else None


def points_of_kind(layer: Layer, kind: str, edits: dict[str, dict[str, Any]]) -> Layer:
    """The layer's turbines or substations as single points with ids, overrides applied."""
    if (layer.dimensions() == 0).any():  # one KML or GeoJSON file may hold the whole site
        layer = layer.select(layer.dimensions() <= 0)
    if kinds := kinds_in(layer):
        layer = layer.select([found in (kind, "") for found in kinds])
    table, limit = layer.table, MAX_TURBINES if kind == "turbine" else MAX_SUBSTATIONS
    if not 0 < len(table) <= limit:
        raise GeoError(
            f"{table.name}: it has {len(table)} {kind}s, and a study takes 1 to {limit}. "
            "Check that this is the right layer."
        )
    for index in np.flatnonzero(shapely.get_num_coordinates(layer.shapes) != 1):
        problem = "no position" if layer.dimensions()[index] < 0 else "a shape that is not a point"
        raise GeoError(f"{table.place(index)}: it has {problem}. Give each {kind} one point.")
    ids, xy = list(layer.ids or _ids(table, kind)), layer.xy
    table = edited(table, ids, {name: _attributes(cells) for name, cells in edits.items()})
    for name, cells in edits.items():
        for column in cells.keys() - _attributes(cells).keys():
            row, axis = [str(node) for node in ids].index(name), _axis(column)
            if type(cells[column]) not in (int, float) or not abs(cells[column]) < 1e9:
                raise GeoError(f"the override of {name}.{column} is not a number. Give one.")
            xy[row, axis] = cells[column]
    return replace(layer, table=table, shapes=np.asarray(shapely.points(xy)), ids=ids)


def _axis(column: str) -> int | None:
    return 0 if column in (*X, *LON) else 1 if column in (*Y, *LAT) else None


def _attributes(cells: dict[str, Any]) -> dict[str, Any]:
    known = ("x", "y", "depth_m", "model", "substation", "heading_deg", *_LIMITS)
    for column in cells:
        if _axis(column) is None and column not in known:
            raise GeoError(f"{column!r} cannot be overridden. {suggestion(column, known)}")
    return {column: value for column, value in cells.items() if _axis(column) is None}


def _ids(table: Table, kind: str) -> list[str]:
    aliases = [form.format(noun) for form in _ID for noun in _NOUNS[kind]]
    aliases = list(dict.fromkeys([*aliases, *_LAST_RESORT_ID]))
    for header in filter(None, chain([table.find_chosen(*aliases)], map(table.find, aliases))):
        ids = table.texts(header)
        if set(ids) == {"0"}:  # as ArcGIS fills a new Shapefile's id field
            continue
        if all(ids):
            return ids
        if any(ids):  # QGIS adds an id field to every new layer, and it often stays empty
            raise GeoError(f"{table.place(ids.index(''), header)}: the id is empty. Fill it in.")
    return [f"{'T' if kind == 'turbine' else 'OSS'}{number + 1}" for number in range(len(table))]


def node_graph(turbines: Layer, substations: Layer, has_models: bool, is_moored: bool) -> nx.Graph:
    """The nodes, with the attributes that their columns give."""
    graph = nx.Graph()
    places: dict[Hashable, str] = {}
    by_text = {str(node): node for node in substations.ids or ()}
    for kind, layer in (("turbine", turbines), ("substation", substations)):
        table = layer.table
        columns = {"depth_m": _depths_m(layer)}
        if kind == "substation":
            columns |= {name: _limits(table, name) for name in _LIMITS}
        else:
            tied = _texts(table, "substation", "oss", "substation id")
            columns["substation"] = [by_text.get(text, text) if text else None for text in tied]
            if has_models:  # otherwise it is one more attribute of a GIS layer
                columns["model"] = _texts(table, "model", "turbine model", "turbine type")
            if is_moored and (header := table.find(*_HEADING)):
                headings = table.numbers(header, np.nan) * (
                    180 / np.pi if "rad" in table.unit(header) else 1
                )
                columns["heading_deg"] = [
                    None if np.isnan(each) else each for each in headings.tolist()
                ]
        for index, (node, (x, y)) in enumerate(zip(layer.ids or (), layer.xy, strict=True)):
            if node in places:
                raise GeoError(
                    f"{table.place(index)}: the id {node!r} is a duplicate of {places[node]}. "
                    "Give every turbine and substation its own id."
                )
            places[node] = table.place(index)
            given = {
                key: cells[index] for key, cells in columns.items() if cells[index] is not None
            }
            graph.add_node(node, kind=kind, x=float(x), y=float(y), **given)
    return graph


def _texts(table: Table, *aliases: str) -> list[Any]:
    header = table.find(*aliases)
    texts = table.texts(header) if header else [""] * len(table)
    return [None if is_blank(text) else text for text in texts]


def _limits(table: Table, name: str) -> list[Any]:
    header = table.find(*_LIMITS[name])
    values = table.numbers(header, np.nan).tolist() if header else [np.nan] * len(table)
    whole = name != "substation_mw"
    return [None if np.isnan(v) else int(v) if whole and v.is_integer() else v for v in values]


def _depths_m(layer: Layer) -> list[Any]:
    table = layer.table
    header = table.find(*DEPTH_COLUMNS)
    if header is None:
        return [None] * len(table)
    fix = f"Name the unit, as in columns: {{depth (m): {header!r}}}."
    unit_m = header_unit_m(header, table.name, fix) or layer.vertical_unit_m or 1
    depths_m = table.numbers(header, np.nan) * unit_m
    if not (depths_m > 0).any():  # written as elevations
        depths_m = np.abs(depths_m)
    for index in np.flatnonzero(depths_m < 0):
        raise GeoError(
            f"{table.place(index, header)}: this depth is negative and others are positive. "
            "Give them all one sign."
        )
    return [None if np.isnan(depth_m) else depth_m for depth_m in depths_m.tolist()]
