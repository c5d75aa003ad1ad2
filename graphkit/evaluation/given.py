"""From a user's graph to arrays, with whatever keeps it from being a tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import compress
from typing import Any

import networkx as nx
import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.errors import InputError
from graphkit.network.cables import route_from
from graphkit.network.farm import pair
from graphkit.network.tree import Tree, leaves_first

_Edge = tuple[int, int, dict[str, Any]]


@dataclass(frozen=True, eq=False)
class GivenCables:
    """Cables sorted by their tail, so that without `faults` row `i` is turbine `i`'s.

    Ties come last. `unmarked` are the rows of those that the layout did not name.
    """

    ends: np.ndarray
    routes: dict[int, np.ndarray]
    asked: np.ndarray  # cable x option
    faults: list[str]
    ties: int
    unmarked: list[int]

    def tree(self) -> Tree:
        first_tie = len(self.ends) - self.ties
        return Tree(self.ends[:first_tie, 1], self.routes, ties=self.ends[first_tie:])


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
    edges, ties = _parted(edges, [_is_tie(farm, *edge) for edge in edges])
    found: list[_Edge] = []
    if farm.rules.has_rings:
        edges, found = _parted(edges, _open_points(farm, edges))
    if found or not layout.is_directed():
        hops = _hops_to_substation(farm, [(u, v) for u, v, _ in edges])
        edges = [(u, v, d) if hops.get(u, 0) >= hops.get(v, 0) else (v, u, d) for u, v, d in edges]
    edges.sort(key=lambda edge: edge[:2])
    faults = list(_shape_faults(farm, [(u, v) for u, v, _ in edges]))
    edges += [(u, v, data) if u < farm.turbines else (v, u, data) for u, v, data in ties + found]
    ends = np.array([(u, v) for u, v, _ in edges if u != v], int).reshape(-1, 2)
    drawn = [data.get("route") for u, v, data in edges if u != v]
    return GivenCables(
        ends=ends,
        routes={
            cable: route_from(route, ends_xy)
            for cable, (route, ends_xy) in enumerate(zip(drawn, farm.xy[ends], strict=True))
            if route is not None
        },
        asked=np.array([_asked_options(farm, *edge) for edge in edges]),
        faults=faults,
        ties=len(ties) + len(found),
        unmarked=list(range(len(edges) - len(found), len(edges))),
    )


def _parted(edges: list[_Edge], picked: list[bool]) -> tuple[list[_Edge], list[_Edge]]:
    """The others, and the picked ones."""
    return list(compress(edges, [not each for each in picked])), list(compress(edges, picked))


def _is_tie(farm: PricedFarm, u: int, v: int, data: dict) -> bool:
    if (mark := data.get("tie")) not in (None, True, False):
        raise InputError(
            f"Cable {farm.cable_name(u, v)} of the layout has tie={mark!r}. Give True or False."
        )
    return bool(mark) and u != v and min(u, v) < farm.turbines


def _open_points(farm: PricedFarm, edges: list[_Edge]) -> list[bool]:
    """Whether each cable is the middle one of a chain of turbines between two feeders."""
    graph, middles = nx.MultiGraph([edge[:2] for edge in edges]), set()
    for group in nx.connected_components(graph.subgraph(range(farm.turbines))):
        feeders = sorted((u, v) for u, v in graph.edges(group) if v >= farm.turbines)
        if len(feeders) == 2 == len(set(feeders)) and all(graph.degree[n] == 2 for n in group):
            (first, start), (last, end) = feeders
            nodes = [start, *nx.shortest_path(graph.subgraph(group), first, last), end]
            middles.add(pair(*nodes[len(group) // 2 :][:2]))
    return [pair(u, v) in middles for u, v, _ in edges]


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
    tails, heads = np.array(ends, int).reshape(-1, 2).T
    if np.array_equal(tails, range(farm.turbines)) and len(leaves_first(heads)) == farm.turbines:
        return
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
