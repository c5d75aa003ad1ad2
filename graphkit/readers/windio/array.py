"""The electrical collection array of a windIO plant: its cable types and its layout."""

from collections.abc import Hashable
from pathlib import Path
from typing import Any

import numpy as np

from geo.crs import LOCAL, reproject
from graphkit.model.study import StudyData
from graphkit.readers.cables.lists import ListedCable
from graphkit.readers.inputs import Inputs
from graphkit.readers.windio.entry import Entry
from graphkit.readers.windio.farm import PlantFarm, read_farms
from graphkit.readers.windio.places import plant_crs, points_in

_SAME_NODE_M = 5
_MOST_TURBINES = 30
_LEAST_AMPERES = 200


def cable_rows(
    farms: list[PlantFarm], has_rating: bool, warnings: list[str]
) -> list[dict[str, Any]]:
    """The plant's cable types as rows of a cable table. Farms may share them."""
    rows: list[dict[str, Any]] = []
    for farm in farms:
        taken = {row["name"]: row for row in rows}
        for row in _rows_of(farm, has_rating, warnings):
            if row["name"] not in taken:
                rows.append(row)
            elif row != taken[row["name"]]:
                rows.append(row | {"name": f"{farm.name}/{row['name']}"})
    return rows


def _rows_of(farm: PlantFarm, has_rating: bool, warnings: list[str]) -> list[dict[str, Any]]:
    cables = farm.entry.get("electrical_collection_array").get("cables")
    names = [str(item.value) for item in cables.get("cable_type").items()]
    columns = {
        ours: entry.numbers(len(names)) * factor
        for ours, theirs, factor in (
            ("copper_mm2", "cross_section", 1),
            ("max_turbines", "turbines_supplied", 1),
            ("ampacity_a", "current_capacity", 1),
            ("cost_per_km", "cost", 1000),
        )
        if (entry := cables.get(theirs)) and any(item.value for item in entry.items())
    }
    if "max_turbines" in columns and not has_rating:
        columns.pop("ampacity_a", None)
    if cables.get("capacity") and not columns.keys() & {"max_turbines", "ampacity_a"}:
        capacity = cables.get("capacity").numbers(len(names))
        counts = capacity.max() <= _MOST_TURBINES and not (capacity % 1).any()
        power = "ampacity_a" if capacity.min() >= _LEAST_AMPERES else "capacity_mw"
        columns[key := "max_turbines" if counts else power] = capacity
        warnings.append(
            f"windIO gives a cable's capacity no unit, and it was read as {key}. "
            "If that is wrong, list the cables in the study."
        )
    return [
        {"name": name} | {key: float(column[row]) for key, column in columns.items()}
        for row, name in enumerate(names)
    ]


def plant_cables(path: Path, study: StudyData, inputs: Inputs) -> list[ListedCable]:
    """The plant's cable layout, on the study's nodes that stand where the plant's do."""
    farms = read_farms(path, inputs)
    site = study.site
    crs = None if site.crs == LOCAL else plant_crs(farms, site.source_crs or site.crs)
    matched = [(farm, _matching_nodes(farm, crs, study)) for farm in farms]
    # The study may be of one farm in a list.
    ours = [(f, nodes) for f, nodes in matched if set(nodes[: len(f.turbine_ids)]) != {None}]
    cables = [cable for farm, nodes in ours or matched for cable in _cables_of(farm, nodes, study)]
    if not cables:
        raise _edges(farms[0]).error("the plant has no cable layout", "Give a file that has one.")
    return cables


def _edges(farm: PlantFarm) -> Entry:
    return farm.entry.get("electrical_collection_array").get("edges")


def _cables_of(
    farm: PlantFarm, nodes: list[Hashable | None], study: StudyData
) -> list[ListedCable]:
    types = _matching_types(farm, study)
    by_id = {node.removeprefix(f"{farm.name}/"): at for at, node in enumerate(farm.turbine_ids)}
    cables = []
    for edge in _edges(farm).items():
        parts = [item.value for item in edge.items()]
        if len(parts) < 2:
            raise edge.error("expected [from, to] or [from, to, cable type]")
        u, v = (nodes[_index(part, by_id, len(nodes), edge)] for part in parts[:2])
        if u is None or v is None:
            raise edge.error(
                f"the study has no node within {_SAME_NODE_M} m of one of its ends",
                "Use the study of this plant, in the same CRS.",
            )
        name = types.get(str(parts[2])) if len(parts) > 2 else None
        place = edge.document.place(*edge.keys)
        cables.append(ListedCable((u, v), {"type": name} if name else {}, place))
    return cables


def _index(end: Any, by_id: dict[str, int], count: int, edge: Entry) -> int:
    """Turbines count from 0. Substations follow them, or count back from -1."""
    index = by_id.get(end) if isinstance(end, str) else end
    if not isinstance(index, int) or not len(by_id) - count <= index < count:
        raise edge.error(f"{end!r} is none of the plant's turbines and substations")
    return index


def _matching_nodes(farm: PlantFarm, crs: str | None, study: StudyData) -> list[Hashable | None]:
    nodes = list(study.graph)
    theirs = reproject(
        points_in([farm.turbines, *farm.substations], crs), crs or LOCAL, study.site.crs
    )
    ours = np.array([(data["x"], data["y"]) for data in study.graph.nodes.values()], float)
    matches: list[Hashable | None] = []
    for point in theirs:
        away_m = np.hypot(*(ours - point).T)
        matches.append(nodes[away_m.argmin()] if away_m.min() <= _SAME_NODE_M else None)
    if len(study.substations) == 1 and len(farm.substation_mw) <= 1:  # it may have been moved
        matches[len(farm.turbine_ids) :] = study.substations
    return matches


def _matching_types(farm: PlantFarm, study: StudyData) -> dict[str, str | None]:
    """By name, else by cross-section. A type that matches neither is left to the evaluator."""
    by_name = {cable.name: cable.name for cable in study.cables}
    by_section = {cable.copper_mm2: cable.name for cable in study.cables if cable.copper_mm2}
    matches = {
        row["name"]: by_name.get(f"{farm.name}/{row['name']}")
        or by_name.get(row["name"])
        or by_section.get(row.get("copper_mm2", 0))
        for row in _rows_of(farm, False, [])
    }
    by_position = {str(position): name for position, name in enumerate(matches.values())}
    return by_position | matches
