"""A layout as rows, for CSV files, GIS layers, the report and DataFrames."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

import networkx as nx

from graphkit.costs.tariff import COPPER_T_PER_MM2_KM
from graphkit.model.plain import labels_of

if TYPE_CHECKING:
    from pandas import DataFrame

Row = dict[str, Any]

CABLE_FIGURES = {
    "type": str,
    "configuration": str,
    "route_km": float,
    "length_km": float,
    "turbines": int,
    "load_mw": float,
    "capacity_mw": float,
    "loading": float,
    "mean_mw": float,
    "loss_mw": float,
    "purchase": float,
    "cost": float,
    "existing": bool,
}
CABLE_COLUMNS = {"from": str, "to": str, "substation": str, "feeder": int} | CABLE_FIGURES
# Columns that are there only if some cable has them.
OPTIONAL_FIGURES = {
    "tie": bool,
    "feeder_bay_cost": float,
    "branch_cost": float,
    "crossing_cost": float,
    "ground_factor": float,
    "zones": str,
    "crossings": int,
    "slope_deg": float,
    "fault_mwh": float,
    "outage_mwh": float,
    "ring_turbines": int,
    "ring_cost": float,
    "ring_saving": float,
}
_EQUIPMENT = {"feeder_bay_cost": "feeder bay", "branch_cost": "branch switchgear"}
_IN_ZONES, _MOST_ZONE_COLUMNS = "factor_", 30
NODE_COLUMNS = {"id": str, "kind": str, "x": float, "y": float, "depth_m": float}


def cable_rows(layout: nx.DiGraph) -> list[Row]:
    """Each cable, feeder by feeder from the substation outwards. A tie follows its string."""
    blank, rows = dict.fromkeys(cable_columns(layout)), []
    blank |= {key: 0.0 for key in blank if key.startswith(_IN_ZONES)} | (
        {"tie": False} if "tie" in blank else {}
    )
    for substation, feeder, turbine, parent in _outwards(layout):
        cable = layout.edges[turbine, parent]
        row = blank | {key: cable[key] for key in blank.keys() & cable.keys()}
        row |= {"from": turbine, "to": parent, "substation": substation, "feeder": feeder}
        if "crossings" in cable:
            row["crossings"] = len(cable["crossings"])
        if "zones" in cable:
            row["zones"] = "; ".join(
                f"{_zone_name(each)}: {each['route_km']:.3f} km" for each in cable["zones"]
            )
            for each in (each for each in cable["zones"] if _zone_column(each) in blank):
                row[_zone_column(each)] += each["route_km"]
        rows.append(row)
    return rows


def cable_columns(layout: nx.DiGraph) -> dict[str, type]:
    present = {key for *_, cable in layout.edges(data=True) for key in cable}
    zones = sorted(
        (each for *_, own in layout.edges(data="zones") for each in own or ()),
        key=lambda each: each["factor"],
    )
    by_factor: dict[str, type] = dict.fromkeys(map(_zone_column, zones), float)
    optional = {key: kind for key, kind in OPTIONAL_FIGURES.items() if key in present}
    return CABLE_COLUMNS | optional | (by_factor if len(by_factor) <= _MOST_ZONE_COLUMNS else {})


def _zone_column(stretch: Row) -> str:
    return f"{_IN_ZONES}{stretch['factor']:g}_km".replace(".", "_")


def _zone_name(stretch: Row) -> str:
    return stretch["zone"] or f"factor {stretch['factor']:g}"


def node_rows(layout: nx.DiGraph) -> list[Row]:
    return [
        {key: data.get(key) for key in NODE_COLUMNS} | {"id": node}
        for node, data in layout.nodes(data=True)
    ]


def labelled(rows: list[Row], layout: nx.DiGraph) -> list[Row]:
    """The rows with their node ids as text."""
    labels = labels_of(layout)
    return [
        row | {key: labels[row[key]] for key in ("id", "from", "to", "substation") if key in row}
        for row in rows
    ]


def material_rows(layout: nx.DiGraph, assumptions: dict[str, Any]) -> list[Row]:
    """Totals by type and configuration, in the order of the cable table, existing cables last.

    Switchgear that the study prices and crossings follow, counted in `items`.
    """
    types = cable_types(layout, assumptions)
    groups: dict[tuple[bool, int, str], list[Row]] = {}
    for *_, cable in layout.edges(data=True):
        place = list(types).index(cable["type"])
        key = bool(cable.get("existing")), place, cable.get("configuration") or ""
        groups.setdefault(key, []).append(cable)
    rows = []
    for (existing, _, configuration), cables in sorted(groups.items()):
        length_km = sum(cable["length_km"] for cable in cables)
        copper_mm2 = types[cables[0]["type"]].get("copper_mm2")
        purchases: list[Any] = [cable.get("purchase") for cable in cables]
        rows.append(
            {
                "type": cables[0]["type"],
                "configuration": configuration,
                "existing": existing,
                "cables": len(cables),
                "length_km": length_km,
                "terminations": 2 * len(cables),
                "accessory_sets": 2 * len(cables) * (configuration == "lazy-wave"),
                "copper_t": copper_mm2 and COPPER_T_PER_MM2_KM * copper_mm2 * length_km,
                "purchase": None if None in purchases else sum(purchases),
            }
        )
    for name, count, cost in _equipment(layout, assumptions):
        if count:
            rows.append(dict.fromkeys(rows[0]) | {"type": name, "items": count, "purchase": cost})
    return [row | {"items": row.get("items")} for row in rows] if "items" in rows[-1] else rows


def _equipment(layout: nx.DiGraph, assumptions: dict[str, Any]) -> Iterator[tuple[str, int, float]]:
    for key, name in _EQUIPMENT.items():
        if costs := [cost for *_, cost in layout.edges(data=key) if cost]:
            yield (
                name,
                round(sum(costs) / assumptions.get("economics", {}).get(key, costs[0])),
                sum(costs),
            )
    new = [
        each
        for each in crossing_rows(layout)
        if not layout.edges[each["from"], each["to"]].get("existing")
    ]
    for line in dict.fromkeys(each["line"] for each in new):
        costs = [each["cost"] for each in new if each["line"] == line]
        yield f"crossing of {line}", len(costs), sum(costs)


def crossing_rows(layout: nx.DiGraph) -> list[Row]:
    """Where the cables cross other owners' lines."""
    return [
        {"from": u, "to": v} | each
        for u, v, own in layout.edges(data="crossings")
        for each in own or ()
    ]


