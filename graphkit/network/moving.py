"""A study with some of its nodes in other places."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import networkx as nx
import numpy as np
import shapely

from geo.seabed.surface import FlatSeabed
from graphkit.errors import InputError
from graphkit.model.checks.attributes import is_real
from graphkit.model.checks.study import check_study
from graphkit.model.study import StudyData
from graphkit.network.cables import route_from
from graphkit.network.candidates import candidate_lengths_m, measure_edges
from graphkit.network.routers import positions_of
from graphkit.wording import suggestion

AnyStudy = TypeVar("AnyStudy", bound=StudyData)


def moved_study(study: AnyStudy, positions: Mapping[Hashable, Any]) -> AnyStudy:
    """Candidates that were chosen for the study are chosen again. The user's own edges stay."""
    first, places = study._first_graph, _checked(study, positions)
    graph = nx.Graph(**copy.deepcopy(study.graph.graph))
    graph.add_nodes_from(study.graph.nodes(data=True))
    _keep_depths(study, graph, places)
    for node, (x, y) in places.items():
        graph.nodes[node].update(x=x, y=y)
    moved = study._copy_with(graph)
    chosen, own, kept = set(first.edges), [], 0
    for u, v, data in study.graph.edges(data=True):
        is_chosen = (u, v) in chosen or (v, u) in chosen
        kept += is_chosen
        if len(data) > ("length_km" in data) or not (is_chosen and first.is_chosen):
            graph.add_edges_from([(u, v, _following(study, moved, u, v, data))])
            own += [(u, v)] * is_chosen
    check_study(moved)
    measure_edges(moved)
    if first.is_chosen:
        gone = first.edges if kept < len(first.edges) else []
        removed = [ends for ends in gone if not study.graph.has_edge(*ends)]
        lengths_m, settled = candidate_lengths_m(moved), {*removed, *graph.edges}
        settled |= {ends[::-1] for ends in settled}
        graph.add_weighted_edges_from(
            ((*ends, each / 1000) for ends, each in lengths_m.items() if ends not in settled),
            weight="length_km",
        )
        moved._first_graph = replace(
            first,
            nodes=frozenset(node for node, degree in graph.degree if degree),
            edges=[*lengths_m, *own, *removed],
            candidates=study.rules.candidates,
        )
    moved._first_graph = replace(moved._first_graph, is_moved=True)
    return moved


def _keep_depths(study: StudyData, graph: nx.Graph, places: dict[Hashable, Any]) -> None:
    """A node's own depth changes by as much as the seabed's, so that no step makes it jump."""
    nodes = [node for node in places if is_real(graph.nodes[node].get("depth_m"))]
    if nodes and not isinstance(seabed := study.site.seabed, FlatSeabed):
        deeper_m = seabed.depths_m(np.array([places[node] for node in nodes]))
        deeper_m = deeper_m - seabed.depths_m(positions_of(study, nodes))
        for node, step_m in zip(nodes, np.nan_to_num(deeper_m).tolist(), strict=True):
            graph.nodes[node]["depth_m"] = max(graph.nodes[node]["depth_m"] + step_m, 0.0)


def _checked(
    study: StudyData, positions: Mapping[Hashable, Any]
) -> dict[Hashable, tuple[float, float]]:
    if not isinstance(positions, Mapping):
        raise InputError("moved needs a mapping from node ids to positions, as in {'T1': (x, y)}.")
    places = {}
    for node, place in positions.items():
        if node not in study.graph:
            raise InputError(
                f"{study.name}: there is no node {node!r} to move. {suggestion(node, study.graph)}"
            )
        is_point = isinstance(place, shapely.Point)
        xy = np.array(shapely.get_coordinates(place) if is_point else place, object).ravel()
        if len(xy) != 2 or not all(map(is_real, xy)):
            raise InputError(
                f"{study.name}: {node} cannot move to {place!r}. Give x and y in metres."
            )
        places[node] = float(xy[0]), float(xy[1])
    return places


def _following(study: StudyData, moved: StudyData, u: Hashable, v: Hashable, data: dict) -> dict:
    """An edge's attributes. A route keeps its bends, and its ends go with their nodes."""
    data = copy.deepcopy(data)
    if data.get("route") is not None:
        before, after = positions_of(study, (u, v)), positions_of(moved, (u, v))
        if (before != after).any():
            data["route"] = np.vstack(
                [after[0], route_from(data["route"], before)[1:-1], after[1]]
            ).tolist()
    return data
