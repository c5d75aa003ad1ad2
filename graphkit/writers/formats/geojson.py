"""Nodes and cables as GeoJSON (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from graphkit.model.plain import json_text, utf8
from graphkit.model.result import ResultData, with_ties
from graphkit.writers.degrees import DECIMALS, in_degrees
from graphkit.writers.tables import Row, cable_rows, labelled, node_rows


def geojson_bytes(result: ResultData) -> bytes | None:
    """One collection in WGS84, or `None` if the result's CRS does not place it on the Earth."""
    layout = with_ties(result)
    cables, nodes = cable_rows(layout), node_rows(layout)
    parts = [layout.edges[row["from"], row["to"]]["route"] for row in cables]
    parts.append([(row["x"], row["y"]) for row in nodes])
    if (degrees := in_degrees(np.vstack(parts), result.crs)) is None:
        return None
    *routes, points = np.split(degrees, np.cumsum([*map(len, parts[:-1])]))
    features = [
        _feature({"kind": "cable"} | row, _line(route.tolist()))
        for row, route in zip(labelled(cables, layout), routes, strict=True)
    ] + [
        _feature(row, {"type": "Point", "coordinates": point})
        for row, point in zip(labelled(nodes, layout), points, strict=True)
    ]
    return utf8(json_text({"type": "FeatureCollection", "features": features}))


def _feature(row: Row, geometry: dict[str, Any]) -> dict[str, Any]:
    properties = {key: value for key, value in row.items() if key not in ("x", "y")}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def _line(points: list[list[float]]) -> dict[str, Any]:
    """A line, cut where it passes the antimeridian so that no map draws it round the world."""
    pieces = [[points[0]]]
    for (west, south), (east, north) in pairwise(points):
        if abs(east - west) > 180:
            edge = math.copysign(180, west)
            across = east + 2 * edge - west
            latitude = south + (north - south) * ((edge - west) / across if across else 0)
            pieces[-1].append([edge, round(latitude, DECIMALS)])
            pieces.append([[-edge, round(latitude, DECIMALS)]])
        pieces[-1].append([east, north])
    if len(pieces) == 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "MultiLineString", "coordinates": pieces}
