"""Cables between a study's nodes, from an edge list or a line layer."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geo.crs import crs_name
from geo.errors import GeoError
from geo.layers.coordinates import WKT
from geo.layers.frame import Frame
from geo.layers.layer import Layer
from geo.tables.table import Table, is_blank
from graphkit.model.document import Keys
from graphkit.model.section import as_keyword
from graphkit.model.study import StudyData
from graphkit.readers.cables.snapping import SNAP_M, snapped
from graphkit.readers.inputs import Inputs
from graphkit.readers.orbit import ORBIT_COLUMNS, is_orbit, orbit_cables
from graphkit.readers.schema import LayerFile
from graphkit.readers.sources import as_layer, file_options, read_source, table_in
from graphkit.wording import suggestion

_FROM = ("from", "from id", "from node", "source", "start", "turbine", "child", "node 1", "u")
_TO = ("to", "to id", "to node", "target", "end", "parent", "destination", "node 2", "v")
_TIE = ("tie", "is tie", "normally open", "normally_o", "open point", "open")
_YES = ("1", "true", "yes", "y", "t", "x", "tie", "open", "wahr", "vrai", "ja", "oui")
_NO = ("0", "false", "no", "n", "f", "closed", "falsch", "faux", "nein", "non")
_TYPE = ("type", "cable type", "type name")


@dataclass(frozen=True)
class ListedCable:
    """`attributes` may hold `type`, `configuration`, `cost_factor`, `route` and `tie`."""

    ends: tuple[Hashable, Hashable]
    attributes: dict[str, Any]
    place: str


def read_cable_list(source: Any, study: StudyData, inputs: Inputs, at: Keys) -> list[ListedCable]:
    """The cables of a file, or of rows such as `[T1, T2]` and `{from: T1, to: T2, type: big}`."""
    options = file_options(LayerFile, source, inputs, at)
    if isinstance(source, list | tuple):
        if not source:
            return []
        rows = [source] if isinstance(source[0], str) else source
        source = [_with_named_ends(row) for row in rows]
    found = read_source(source, options, inputs, at, (*_FROM, *_TO, *ORBIT_COLUMNS))
    table = table_in(found)
    if options.file is None and not inputs.from_python:
        _refuse_unknown_keys(table)
    has_lines = isinstance(found, Layer) or table.find(*WKT)
    if is_orbit(table) and not table.find(*_TO):
        return _strings(table, study)
    if has_lines and not (table.find_chosen(*_FROM) and table.find_chosen(*_TO)):
        layer = as_layer(found, options, inputs, prefer_degrees=False)
        layer = layer if options.crs is None else replace(layer, crs=crs_name(options.crs))
        return list(_lines(layer, study))
    columns = table.require(*_FROM), table.require(*_TO)
    known = _by_text(study)
    texts = zip(*map(table.texts, columns), strict=True)
    return [
        ListedCable(
            (_named(u, known, table.place(row)), _named(v, known, table.place(row))),
            attributes,
            table.place(row),
        )
        for row, ((u, v), attributes) in enumerate(
            zip(texts, _attributes(table, study), strict=True)
        )
        if not (is_blank(v) and known.get(u) in study.substations)  # a table of every node's parent
    ]


def graph_cables(layout: nx.Graph, name: str, study: StudyData) -> list[ListedCable]:
    """The edges of a layout whose nodes are the study's."""
    known, cables = _by_text(study), []
    for u, v, data in layout.edges(data=True):
        place = f"{name}, cable {u}-{v}"
        kept = {
            k: data[k] for k in ("type", "configuration", "route", "tie") if data.get(k) is not None
        }
        ends = _named(str(u), known, place), _named(str(v), known, place)
        cables.append(ListedCable(ends, kept, place))
    return cables


def _strings(table: Table, study: StudyData) -> list[ListedCable]:
    """The cables of an ORBIT table, whose nodes the study may know by id or by name."""
    known = _by_text(study)
    columns = [table.texts(header) for header in map(table.find, ("id", "name")) if header]
    names = max(columns, key=lambda texts: len(known.keys() & texts))
    nodes = [_named(name, known, table.place(row)) for row, name in enumerate(names)]
    return [ListedCable((nodes[u], nodes[v]), {}, table.place(u)) for u, v in orbit_cables(table)]


