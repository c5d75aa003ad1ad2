"""`site.cost_zones`, `site.crossable_lines` and `site.moorings`, in each of their forms."""

import re
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geo.bathymetry.factors import raster_of, read_factors
from geo.bathymetry.formats import is_grid
from geo.errors import GeoError
from geo.ground.lines import CrossableLine
from geo.ground.zones import CostRaster, CostZones
from geo.layers.layer import Layer
from geo.layers.zones import areas_of, parts_of
from geo.tables.table import Table, is_blank
from geo.units import header_unit_m, with_units
from graphkit.model.document import Keys
from graphkit.model.moorings import Moorings
from graphkit.model.validation import validated
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import LayerFile, LinesFile, ZonesFile
from graphkit.readers.site.layers import Placer
from graphkit.readers.sources import file_options, names_file

_MOST_FACTOR, _FAIRLEAD_M = 1000, 150
_NAMES = ("name", "id", "label", "class", "soil", "owner")


def read_zones(
    given: Any, place: Placer, request: Callable[[ZonesFile], Any], inputs: Inputs
) -> CostZones | CostRaster | None:
    """`request` says which part of a raster is wanted."""
    at = ("site", "cost_zones")
    if given is None or isinstance(given, CostZones | CostRaster):
        return given
    with inputs.reading(*at):
        if hasattr(given, "dims"):  # an xarray grid
            given = {"x": given["x"], "y": given["y"], "factor": given.transpose("y", "x")}
        if (
            isinstance(given, dict)
            and np.ndim(given.get("factor", 0)) == 2
            and {"x", "y"} <= given.keys()
        ):
            return raster_of(
                "the grid", given["x"], given["y"], given["factor"], request(ZonesFile(file=None))
            )
        names: list[str] = []
        polygons, factors = [], []
        for source, keys in _sources(given, at):
            options = file_options(ZonesFile, source, inputs, keys)
            if options.file is not None and is_grid(path := inputs.resolve(options.file)):
                if source is not given:
                    raise GeoError(
                        f"{path}: a raster cannot be one of a list. Burn the rest into it."
                    )
                return read_factors(path, request(options))
            layer = place(source, options, keys)
            own = _factors(layer.table, options.factor)
            labels = _names(layer.table, "zone", len(names))
            for feature, area in areas_of(layer, options.buffer_m, inputs.warnings, "to price"):
                polygons.append(area)
                factors.append(own[feature])
                names.append(labels[feature])
        return CostZones(np.array(polygons, object), np.array(factors), names) if polygons else None


def read_lines(given: Any, place: Placer, inputs: Inputs) -> list[CrossableLine]:
    at, lines = ("site", "crossable_lines"), []  # type: tuple[Keys, list[CrossableLine]]
    if isinstance(given, list | tuple) and all(isinstance(each, CrossableLine) for each in given):
        return list(given)
    with inputs.reading(*at):
        for source, keys in [] if given is None else _sources(given, at):
            options = file_options(LinesFile, source, inputs, keys)
            layer = place(source, options, keys)
            table, names = layer.table, _names(layer.table, "line", len(lines))
            terms = zip(
                _figures(table, options.cost, np.inf, "cost", "crossing cost", "price"),
                _figures(
                    table,
                    options.min_angle_deg or 0,
                    90,
                    "min_angle_deg",
                    "min_angle_",
                    "min angle",
                    "angle",
                ),
                _figures(
                    table, options.straight_m or 0, 10_000, "straight_m", *with_units("straight")
                ),
                strict=True,
            )
            for feature, figures in enumerate(terms):
                parts = _line_parts(layer.select(np.arange(len(table)) == feature), inputs)
                lines += (
                    [CrossableLine(names[feature], shapely.MultiLineString(parts), *figures)]
                    if parts
                    else []
                )
    return lines


