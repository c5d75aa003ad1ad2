"""From chosen cables to a tree, and from a tree to the graph that users get."""

from collections.abc import Iterable

import networkx as nx
import numpy as np

from graphkit.errors import NoLayoutError
from graphkit.problem.problem import Problem


def spanning_cables(problem: Problem, first: Iterable[int]) -> list[int]:
    """Kruskal's algorithm with all substations as one node, taking the cables `first` first."""
    turbines = problem.farm.turbines
    ends = np.minimum(problem.cables.ends, turbines).tolist()
    by_length = np.argsort(problem.cables.route_m, kind="stable").tolist()
    joined = nx.utils.UnionFind()
    chosen: list[int] = []
    for cable in (*first, *by_length):
        if len(chosen) == turbines:
            break
        u, v = ends[cable]
        if joined[u] != joined[v]:
            joined.union(u, v)
            chosen.append(cable)
    return chosen


def rooted(problem: Problem, cables: list[int]) -> np.ndarray:
    """Each turbine's parent, when the cables are pointed towards the substations."""
    farm = problem.farm
    graph = nx.Graph(problem.cables.ends[cables].tolist())
    graph.add_edges_from((-1, node) for node in range(farm.turbines, len(farm.ids)))
    parent = dict(nx.bfs_predecessors(graph, -1))
    if cut_off := [str(farm.ids[node]) for node in range(farm.turbines) if node not in parent]:
        raise NoLayoutError(
            f"No chain of candidate cables joins {', '.join(cut_off[:10])} to a substation. "
            "Add candidates, or check the boundary, the exclusions, clearance_m and max_span_m."
        )
    return np.array([parent[turbine] for turbine in range(farm.turbines)])