def cost_rows(costs: dict[str, float]) -> list[Row]:
    total = costs.get("total")
    return [
        {"term": term, "cost": cost, "share": cost / total if total else None}
        for term, cost in costs.items()
    ]


def cable_types(layout: nx.DiGraph, assumptions: dict[str, Any]) -> dict[str, Row]:
    """The study's cable types by name, then any that only the layout knows."""
    types = {cable["name"]: cable for cable in assumptions.get("cable_types", [])}
    used = (name for *_, name in layout.edges(data="type") if name is not None)
    return types | {name: {"name": name} for name in used if name not in types}


def frame(rows: list[Row]) -> DataFrame:
    import pandas as pd

    table = pd.DataFrame(rows)
    # A column of figures that the study cannot give should still be one of numbers.
    return table.astype({key: float for key in table if table[key].isna().all()})


def _outwards(layout: nx.DiGraph) -> Iterator[tuple[Hashable, int, Hashable, Hashable]]:
    labels = labels_of(layout)

    def children(node: Hashable) -> list[Hashable]:
        behind = (child for child, cable in layout.pred[node].items() if not cable.get("tie"))
        return sorted(behind, key=lambda child: _natural(labels[child]))

    for substation, kind in layout.nodes(data="kind"):
        for feeder, head in enumerate(children(substation) if kind == "substation" else (), 1):
            waiting = [(head, substation)]
            while waiting:
                turbine, parent = waiting.pop()
                yield substation, feeder, turbine, parent
                for other, cable in layout.succ[turbine].items():
                    if cable.get("tie"):
                        yield substation, feeder, turbine, other
                waiting += [(child, turbine) for child in reversed(children(turbine))]


def _natural(label: str) -> str:
    """A key that sorts T2 before T10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), label)


def ac_case_name(case: Row) -> str:
    return f"{case['fault']} out and {case['tie']} closed" if case["fault"] else "full output"
