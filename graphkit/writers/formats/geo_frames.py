"""The nodes and cables of a result or a study as GeoDataFrames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import shapely

from geo.crs import LOCAL
from graphkit.costs.priced import priced_farm
from graphkit.model.result import ResultData, with_ties
from graphkit.model.study import StudyData
from graphkit.network.cables import routed_cables
from graphkit.network.pairs import offered_pairs
from graphkit.writers.tables import Row, cable_rows, frame, node_rows

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def result_frames(result: ResultData) -> tuple[GeoDataFrame, GeoDataFrame]:
    layout = with_ties(result)
    cables = cable_rows(layout)
    routes = [layout.edges[row["from"], row["to"]]["route"] for row in cables]
    return _frames(node_rows(layout), cables, routes, result.crs)


def study_frames(study: StudyData) -> tuple[GeoDataFrame, GeoDataFrame]:
    """As a plan would see the study now. The graph's own attributes become further columns."""
    farm, graph = priced_farm(study), study.graph
    nodes = []
    for number, node in enumerate(farm.ids):
        kind = "turbine" if number < farm.turbines else "substation"
        x, y = farm.xy[number]
        known = {"id": node, "kind": kind, "x": x, "y": y, "depth_m": farm.depth_m[number]}
        nodes.append(_with_attributes(known, graph.nodes[node]))
    routed, cables = routed_cables(farm, offered_pairs(study, farm)), []
    for (u, v), route_m in zip(routed.ends, routed.route_m, strict=True):
        known = {"from": farm.ids[u], "to": farm.ids[v], "length_km": route_m / 1000}
        cables.append(_with_attributes(known, graph.get_edge_data(farm.ids[u], farm.ids[v], {})))
    return _frames(nodes, cables, routed.routes, study.site.crs)


def _with_attributes(known: Row, attributes: dict[str, Any]) -> Row:
    taken = {*known, "route", "geometry"}
    return known | {key: value for key, value in attributes.items() if key not in taken}


def _frames(
    nodes: list[Row], cables: list[Row], routes: list[Any], crs: str
) -> tuple[GeoDataFrame, GeoDataFrame]:
    from geopandas import GeoDataFrame

    stated = None if crs == LOCAL else crs
    points = [shapely.Point(row["x"], row["y"]) for row in nodes]
    return (
        GeoDataFrame(frame(nodes), geometry=points, crs=stated),
        GeoDataFrame(frame(cables), geometry=list(map(shapely.LineString, routes)), crs=stated),
    )
