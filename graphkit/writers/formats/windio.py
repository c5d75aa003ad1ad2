"""A layout as a windIO 2 `plant/wind_farm` document."""

import math
import warnings
from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import yaml

from graphkit.model.cables import CableType
from graphkit.model.plain import labels_of, utf8
from graphkit.model.result import ResultData, with_ties
from graphkit.writers.tables import cable_types

_HEADER = """\
# An edge is [from, to, cable]. Cables and turbines count from 0; substations follow the turbines.
# Capacity is in MW, or in turbines for a type that has no power rating.
# Cross-section is in mm2, and cost is per metre in the study's currency.
# windIO has no place for routes: a cable's bends are in layout.gpkg.
"""


class _Text(str):
    """The user's text. It is always quoted, as YAML 1.2 reads a bare `008` or `1e3` as a number."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Text, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def windio_bytes(result: ResultData) -> bytes:
    """Turbine positions, substations and the collection array."""
    layout, labels = with_ties(result), labels_of(result.layout)
    turbines = [node for node, kind in layout.nodes(data="kind") if kind == "turbine"]
    substations = [node for node, kind in layout.nodes(data="kind") if kind == "substation"]
    number = {node: place for place, node in enumerate(turbines + substations)}
    types = cable_types(layout, result.assumptions)
    crs = {} if result.crs == "local" else {"crs": _crs_text(result.crs)}

    def coordinates(nodes: list[Hashable]) -> dict[str, Any]:
        axes = {axis: [float(layout.nodes[node][axis]) for node in nodes] for axis in "xy"}
        return {"coordinates": axes | crs}

    farm = {
        "name": _Text(result.name),
        "layouts": [
            coordinates(turbines) | {"turbine_identifiers": [_Text(labels[t]) for t in turbines]}
        ],
        "electrical_substations": [
            {"electrical_substation": coordinates([node])} for node in substations
        ],
        "electrical_collection_array": {
            "edges": [
                [number[turbine], number[parent], list(types).index(name)]
                for turbine, parent, name in layout.edges(data="type")
            ],
            "cables": _cables(list(types.values()), result.assumptions),
        },
    }
    text = yaml.dump(farm, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=100)
    ties = [[number[tie["from"]], number[tie["to"]]] for tie in result.ties]
    open_points = f"# Nor has it one for open points. These edges are ties: {ties}\n" * bool(ties)
    return utf8(_HEADER + open_points + text)


def _cables(types: list[dict[str, Any]], assumed: dict[str, Any]) -> dict[str, list[Any]]:
    cables = [CableType.model_construct(**cable) for cable in types]
    return {
        "cable_type": [_Text(cable.name) for cable in cables],
        "cross_section": [cable.copper_mm2 for cable in cables],
        "capacity": [_capacity(cable, assumed) for cable in cables],
        "cost": [cable.cost_per_km and cable.cost_per_km / 1000 for cable in cables],
    }


def _capacity(cable: CableType, assumed: dict[str, Any]) -> float | None:
    limit_mw = cable.limit_mw(assumed.get("voltage_kv"), assumed.get("power_factor", 1))
    return round(limit_mw, 6) if math.isfinite(limit_mw) else cable.max_turbines


def _crs_text(crs: str) -> str:
    """windIO asks for a PROJ string, but one can name few datums. PROJ reads codes and WKT too."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    system = CRS(crs)
    with warnings.catch_warnings(), suppress(CRSError):
        warnings.simplefilter("ignore")  # that it may say less, which is checked here
        if system.equals(text := system.to_proj4()):
            return text
    return crs
