"""The `site.depth` key, in each of its forms, as a seabed."""

from dataclasses import replace
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from geo.bathymetry.formats import is_grid, read_grid, seabed_of_features
from geo.bathymetry.request import Request
from geo.crs import LOCAL
from geo.errors import GeoError
from geo.layers.formats import sidecar_crs
from geo.seabed.peaks import PeaksSeabed
from geo.seabed.surface import FlatSeabed, Seabed
from geo.tables.numerals import parse_number
from geo.units import VALUE_COLUMNS
from graphkit.model.limits import MAX_DEPTH_M
from graphkit.model.site import Site
from graphkit.model.validation import validated
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import DepthFile, SyntheticDepth
from graphkit.readers.sources import file_options, read_source
from graphkit.wording import listed

_AT = ("site", "depth")
_MARGIN_M = 3000


def read_seabed(given: Any, site_crs: Any, site: Site, graph: nx.Graph, inputs: Inputs) -> Seabed:
    """The seabed. Without one, nodes that lack a depth take that of the nearest that has one.

    `site_crs` is `site.crs` as it was written, with any vertical part.
    """
    xy = np.array([(node["x"], node["y"]) for node in graph.nodes.values()])
    if isinstance(given, str) and (number := parse_number(given.removesuffix("m"))) is not None:
        given = number
    if given is None:
        return _from_nodes(graph, xy, inputs)
    if isinstance(given, Real):
        return _flat(given)
    if hasattr(given, "depths_m") and hasattr(given, "draped_m"):
        return given
    if isinstance(given, dict) and not given.keys() & {"x", "lon", *DepthFile.model_fields}:
        return _synthetic(validated(SyntheticDepth, given, inputs.document, _AT), xy)
    return _surveyed(given, grid_request(site_crs, site, graph, inputs), inputs)


def grid_request(site_crs: Any, site: Site, graph: nx.Graph, inputs: Inputs) -> Request:
    """A lease area may be far larger than the farm, and routes stay near the nodes."""
    xy = np.array([(node["x"], node["y"]) for node in graph.nodes.values()])
    reach_m = np.maximum(np.ptp(xy, axis=0).max() / 2, _MARGIN_M)
    bounds = (*(xy.min(0) - reach_m), *(xy.max(0) + reach_m))
    fallback = site_crs or site.source_crs or (LOCAL if site.crs == LOCAL else None)
    return Request(site.crs, bounds, xy, fallback_crs=fallback, warnings=inputs.warnings)


def _flat(depth_m: Any) -> FlatSeabed:
    if isinstance(depth_m, bool) or not 0 <= depth_m <= MAX_DEPTH_M:
        raise GeoError(
            f"{depth_m} is not a depth. Give metres below the surface, from 0 to {MAX_DEPTH_M}, "
            "without a minus sign."
        )
    return FlatSeabed(float(depth_m))


def _from_nodes(graph: nx.Graph, xy: np.ndarray, inputs: Inputs) -> FlatSeabed:
    depths_m = np.array([node.get("depth_m", np.nan) for node in graph.nodes.values()])
    known = np.isfinite(depths_m)
    if not known.any():
        return FlatSeabed(0.0)
    lacking = [node for node, has_depth in zip(graph, known, strict=True) if not has_depth]
    for node, point in zip(lacking, xy[~known], strict=True):
        nearest = np.hypot(*(xy[known] - point).T).argmin()
        graph.nodes[node]["depth_m"] = float(depths_m[known][nearest])
    if lacking:
        inputs.warnings.append(
            f"No depth is given for {listed(lacking)}, so that of the nearest node is used. "
            "Fill in the depth column, or set site.depth."
        )
    return FlatSeabed(float(depths_m[known].mean()))


def _synthetic(spec: SyntheticDepth, xy: np.ndarray) -> Seabed:

    (left, bottom), (right, top) = xy.min(0).tolist(), xy.max(0).tolist()
    return PeaksSeabed((left, bottom, right, top), spec.mean_m, spec.relief_m)


def _surveyed(given: Any, request: Request, inputs: Inputs) -> Seabed:
    options = file_options(DepthFile, given, inputs, _AT)
    request = replace(
        request,
        own_crs=options.crs,
        variable=options.variable,
        positive=options.positive,
        unit=options.unit,
        no_data=options.no_data,
        flip_y=options.flip_y,
    )
    if options.file is not None and is_grid(path := inputs.resolve(options.file)):
        return read_grid(path, request)
    if options.flip_y:
        raise GeoError("flip_y is for a GeoTIFF, NetCDF or ASCII grid. Remove it.")
    found = read_source(given, options, inputs, _AT, VALUE_COLUMNS, ("x", "y", "z"))
    stated = None if options.file is None else sidecar_crs(path)
    return seabed_of_features(found, request, stated)