def read_moorings(given: Any, place: Placer, graph: nx.Graph, inputs: Inputs) -> Moorings | None:
    """A drawn line belongs to the turbine at one of its ends, if there is one."""
    at = ("site", "moorings")
    if given is None or isinstance(given, Moorings):
        return given
    if (
        isinstance(given, dict)
        and "file" not in given
        and isinstance(given.get("lines", 0), int | float | str)
    ):
        return validated(Moorings, given, inputs.document, at)
    terms, source = {}, given
    if isinstance(given, dict):
        terms = {key: given[key] for key in ("buffer_m", "min_angle_deg") if key in given}
        source = {key: value for key, value in given.items() if key not in terms}
        source = source["lines"] if source.keys() == {"lines"} else source
    turbines = [node for node, kind in graph.nodes(data="kind") if kind == "turbine"]
    xy, drawn = np.array([[graph.nodes[node][axis] for axis in "xy"] for node in turbines]), []
    with inputs.reading(*at):
        layer = place(source, file_options(LayerFile, source, inputs, at), at)
        for line in _line_parts(layer, inputs):
            points = shapely.get_coordinates(line)
            away_m = np.linalg.norm(points[[0, -1], None] - xy, axis=2)
            end, turbine = np.unravel_index(away_m.argmin(), away_m.shape)
            if away_m.min() > _FAIRLEAD_M:
                drawn.append((None, points))
            else:
                points = points[:: -1 if end else 1] - xy[turbine]
                drawn.append(
                    (turbines[turbine], np.vstack([(0, 0), points[int(away_m.min() < 1) :]]))
                )
        if not drawn:
            raise GeoError(f"{layer.table.name}: it has no lines near the turbines. Check its CRS.")
    return validated(Moorings, terms | {"drawn": drawn}, inputs.document, at)


def _sources(given: Any, at: Keys) -> list[tuple[Any, Keys]]:
    """A list holds several files, or the rows of one source."""
    if isinstance(given, list | tuple) and (not given or any(map(names_file, given))):
        return [(source, (*at, index)) for index, source in enumerate(given)]
    return [(given, at)]


def _factors(table: Table, usual: float | None) -> np.ndarray:
    header = table.find("factor", "cost factor", "cost_facto", "multiplier")
    factors = table.numbers(header, np.nan) if header else np.full(len(table), np.nan)
    factors = np.where(np.isnan(factors), np.nan if usual is None else usual, factors)
    for row in np.flatnonzero(~((factors > 0) & (factors <= _MOST_FACTOR))):
        fault = "has no factor" if np.isnan(factors[row]) else f"has the factor {factors[row]:g}"
        raise GeoError(
            f"{table.place(row, header)}: {_names(table, 'zone', 0)[row]} {fault}. Give one above "
            f"0 and up to "
            f"{_MOST_FACTOR}, such as 1.5, in a column factor or as {{file: NAME, factor: 1.5}}."
        )
    return factors


def _figures(
    table: Table, usual: float | None, most: float, key: str, *aliases: str
) -> list[float]:
    """A column of the lines' terms. `usual` serves those that have none."""
    header = table.find(key, *aliases)
    figures = table.numbers(header, np.nan) if header else np.full(len(table), np.nan)
    if header and key.endswith("_m"):
        figures *= header_unit_m(header, table.name, f"Name it {key}.") or 1
    elif header and key == "cost" and re.match(r"[km] ?(?:[a-z]{3}|[$€£¥])$", table.unit(header)):
        figures *= 1e3 if table.unit(header)[0] == "k" else 1e6
    figures = np.where(np.isnan(figures), np.nan if usual is None else usual, figures)
    for row in np.flatnonzero(~((figures >= 0) & (figures <= most))):
        fault = f"has no {key}" if np.isnan(figures[row]) else f"has the {key} {figures[row]:g}"
        allowed = "0 or more" if most == np.inf else f"0 to {most:g}"
        raise GeoError(
            f"{table.place(row, header)}: {_names(table, 'line', 0)[row]} {fault}. Give {allowed}, "
            f"in a column "
            f"{key} or as {{file: NAME, {key}: ...}}."
        )
    return figures.tolist()


def _names(table: Table, noun: str, before: int) -> list[str]:
    texts = table.texts(header) if (header := table.find(*_NAMES)) else [""] * len(table)
    return [
        f"{noun} {before + row + 1}" if is_blank(text) else text for row, text in enumerate(texts)
    ]


def _line_parts(layer: Layer, inputs: Inputs) -> list[shapely.Geometry]:
    parts = list(parts_of(layer, inputs.warnings))
    for feature, part in parts:
        if part.area or not part.length:
            raise GeoError(
                f"{layer.table.place(feature)}: this is not a line. Give a layer of lines, or a "
                "table with a column of WKT."
            )
    return [part for _, part in parts]
