"""From a user's graph to arrays, with whatever keeps it from being a tree."""

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.errors import InputError
from graphkit.network.cables import route_from
from graphkit.network.tree import Tree


@dataclass(frozen=True, eq=False)
class GivenCables:
    """Cables sorted by their tail, so that without `faults` row `i` is turbine `i`'s."""

    ends: np.ndarray
    routes: dict[int, np.ndarray]
    asked: np.ndarray  # cable x option
    faults: list[str]

    def tree(self) -> Tree:
        return Tree(self.ends[:, 1], self.routes)


def read_cables(farm: PricedFarm, layout: nx.Graph) -> GivenCables:
    if not isinstance(layout, nx.Graph):
        raise InputError(
            f"A layout must be a NetworkX graph, a result or a file, not {type(layout).__name__}. "
            "For a list of cables, pass networkx.Graph(cables)."
        )
    index = {node: number for number, node in enumerate(farm.ids)}
    if unknown := [repr(node) for node, degree in layout.degree if degree and node not in index]:
        raise InputError(
            f"The layout joins nodes that the study does not have: {', '.join(unknown[:10])}. "
            f"Use the study's ids, such as {farm.ids[0]!r}."
        )
    edges = [(index[u], index[v], data) for u, v, data in layout.edges(data=True)]
    if not layout.is_directed():
        hops = _hops_to_substation(farm, [(u, v) for u, v, _ in edges])
        edges = [(u, v, d) if hops.get(u, 0) >= hops.get(v, 0) else (v, u, d) for u, v, d in edges]
    edges.sort(key=lambda edge: edge[:2])
    ends = [(u, v) for u, v, _ in edges]
    return GivenCables(
        ends=np.array([(u, v) for u, v in ends if u != v], int).reshape(-1, 2),
        routes={
            cable: route_from(data["route"], farm.xy[[u, v]])
            for cable, (u, v, data) in enumerate(edge for edge in edges if edge[0] != edge[1])
            if data.get("route") is not None
        },
        asked=np.array([_asked_options(farm, *edge) for edge in edges]),
        faults=list(_shape_faults(farm, ends)),
    )


def _hops_to_substation(farm: PricedFarm, ends: list[tuple[int, int]]) -> dict[int, int]:
    graph, substations = nx.Graph(ends), list(range(farm.turbines, len(farm.ids)))
    graph.add_nodes_from(substations)
    layers = nx.bfs_layers(graph, substations)
    return {node: hops for hops, layer in enumerate(layers) for node in layer}


def _asked_options(farm: PricedFarm, u: int, v: int, data: dict) -> np.ndarray:
    cable_type, kind = data.get("type", data.get("cable_type")), data.get("configuration")
    asked = farm.tariff.matching(cable_type, kind)
    if not asked.any():
        types = dict.fromkeys(option.cable.name for option in farm.tariff.options)
        kinds = dict.fromkeys(option.configuration.kind for option in farm.tariff.options)
        known = farm.tariff.matching(cable_type, None).any()
        what, names = (
            (f"configuration {kind!r}", kinds) if known else (f"type {cable_type!r}", types)
        )
        raise InputError(
            f"Cable {farm.cable_name(u, v)} of the layout has {what}, which the study does not "
            f"offer. Use one of {', '.join(names)}, or leave it out to get the cheapest."
        )
    return asked


def _shape_faults(farm: PricedFarm, ends: list[tuple[int, int]]) -> Iterator[str]:
    graph = nx.MultiDiGraph(ends)
    graph.add_nodes_from(range(len(farm.ids)))
    connected = _hops_to_substation(farm, ends)
    for node, leaving in sorted(graph.out_degree):
        name = farm.ids[node]
        if node >= farm.turbines:
            if leaving:
                yield f"a cable points out of substation {name}; cables point to their substation"
        elif node not in connected:
            yield f"{name} is not connected to a substation"
        elif leaving != 1:
            yield f"{name} has {leaving} outgoing cables; every turbine needs exactly one"
    for loop in nx.cycle_basis(nx.Graph(ends)):
        yield f"the cables through {', '.join(str(farm.ids[node]) for node in loop)} form a loop"
