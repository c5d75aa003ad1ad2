"""The depth along each cable, as the geometry of a chart."""

from typing import Any

import networkx as nx

from graphkit.writers.report.charts import BOTTOM, LEFT, RIGHT, ticks_over, y_of
from graphkit.writers.tables import Row


def depth_profiles(layout: nx.DiGraph, cables: list[Row]) -> list[dict[str, Any]]:
    """One for each row of the schedule, or none if the result holds no depths."""
    edges = [layout.edges[row["from"], row["to"]] for row in cables]
    if not all(any(cable.get("depths_m") or ()) and cable.get("route_km") for cable in edges):
        return []
    return [_profile(cable) for cable in edges]


def _profile(cable: dict[str, Any]) -> dict[str, Any]:
    depths_m, route_km = cable["depths_m"], cable["route_km"]
    known = [
        (at / max(len(depths_m) - 1, 1), -depth_m)
        for at, depth_m in enumerate(depths_m)
        if depth_m is not None
    ]
    heights = [height for _, height in known]
    ticks = ticks_over(min(heights) - 1, min(max(heights) + 1, 0), least_step=0.5, count=5)

    def x(share: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * share, 1)

    seabed = "M" + " ".join(f"{x(share)},{y_of(height, ticks)}" for share, height in known)
    return {
        "seabed": seabed,
        "ground": f"{seabed}V{BOTTOM}H{x(known[0][0])}Z",
        "crossings": [
            (x(each["at_km"] / route_km), each["line"]) for each in cable.get("crossings", [])
        ],
        "x_ticks": [
            (x(km / route_km), f"{km:g}") for km in ticks_over(0, route_km, 0.001) if km <= route_km
        ],
        "y_ticks": [(y_of(tick, ticks), f"{-tick:zg} m") for tick in ticks],
    }