def _named(text: str, known: dict[str, Any], place: str, noun: str = "node") -> Any:
    """What `text` names. An apostrophe that keeps a spreadsheet from evaluating it is dropped."""
    for name in (text, text.removeprefix("'")):
        if name in known:
            return known[name]
    raise GeoError(f"{place}: the study has no {noun} {text!r}. {suggestion(text, known)}")


def _by_text(study: StudyData) -> dict[str, Hashable]:
    return {str(node): node for node in study.graph}


def _with_named_ends(row: Any) -> Any:
    if isinstance(row, list | tuple):
        if len(row) not in (2, 3):
            raise GeoError(f"{row!r} is not a cable. Write [FROM, TO] or [FROM, TO, TYPE].")
        return dict(zip(("from", "to", "type"), row, strict=False))
    return row


def _refuse_unknown_keys(table: Table) -> None:
    known = ("from", "to", "type", "cable_type", "configuration", "cost_factor", "tie", "wkt")
    for header in table.headers:
        if header not in known:
            raise GeoError(f"{table.name}: {header!r} is not known. {suggestion(header, known)}")


def _attributes(table: Table, study: StudyData) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for key, aliases, names in (
        ("type", _TYPE, [cable.name for cable in study.cables]),
        ("configuration", ("configuration", "configurat"), [c.kind for c in study.configurations]),
    ):
        header, known = table.find(*aliases), {name: name for name in names}
        for row, text in enumerate(table.texts(header) if header else ()):
            if text in known or not is_blank(text):
                text = as_keyword(text) if key == "configuration" else text
                noun = key.replace("type", "cable type")
                rows[row][key] = _named(text, known, table.place(row, header), noun)
    if header := table.find("cost_factor"):
        factors = table.numbers(header, np.nan)
        for index in np.flatnonzero(np.isfinite(factors)):
            rows[index]["cost_factor"] = float(factors[index])
    if header := table.find(*_TIE):
        for row, text in enumerate(table.texts(header)):
            if (word := text.strip().lower().removesuffix(".0")) in _YES:
                rows[row]["tie"] = True
            elif not (word in _NO or is_blank(text)):
                raise GeoError(
                    f"{table.place(row, header)}: {text!r} is neither yes nor no. Write one."
                )
    return rows


def _lines(layer: Layer, study: StudyData) -> Iterator[ListedCable]:
    nodes = list(study.graph)
    xy = np.array([(data["x"], data["y"]) for data in study.graph.nodes.values()], float)
    if (layer.dimensions() == 1).any():  # our own GeoJSON holds the nodes too
        layer = layer.select(np.isin(layer.dimensions(), (-1, 1)))
    for index in np.flatnonzero(layer.dimensions() != 1):
        raise GeoError(f"{layer.table.place(index)}: this is not a line. Give a layer of cables.")
    frame = Frame(study.site.crs, shapely.envelope(shapely.multipoints(xy)))
    layer = frame.place(layer, study.site.source_crs or study.site.crs)
    if layer.table.find("osm_id"):  # a map has the export cables too
        layer = layer.select(_ends_at_nodes(layer.shapes, xy))
    table = layer.table
    attributes = _attributes(table, study)
    is_substation = np.array([kind == "substation" for _, kind in study.graph.nodes(data="kind")])
    for row, u, v, route in snapped(layer, xy, is_substation, nodes):
        route_attribute = {"route": route.tolist()}
        yield ListedCable((nodes[u], nodes[v]), attributes[row] | route_attribute, table.place(row))


def _ends_at_nodes(lines: np.ndarray, xy: np.ndarray) -> list[bool]:
    nodes = shapely.multipoints(xy)
    tips = (shapely.points(shapely.get_coordinates(line)[[0, -1]]) for line in lines)
    return [bool(shapely.dwithin(ends, nodes, SNAP_M).all()) for ends in tips]
