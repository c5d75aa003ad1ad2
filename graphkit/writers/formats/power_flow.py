"""A result as a pandapower network."""

from __future__ import annotations

import math
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np

from graphkit.errors import InputError
from graphkit.generation.output import output_mw
from graphkit.model.generators import Generators
from graphkit.model.plain import labels_of
from graphkit.model.result import EvaluationData, ResultData, with_ties
from graphkit.model.scenarios import COLUMNS, Scenarios
from graphkit.writers.tables import cable_types

if TYPE_CHECKING:
    from pandapower import pandapowerNet

Priced = ResultData | EvaluationData


def pandapower_network(
    name: str,
    priced: Priced,
    assumed: dict[str, Any],
    scenario: int | None = None,
    reactance_ohm_km: float = 0.12,
    capacitance_nf_km: float = 0.0,
) -> pandapowerNet:
    """Buses follow the order of the layout's nodes, and lines that of its edges and ties."""
    try:
        import pandapower as pp
    except ModuleNotFoundError as error:
        raise ImportError(
            "to_pandapower needs pandapower: install graphkit with its 'pandapower' extra."
        ) from error

    layout, labels = with_ties(priced), labels_of(priced.layout)
    power_factor = assumed.get("power_factor", 1)
    voltage_kv = _needed(name, assumed.get("voltage_kv"), "voltage_kv")
    types = cable_types(layout, assumed)
    turbines = [node for node, kind in layout.nodes(data="kind") if kind == "turbine"]
    given_mw = _given_mw(name, priced, assumed, turbines, scenario)

    net = pp.create_empty_network(name=name)
    bus = {
        node: pp.create_bus(net, voltage_kv, name=labels[node], geodata=(data["x"], data["y"]))
        for node, data in layout.nodes(data=True)
    }
    for node, kind in layout.nodes(data="kind"):
        if kind == "substation":
            pp.create_ext_grid(net, bus[node], name=labels[node])
    pp.create_sgens(
        net,
        [bus[t] for t in turbines],
        given_mw,
        np.multiply(given_mw, math.tan(math.acos(power_factor))),
        name=[labels[t] for t in turbines],
    )
    ends, cables = list(layout.edges), [cable for *_, cable in layout.edges(data=True)]
    used = [types[cable["type"]] for cable in cables]
    pp.create_lines_from_parameters(
        net,
        from_buses=[bus[turbine] for turbine, _ in ends],
        to_buses=[bus[parent] for _, parent in ends],
        length_km=[cable["length_km"] for cable in cables],
        r_ohm_per_km=[
            _needed(name, kind.get("resistance_ohm_km"), f"resistance_ohm_km for {kind['name']}")
            for kind in used
        ],
        x_ohm_per_km=[kind.get("reactance_ohm_km", reactance_ohm_km) for kind in used],
        c_nf_per_km=[kind.get("capacitance_nf_km", capacitance_nf_km) for kind in used],
        max_i_ka=[
            (c["capacity_mw"] or math.inf) / math.sqrt(3) / voltage_kv / power_factor
            for c in cables
        ],
        name=[f"{labels[turbine]}-{labels[parent]}" for turbine, parent in ends],
    )
    for line, ((turbine, _), cable) in enumerate(zip(ends, cables, strict=True)):
        if cable.get("tie"):
            pp.create_switch(net, bus[turbine], line, "l", closed=False, name=net.line.name[line])
    return net


def _given_mw(
    name: str, priced: Priced, assumed: dict[str, Any], turbines: list[Any], scenario: int | None
) -> list[float]:
    """What each turbine feeds in."""
    labels = labels_of(priced.layout)
    models = assumed["turbine_models"] | {None: assumed["generators"]}
    generators = [
        Generators(**_needed(name, models[assumed["model_of"].get(labels[node])], "generators"))
        for node in turbines
    ]
    if scenario is None:
        return [units.nameplate_mw for units in generators]
    stored = _needed(name, assumed["scenarios"], "scenarios")
    if not isinstance(scenario, Integral) or not 0 <= scenario < len(stored["weight"]):
        raise InputError(
            f"{name}: there is no scenario {scenario!r}. Give a number from 0 to "
            f"{len(stored['weight']) - 1}, or None for nameplate output."
        )
    columns: dict[str, Any] = {key: np.array([stored[key][scenario]], float) for key in COLUMNS}
    xy = np.array([[priced.layout.nodes[node][axis] for axis in "xy"] for node in turbines])
    by_source = output_mw(xy, generators, Scenarios(**columns, rated=stored["rated"]))
    made_mw = np.sum(list(by_source.values()), axis=0)[:, 0]
    return [
        mw - (priced.curtailed_mw[node][scenario] if node in priced.curtailed_mw else 0.0)
        for node, mw in zip(turbines, made_mw.tolist(), strict=True)
    ]


def _needed(name: str, value: Any, key: str) -> Any:
    if value is None:
        raise InputError(f"{name}: a power flow needs {key}. Add it to the study, and plan again.")
    return value
