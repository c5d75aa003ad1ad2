"""Faults in the attributes of a study's nodes and edges."""

import itertools
import math
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from graphkit.model.document import Keys
from graphkit.model.limits import MAX_DEPTH_M, MAX_SUBSTATIONS, MAX_TURBINES
from graphkit.model.study import StudyData
from graphkit.wording import nearest, suggestion

Faults = Iterator[tuple[Keys, str]]
# Gives the fix for a bad value, and None for a good one.
Test = Callable[[Any], str | None]

ROUTE_END_M = 1.0


def is_real(value: Any) -> bool:
    """True for a finite number that is not a truth value."""
    return isinstance(value, float | Real) and not isinstance(value, bool) and math.isfinite(value)


def node_faults(study: StudyData) -> Faults:
    """What is wrong with the graph's nodes, apart from where they lie."""
    graph = study.graph
    if not isinstance(graph, nx.Graph) or graph.is_directed() or graph.is_multigraph():
        yield ("graph",), "it must be an undirected networkx.Graph. Wrap it in nx.Graph(...)."
        return
    position = _number(lambda value: abs(value) < 1e9, "Give metres.")
    count = _number(lambda value: value >= 0 and value % 1 == 0, "Give a whole number.")
    shared = {
        "x": position,
        "y": position,
        "kind": _one_of(("turbine", "substation")),
        "depth_m": _number(lambda depth: 0 <= depth <= MAX_DEPTH_M, "Give metres, downwards."),
    }
    of_turbine = {"model": _one_of(study.turbine_models), "substation": _one_of(study.substations)}
    if study.site.moorings:
        of_turbine["heading_deg"] = _number(
            lambda angle: abs(angle) <= 360, "Give degrees from north."
        )
    of_substation = {
        "min_feeders": count,
        "max_feeders": count,
        "substation_mw": _number(lambda power: power > 0, "Give MW above zero."),
    }
    tests = {
        "turbine": shared | of_turbine | dict.fromkeys(of_substation, _only_for("substation")),
        "substation": shared | of_substation | dict.fromkeys(of_turbine, _only_for("turbine")),
    }
    for node, data in graph.nodes(data=True):
        kind = "substation" if data.get("kind") == "substation" else "turbine"
        if data.get("x") is None or data.get("y") is None:
            placed = [other for other, x in graph.nodes(data="x") if x is not None]
            near = None if data else nearest(node, placed)
            fix = f"Did you mean {near!r}?" if near else "Give it both, in metres."
            yield (), f"the node {node!r} has no x and y. {fix}"
        for problem in _attribute_faults(data, tests[kind]):
            yield (), f"the {kind} {node!r} {problem}"
    for kind, nodes, limit in (
        ("turbine", study.turbines, MAX_TURBINES),
        ("substation", study.substations, MAX_SUBSTATIONS),
    ):
        if not 0 < len(nodes) <= limit:
            fix = "Split the farm." if nodes else f"Add a node with kind={kind!r}."
            yield (), f"there are {len(nodes)} {kind}s, and a study takes 1 to {limit}. {fix}"


def edge_faults(study: StudyData) -> Faults:
    """What is wrong with the graph's edges, each taken alone."""
    names = [cable.name for cable in study.cables]
    tests: dict[str, Test] = {
        **dict.fromkeys(("required", "forbidden", "existing"), _truth),
        "cable_type": lambda name: _one_of(names)(str(name)),
        "configuration": _one_of([laid.kind for laid in study.configurations]),
        "cost_factor": _number(lambda factor: factor >= 0, "Give a factor such as 1.2."),
        "route": _route,
    }
    nodes = study.graph.nodes
    for node in nx.nodes_with_selfloops(study.graph):
        yield (), f"the cable {node}-{node} joins a node to itself. Remove it."
    for u, v in itertools.combinations(study.substations, 2):
        if study.graph.has_edge(u, v):
            yield (), f"the cable {u}-{v} joins two substations, which is not planned. Remove it."
    for u, v, data in edited_edges(study.graph):
        problems = list(_attribute_faults(data, tests))
        if not problems and data.get("route") is not None:
            ends = np.array([(nodes[end]["x"], nodes[end]["y"]) for end in (u, v)], float)
            problems += _loose_route(data["route"], ends)
        yield from (((), f"the cable {u}-{v} {problem}") for problem in problems)


def edited_edges(graph: nx.Graph) -> list[tuple[Hashable, Hashable, dict[str, Any]]]:
    """Those with attributes of the user's, which are few among the many candidates."""
    tails = [
        node
        for node, neighbours in graph.adjacency()
        if any(len(data) > ("length_km" in data) for data in neighbours.values())
    ]
    return [edge for edge in graph.edges(tails, data=True) if edge[2].keys() - {"length_km"}]


def _attribute_faults(data: Mapping[Any, Any], tests: Mapping[str, Test]) -> Iterator[str]:
    """Other attributes are the user's own, unless they look like a slip for one of ours."""
    for key, value in data.items():
        if key in tests:
            if value is not None and (fix := tests[key](value)):
                yield f"has {key}={str(value)[:60] if key == 'route' else repr(value)[:60]}. {fix}"
        elif (meant := _slip_for(key, tuple(tests))) and meant not in data:
            yield f"has the attribute {key!r}, which has no effect. Did you mean {meant!r}?"


@lru_cache(maxsize=1024)
def _slip_for(key: Any, known: tuple[str, ...]) -> str | None:
    return nearest(key, known, 0.78) if isinstance(key, str) else None


def _number(holds: Callable[[Any], bool], fix: str) -> Test:
    return lambda value: None if is_real(value) and holds(value) else fix


def _one_of(known: Collection[Any]) -> Test:
    choices = list(known)
    return lambda value: (
        None if value in choices else f"There is none. {suggestion(value, choices)}"
    )


def _only_for(kind: str) -> Test:
    return lambda _: f"Only a {kind} can have that. Remove it, or set kind={kind!r}."


def _truth(value: Any) -> str | None:
    is_truth = isinstance(value, int | np.bool_ | np.integer) and value in (0, 1)
    return None if is_truth else "Give True or False."


def _route(route: Any) -> str | None:
    try:
        points = np.array(getattr(route, "coords", route), float)
    except (NotImplementedError, TypeError, ValueError):
        points = np.empty(0)
    if points.ndim == 2 and len(points) > 1 and points.shape[1] in (2, 3):
        return None if np.isfinite(points).all() else "Give finite coordinates."
    return "Give two or more (x, y) points, or a LineString."


def _loose_route(route: Any, ends: np.ndarray) -> Iterator[str]:
    tips = np.array(getattr(route, "coords", route), float)[[0, -1], :2]
    miss_m = min(np.hypot(*(tips - order).T).max() for order in (ends, ends[::-1]))
    if miss_m > ROUTE_END_M:
        yield (
            f"has a route that stops {miss_m:.0f} m short of a node. "
            "Begin and end it at the two nodes, in the study's CRS."
        )
