"""The edge attributes `required` and `existing`: every layout holds the cable."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from graphkit.costs.priced import PricedFarm
from graphkit.network.cables import Cables
from graphkit.network.farm import Pair
from graphkit.rules.base import Rule
from graphkit.rules.primitives import Constraints


class RequiredCables(Rule):
    def check_routes(self, farm: PricedFarm, cables: Cables) -> Iterator[str]:
        for ends in _required(farm):
            if ends not in cables.index:
                yield f"required cable {farm.cable_name(*ends)} is missing"

    def constrain(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> None:
        constraints.required |= cables.among(_required(farm))

    def refute(self, farm: PricedFarm, cables: Cables, constraints: Constraints) -> Iterator[str]:
        for ends in _required(farm):
            if farm.edge(*ends).get("forbidden"):
                yield f"cable {farm.cable_name(*ends)} is both required and forbidden"
            elif ends not in cables.index:
                yield (
                    f"required cable {farm.cable_name(*ends)} has no route within the allowed "
                    "area, the clearance, the longest span and the known depths"
                    + " that also suits the ground"
                    * bool(farm.ground)
                )
        graph = nx.Graph(_required(farm))
        if constraints.may_tie:  # then any one of them might be a tie
            yield from _ring_faults(farm, graph, constraints)
        else:
            yield from _shape_faults(farm, graph, constraints)
            yield from _overloads(farm, graph)
        most = np.append(constraints.max_incoming + 1, constraints.max_feeders)
        most[: farm.turbines] = most[: farm.turbines].clip(2 * constraints.may_tie)
        for node, degree in graph.degree:
            if degree > most[node]:
                yield f"{farm.ids[node]} has {degree} required cables, and may have {most[node]:g}"


def _required(farm: PricedFarm) -> list[Pair]:
    return farm.edges_with("required", "existing")


def _shape_faults(farm: PricedFarm, graph: nx.Graph, constraints: Constraints) -> Iterator[str]:
    for loop in nx.cycle_basis(graph):
        yield f"the required cables through {farm.names(loop)} form a loop"
    for group in map(sorted, nx.connected_components(graph)):
        turbines = [node for node in group if node < farm.turbines]
        if len(substations := group[len(turbines) :]) > 1:
            yield f"required cables join the substations {farm.names(substations)}"
        if len(fed := {*substations, *constraints.root[turbines]} - {-1}) > 1:
            joined = farm.names(turbines)
            yield f"required cables join {joined}, which must feed {farm.names(sorted(fed))}"


def _ring_faults(farm: PricedFarm, graph: nx.Graph, constraints: Constraints) -> Iterator[str]:
    links = graph.subgraph(range(farm.turbines))
    for loop in nx.cycle_basis(links):
        yield f"the required cables through {farm.names(loop)} form a loop without a substation"
    most = 2 * constraints.turbines_per_feeder(farm.nameplate_mw)
    for group in map(sorted, nx.connected_components(links)):
        if len(group) > most:
            yield f"required cables join {farm.names(group)}, and a ring holds at most {most:g}"


def _overloads(farm: PricedFarm, graph: nx.Graph) -> Iterator[str]:
    def carriers(turbines: list[int]) -> np.ndarray:
        load_mw = farm.nameplate_mw[turbines].sum(keepdims=True)
        return farm.tariff.carries(np.array([len(turbines)]), load_mw)[0]

    for substation in [node for node in graph if node >= farm.turbines]:
        tree = nx.bfs_tree(graph, substation)
        for parent, turbine in tree.edges:
            behind = [n for n in (turbine, *nx.descendants(tree, turbine)) if n < farm.turbines]
            given = farm.edge(parent, turbine)
            pinned = farm.tariff.matching(given.get("cable_type"), given.get("configuration"))
            if not carriers(behind)[pinned].any():
                name = farm.cable_name(turbine, parent)
                yield f"required cables put {len(behind)} turbines on {name}, which overloads it"
    for group in map(sorted, nx.connected_components(graph.subgraph(range(farm.turbines)))):
        if not carriers(group).any():
            yield f"required cables join {farm.names(group)}, more than any cable carries"
