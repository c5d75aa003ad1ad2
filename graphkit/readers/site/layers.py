"""The layers of a site, each with the CRS that applies to it."""

from collections.abc import Callable
from typing import Any

from geo.crs import LOCAL, crs_name, is_geographic
from geo.errors import GeoError
from geo.layers.layer import Layer
from geo.tables.table import Table
from graphkit.model.document import Keys
from graphkit.readers.inputs import Inputs
from graphkit.readers.orbit import in_kilometres, is_orbit
from graphkit.readers.schema import LayerFile
from graphkit.readers.sources import as_layer, read_source

# Reads a source as a layer in the site's CRS.
Placer = Callable[[Any, LayerFile, Keys], Layer]


def read_layer(
    source: Any,
    options: LayerFile,
    inputs: Inputs,
    at: Keys,
    site_crs: str | None,
    expect: tuple[str, ...] = (),
) -> Layer:
    """The layer as its source has it, except that a `crs` among its options wins."""
    own_crs = None if options.crs is None else crs_name(options.crs)
    crs = own_crs or site_crs
    found = read_source(source, options, inputs, at, expect)
    if crs == LOCAL and isinstance(found, Table) and not found.chosen and is_orbit(found):
        found = in_kilometres(found) if found.find("longitude") else found
    layer = as_layer(found, options, inputs, prefer_degrees=crs is None or is_geographic(crs))
    if own_crs and layer.in_degrees and not is_geographic(own_crs):
        raise GeoError(
            f"{layer.table.name}: the columns are longitude and latitude, but crs is not in "
            "degrees. Remove crs, or name the columns x and y."
        )
    layer = layer.stating(options.crs) if own_crs else layer
    return layer.in_units_of(layer.crs or site_crs or LOCAL)


def fallback_crs(site_crs: str | None, turbines: Layer, inputs: Inputs) -> str | None:
    """The CRS of coordinates that are written in place rather than read from a file."""
    if site_crs or turbines.crs or turbines.in_degrees:
        return site_crs or turbines.crs
    return LOCAL if inputs.from_python else None
