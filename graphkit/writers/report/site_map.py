"""The geometry of the report's map."""

from typing import Any

import networkx as nx
import numpy as np

from graphkit.model.plain import labels_of
from graphkit.writers.figures import ground, scene
from graphkit.writers.tables import Row

_WIDTH = 1000  # SVG units; browsers lose precision on raw map coordinates
_LETTER = {"turbine": 7, "substation": 20}  # SVG units; a phone shows the substations' names only


def site_map(
    layout: nx.DiGraph,
    assumptions: dict[str, Any],
    cables: list[Row],
    strokes: dict[str | None, scene.Stroke],
) -> dict[str, Any]:
    """SVG paths and points. The cables keep their order, which is that of the schedule."""
    corners = scene.extent([layout], assumptions)
    (west, south), (east, north) = corners
    unit_m, labels = (east - west) / _WIDTH, labels_of(layout)
    sides = scene.label_sides(layout, corners, {k: unit_m * w for k, w in _LETTER.items()})

    def placed(points: Any) -> list[Any]:
        return ((np.asarray(points) - (west, north)) / (unit_m, -unit_m)).round(2).tolist()

    def path(lines: list[Any], end: str = "") -> str:
        return "".join("M" + " ".join(f"{x},{y}" for x, y in placed(line)) + end for line in lines)

    def nodes(kind: str) -> list[tuple[str, list[float], tuple[int, int]]]:
        places = scene.positions(layout, kind)
        return [(labels[node], placed(xy), sides[node]) for node, xy in places.items()]

    bands = [band for band in scene.depth_bands(assumptions) if band.rings]
    return {
        "width": _WIDTH,
        "height": round((north - south) / unit_m, 2),
        "unit_m": unit_m,
        "depths": [(band, path(band.rings, "Z")) for band in bands],
        "boundary": path(scene.rings_of(assumptions, "boundary"), "Z"),
        "exclusions": path(scene.rings_of(assumptions, "exclusions"), "Z"),
        "zones": [(patch, path(patch.rings, "Z")) for patch in ground.zone_patches(assumptions)],
        "steep": path(scene.rings_of(assumptions, "steep_ground"), "Z"),
        "other_lines": path(ground.other_lines(assumptions)),
        "exports": path(assumptions.get("export_routes", [])),
        "moorings": path(assumptions.get("mooring_lines", [])),
        "crossings": [placed(point) for point in ground.crossing_points(layout)],
        "cables": [
            (path([layout.edges[row["from"], row["to"]]["route"]]), strokes[row["type"]], row)
            for row in cables
        ],
        "turbines": nodes("turbine"),
        "substations": nodes("substation"),
    }
