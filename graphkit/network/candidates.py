"""Choose the cables that a layout may use, and put them in the study's graph."""

from collections.abc import Hashable
from dataclasses import replace

import networkx as nx
import numpy as np

from geo.geometry.neighbours import delaunay_pairs, nearest
from geo.geometry.polylines import lengths_m
from geo.ground.ground import Ground
from geo.routing.router import Router
from graphkit.model.study import StudyData
from graphkit.network.routers import ground_of, router_of
from graphkit.network.tree import cut_off

_ALL_PAIRS_UP_TO = 12
_MOST_PAIRS_ROUTED = 4000
_NEAREST_TURBINES = 8
_NEAREST_SUBSTATIONS = 3
_STOPS_ON_THE_WAY = 3


def candidate_lengths_m(study: StudyData) -> dict[tuple[Hashable, Hashable], float]:
    """The pairs of nodes that `rules.candidates` asks for, each with the length of its route.

    The first of a pair is always a turbine. The study is not changed. Of very many pairs only the
    usual ones are routed, and the rest are measured in a straight line.
    """
    turbines = study.turbines
    nodes, count = turbines + study.substations, len(turbines)
    if not count:
        return {}
    router = router_of(study, nodes, _ground_for_all(study, nodes))
    index = {node: i for i, node in enumerate(nodes)}
    assigned = [study.graph.nodes[turbine].get("substation") for turbine in turbines]
    assigned_pairs = [(i, index[to]) for i, to in enumerate(assigned) if to is not None]
    every = np.empty((0, 2), int)
    if study.rules.candidates == "all" or count <= _ALL_PAIRS_UP_TO:
        every = np.column_stack(np.triu_indices(count, 1, len(nodes)))
    if 0 < len(every) <= _MOST_PAIRS_ROUTED:
        routes, found = _routed(router, every), {}
    else:
        routes = _routed(router, usual_pairs(router, count, assigned_pairs))
        routes |= _bridges(router, routes, count)
        every = every if router.detours else every[~router.grazes(every)]
        straight_m = np.hypot(*(router.xy[every[:, 0]] - router.xy[every[:, 1]]).T)
        found = dict(zip(map(tuple, every.tolist()), straight_m.tolist(), strict=True))
    found.update(zip(routes, lengths_m(list(routes.values())).tolist(), strict=True))
    return {(nodes[i], nodes[j]): found[i, j] for i, j in sorted(found)}


def usual_pairs(router: Router, turbines: int, also: list[tuple[int, int]]) -> np.ndarray:
    """Links between neighbours, feeders to the nearest substations, and the pairs in `also`."""
    feeders = nearest(router.xy[:turbines], router.xy[turbines:], _NEAREST_SUBSTATIONS)
    feeders[:, 1] += turbines
    pairs = [_links(router, turbines), feeders, np.array(also, int).reshape(-1, 2)]
    return _distinct(np.concatenate(pairs), len(router.xy))


def add_candidates(study: StudyData) -> None:
    """Add the candidate cables to `study.graph`. Edges already there keep their attributes."""
    measure_edges(study)
    study.graph.add_edges_from(
        (*ends, {"length_km": length_m / 1000})
        for ends, length_m in candidate_lengths_m(study).items()
        if not study.graph.has_edge(*ends)
    )


def measure_edges(study: StudyData) -> None:
    """Take the edges of `study.graph` as its candidates, and set their `length_km`."""
    edges = list(study.graph.edges(data=True))
    if not edges:
        return
    nodes = list(study.graph)
    index = {node: i for i, node in enumerate(nodes)}
    routes = router_of(study, nodes, ground_of(study, nodes)).shortest(
        [(index[u], index[v]) for u, v, _ in edges]
    )
    for (_, _, attributes), shortest in zip(edges, routes, strict=True):
        given = attributes.get("route")
        route = shortest if given is None else np.asarray(getattr(given, "coords", given), float)
        if route is not None:
            attributes["length_km"] = float(lengths_m([route[:, :2]])[0]) / 1000


def _ground_for_all(study: StudyData, nodes: list[Hashable]) -> Ground | None:
    """Steep ground rules no pair out if a cable may hang over it."""
    ground = ground_of(study, nodes)
    may_hang = any(laid.kind == "fully-suspended" for laid in study.configurations)
    return replace(ground, steep=ground.steep[:0]) if ground and may_hang else ground


def _routed(router: Router, pairs: np.ndarray) -> dict[tuple[int, int], np.ndarray]:
    found = zip(pairs.tolist(), router.shortest(pairs), strict=True)
    return {(i, j): route for (i, j), route in found if route is not None}


def _links(router: Router, count: int) -> np.ndarray:
    """Pairs of turbines worth linking, but for those that merely skip over a node."""
    xy = router.xy[:count]
    # Each turbine is the nearest to itself.
    pairs = np.concatenate([delaunay_pairs(xy), nearest(xy, xy, _NEAREST_TURBINES + 1)])
    pairs = _distinct(pairs[pairs[:, 0] != pairs[:, 1]], count)
    pairs = _distinct(np.concatenate([pairs, _stops_on_the_way(router.xy, count, pairs)]), count)
    return pairs[~router.grazes(pairs)]


def _stops_on_the_way(xy: np.ndarray, count: int, linked: np.ndarray) -> np.ndarray:
    """Each turbine with those that take its feeder least out of its way, however far off they are.

    A string from the far side of a farm can then fill up on its way in.
    """
    places = xy @ [1, 1j]
    to_substation_m = np.abs(places[:count, None] - places[count:])
    rest_m, own = to_substation_m.T[to_substation_m.argmin(axis=1)], np.arange(count)
    way_m = np.abs(places[:count] - places[:count, None]) + rest_m
    way_m[own, own] = way_m[tuple(linked.T)] = way_m[tuple(linked.T[::-1])] = np.inf
    turbine = own.repeat(min(_STOPS_ON_THE_WAY, count))
    stop = np.argsort(way_m)[:, :_STOPS_ON_THE_WAY].ravel()
    is_nearer = rest_m[turbine, stop] < rest_m[turbine, turbine]
    return np.column_stack([turbine, stop])[np.isfinite(way_m[turbine, stop]) & is_nearer]


def _bridges(
    router: Router, routes: dict[tuple[int, int], np.ndarray], count: int
) -> dict[tuple[int, int], np.ndarray]:
    """More cables for groups of turbines that obstacles cut off from every substation."""
    if not cut_off(count, np.array(list(routes), int)):
        return {}
    graph = nx.Graph(list(routes))
    graph.add_nodes_from(range(len(router.xy)))
    bridges: dict[tuple[int, int], np.ndarray] = {}
    for group in nx.connected_components(graph):
        if max(group) >= count:
            continue
        members = np.array(sorted(group))
        rest = np.setdiff1d(np.arange(len(router.xy)), members)
        near = nearest(router.xy[members], router.xy[rest], 3 * _NEAREST_TURBINES)
        feeders = [(i, j) for i in members for j in range(count, len(router.xy))]
        pairs = np.array([*zip(members[near[:, 0]], rest[near[:, 1]], strict=True), *feeders])
        bridges |= _routed(router, _distinct(pairs.reshape(-1, 2), len(router.xy)))
    return bridges


def _distinct(pairs: np.ndarray, count: int) -> np.ndarray:
    """Each pair once, with the lower index first."""
    keys = np.unique(pairs.min(axis=1) * count + pairs.max(axis=1))
    return np.column_stack(np.divmod(keys, count))
