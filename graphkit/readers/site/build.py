"""The `site` section as nodes, areas and a seabed in one CRS."""

from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import shapely

from geo.bathymetry.request import Request
from geo.crs import crs_name
from geo.errors import GeoError
from geo.layers.frame import NEAR_KM, Frame, crs_warnings
from geo.layers.layer import Layer
from geo.layers.zones import boundary_of, zones_of
from graphkit.model.document import Keys
from graphkit.model.site import Site
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import ExclusionFile, LayerFile, SiteSpec, ZonesFile
from graphkit.readers.site.depths import grid_request, read_seabed
from graphkit.readers.site.ground import read_lines, read_moorings, read_zones
from graphkit.readers.site.layers import Placer, fallback_crs, read_layer
from graphkit.readers.site.nodes import NODE_COLUMNS, kinds_in, node_graph, points_of_kind
from graphkit.readers.sources import file_options, names_file

_MOST_NAMED = 3


def read_site(spec: SiteSpec, has_models: bool, inputs: Inputs) -> tuple[Site, nx.Graph, Placer]:
    """The site, a graph of its nodes without edges, and what reads further layers into it."""
    with inputs.reading("site", "crs"):
        site_crs = None if spec.crs is None else crs_name(spec.crs)

    def read(source: Any, at: Keys) -> Layer:
        options = file_options(LayerFile, source, inputs, at)
        return read_layer(source, options, inputs, at, site_crs, NODE_COLUMNS)

    def crs_for(source: Any) -> str | None:
        return site_crs if names_file(source) else fallback_crs(site_crs, nodes, inputs)

    at = ("site", "turbines")
    with inputs.reading(*at):
        nodes = read(spec.turbines, at)
        turbines = points_of_kind(nodes, "turbine", inputs.edits.get(at, {}))
        frame = Frame.around(turbines, crs_for(spec.turbines))
        inputs.warnings += crs_warnings(turbines, crs_for(spec.turbines))
        turbines = frame.place(turbines, crs_for(spec.turbines))

    at = ("site", "substations")
    with inputs.reading(*at):
        if spec.substations is None and "substation" not in (kinds_in(nodes) or ()):
            raise GeoError("this key is missing. Give a file, or [{id: OSS1, x: 0, y: 0}].")
        source = spec.turbines if spec.substations is None else spec.substations
        layer = nodes if spec.substations is None else read(source, at)
        substations = points_of_kind(layer, "substation", inputs.edits.get(at, {}))
        substations = frame.place(substations, crs_for(source))
    with inputs.reading("site"):
        graph = node_graph(turbines, substations, has_models, spec.moorings is not None)

    site = Site(frame.crs, source_crs=site_crs or nodes.crs)
    if spec.boundary is not None:
        at = ("site", "boundary")
        with inputs.reading(*at):
            layer = frame.place(read(spec.boundary, at), crs_for(spec.boundary), as_areas=True)
            if not len(layer.table):
                raise GeoError(f"it lies more than {NEAR_KM} km from the turbines. Check its CRS.")
            site.boundary = boundary_of(layer, inputs.warnings)

    zones = []
    for keys, source in _exclusion_sources(spec.exclusions):
        with inputs.reading(*keys):
            options = file_options(ExclusionFile, source, inputs, keys)
            layer = read_layer(source, options, inputs, keys, site_crs)
            inputs.warnings += [
                f"{layer.table.place(index)}: it has no shape that can be read, so it excludes "
                "nothing. Draw it as a polygon, or remove it."
                for index in np.flatnonzero(layer.dimensions() < 0)[:_MOST_NAMED]
            ]
            layer = frame.place(layer, crs_for(source), as_areas=True)
            if len(layer.table):
                zones.append(zones_of(layer, options.buffer_m, inputs.warnings))
            else:
                inputs.warnings.append(
                    f"{layer.table.name}: no exclusion in it lies within {NEAR_KM} km of the "
                    "turbines, so it has no effect. Check its CRS."
                )
    site.exclusions = shapely.union_all(zones) if zones else None

    with inputs.reading("site", "depth"):
        site.seabed = read_seabed(spec.depth, spec.crs, site, graph, inputs)

    def place(source: Any, options: LayerFile, at: Keys) -> Layer:
        layer = read_layer(source, options, inputs, at, site_crs)
        for index in np.flatnonzero(layer.dimensions() < 0):
            raise GeoError(f"{layer.table.place(index)}: it has no shape. Draw it, or remove it.")
        layer = frame.place(layer, crs_for(source), as_areas=True)
        if not len(layer.table):
            inputs.warnings.append(
                f"{layer.table.name}: nothing in it lies within {NEAR_KM} km of the turbines, so "
                "it has no effect. Check its CRS."
            )
        return layer

    def request(options: ZonesFile) -> Request:
        wanted = grid_request(spec.crs, site, graph, inputs)
        return replace(
            wanted,
            own_crs=options.crs,
            variable=options.variable,
            no_data=options.no_data,
            unit="m",
        )

    site.cost_zones = read_zones(spec.cost_zones, place, request, inputs)
    site.crossable_lines = read_lines(spec.crossable_lines, place, inputs)
    site.moorings = read_moorings(spec.moorings, place, graph, inputs)
    return site, graph, place


def _exclusion_sources(given: Any) -> list[tuple[Keys, Any]]:
    """A list holds several sources, or the rows of one, which comes to the same."""
    at = ("site", "exclusions")
    if isinstance(given, list | tuple):
        return [((*at, index), source) for index, source in enumerate(given)]
    return [] if given is None else [(at, given)]
