"""AC power flows on a layout: at full output, and with each ring's worst fault."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from graphkit.errors import InputError
from graphkit.model.assumptions import assumptions_of
from graphkit.model.plain import labels_of
from graphkit.model.result import with_ties
from graphkit.model.study import StudyData
from graphkit.wording import listed
from graphkit.writers.formats.power_flow import Priced, pandapower_network
from graphkit.writers.tables import ac_case_name

if TYPE_CHECKING:
    from pandapower import pandapowerNet

MOST_VOLTAGE_PU = 1.05
_MOST_LOADING = 1.0005  # what rounds to 100.0% is no excess

Case = dict[str, Any]
Edge = tuple[Hashable, Hashable]


def checked_for_power_flow(study: StudyData) -> dict[str, Any]:
    """The study's assumptions. Raises before any planning if a power flow could not be run."""
    lacking = [] if study.voltage_kv else ["voltage_kv"]
    if any(study.generators_of(turbine) is None for turbine in study.turbines):
        lacking.append("generators")
    if names := [cable.name for cable in study.cables if cable.resistance_ohm_km is None]:
        lacking.append(f"resistance_ohm_km for {listed(names)}")
    if lacking:
        raise InputError(f"{study.name}: the AC check needs {', '.join(lacking)}. Add that.")
    if find_spec("pandapower") is None:
        raise InputError("The AC check needs pandapower: install graphkit's 'pandapower' extra.")
    return assumptions_of(study)


def ac_cases(name: str, priced: Priced, assumed: dict[str, Any]) -> list[Case]:
    """The first case is normal operation. Figures are `None` where a flow does not converge."""
    net, layout = pandapower_network(name, priced, assumed), with_ties(priced)
    labels, nameplate_mw = labels_of(layout), net.sgen.p_mw.to_numpy().copy()
    reactive_share = (net.sgen.q_mvar / net.sgen.p_mw).to_numpy()
    may_hold_back = (
        assumed["rules"].get("curtailment"),
        assumed["rules"].get("ring_rating") != "full",
    )

    def run(fault: Edge | None, tie: Edge | None) -> Case:
        closed = [
            edge for *edge, is_tie in layout.edges(data="tie") if not is_tie or tuple(edge) == tie
        ]
        working = nx.Graph(edge for edge in closed if tuple(edge) != fault)
        given_mw = (
            _carried_mw(layout, working, nameplate_mw)
            if may_hold_back[tie is not None]
            else nameplate_mw
        )
        net.sgen["p_mw"], net.sgen["q_mvar"] = given_mw, given_mw * reactive_share
        net.line["in_service"] = [edge != fault for edge in layout.edges]
        net.switch["closed"] = (net.switch.element == [*layout.edges, None].index(tie)).astype(bool)
        return {
            "fault": fault and "-".join(labels[end] for end in fault),
            "tie": tie and "-".join(labels[end] for end in tie),
            "held_back_mw": float((nameplate_mw - given_mw).sum()),
        } | _solved(net, tie and _ring_of(priced.layout, tie), layout)

    cases = [run(None, None)]
    for tie in ((each["from"], each["to"]) for each in priced.ties):
        feeders = [
            edge
            for edge in _ring_of(priced.layout, tie)
            if edge != tie and not priced.layout.out_degree(edge[1])
        ]
        cases.append(max((run(fault, tie) for fault in feeders), key=_severity))
    return cases


def ac_warnings(cases: list[Case]) -> list[str]:
    return [
        f"AC check, {ac_case_name(case)}: {fault}." for case in cases for fault in _faults(case)
    ]


def _faults(case: Case) -> Iterator[str]:
    if case["voltage_pu"] is None:
        yield "the power flow does not converge"
        return
    if case["voltage_pu"] > MOST_VOLTAGE_PU:
        yield f"{case['voltage_at']} is at {case['voltage_pu']:.3f} pu, over {MOST_VOLTAGE_PU}"
    if case["loading"] > _MOST_LOADING:
        yield f"cable {case['loading_on']} carries {case['loading']:.1%} of its rated current"


def _severity(case: Case) -> tuple[float, float, float]:
    if case["voltage_pu"] is None:
        return np.inf, np.inf, np.inf
    return len(list(_faults(case))), case["held_back_mw"], case["loading"]


def _ring_of(tree: nx.DiGraph, tie: Edge) -> list[Edge]:
    return [tie, *(edge for end in tie for edge in nx.dfs_edges(tree, end))]


def _carried_mw(layout: nx.DiGraph, working: nx.Graph, nameplate_mw: np.ndarray) -> np.ndarray:
    """Each turbine's output, held back where the cables are rated for less."""
    kinds, cables = dict(layout.nodes(data="kind")), layout.to_undirected(as_view=True)
    row = {node: at for at, node in enumerate(node for node in kinds if kinds[node] == "turbine")}
    given_mw, behind = nameplate_mw.copy(), {node: [at] for node, at in row.items()}
    for substation in (node for node in working if node not in row):
        for parent, turbine in reversed(list(nx.bfs_edges(working, substation))):
            capacity_mw = cables.edges[turbine, parent]["capacity_mw"] or np.inf
            given_mw[behind[turbine]] *= min(capacity_mw / given_mw[behind[turbine]].sum(), 1)
            behind.setdefault(parent, []).extend(behind[turbine])
    return given_mw


def _solved(net: pandapowerNet, ring: list[Edge] | None, layout: nx.DiGraph) -> Case:
    """The highest figures within the `ring`, or anywhere."""
    import pandapower as pp

    try:
        pp.runpp(net, numba=False)
    except pp.LoadflowNotConverged:
        return dict.fromkeys(("voltage_pu", "voltage_at", "loading", "loading_on", "reactive_mvar"))
    lines = net.line[[not ring or edge in ring for edge in layout.edges]]
    bus = net.res_bus.vm_pu[[*lines.from_bus, *lines.to_bus]].idxmax()
    loading = net.res_line.loading_percent[lines.index].fillna(0) / 100
    return {
        "voltage_pu": float(net.res_bus.vm_pu[bus]),
        "voltage_at": net.bus.name[bus],
        "loading": float(loading.max()),
        "loading_on": net.line.name[loading.idxmax()],
        "reactive_mvar": dict(
            zip(net.ext_grid.name, (-net.res_ext_grid.q_mvar).tolist(), strict=True)
        ),
    }
