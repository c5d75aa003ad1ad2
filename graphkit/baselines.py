"""Classic layout heuristics, as plain functions from a study to a layout.

Each returns a `networkx.DiGraph` from turbine to parent, made of the candidate cables in
`study.graph` and chosen by length alone. A layout may break rules: `graphkit.evaluate` sizes its
cables, prices it and lists what it breaks.
"""

from collections.abc import Callable
from typing import Any

import networkx as nx

from geo.geometry.polylines import lengths_m
from graphkit.api.study import Study
from graphkit.methods.baselines.ring_savings import clarke_wright_tree
from graphkit.methods.baselines.savings import esau_williams_tree
from graphkit.methods.baselines.sectors import sweep_tree
from graphkit.methods.baselines.spanning import mst_tree
from graphkit.model.checks.support import check_supported
from graphkit.network.cables import route_from
from graphkit.network.tree import Tree
from graphkit.problem.problem import Problem, problem_of

__all__ = ["clarke_wright", "esau_williams", "mst", "sweep"]


def mst(study: Study) -> nx.DiGraph:
    """Return the shortest set of candidate cables that joins every turbine to a substation.

    This is the minimum spanning tree of `study.graph` with all substations taken as one node. It
    holds the required cables and none that are forbidden, and heeds no other rule. On most farms
    it therefore overloads the cables next to a substation.

    Parameters
    ----------
    study : Study
        The farm. It is not changed.

    Returns
    -------
    networkx.DiGraph
        An edge from each turbine to its parent, with `length_km`, and `route` if it bends.

    Raises
    ------
    NoLayoutError
        If no chain of candidates joins some turbine to a substation.

    Examples
    --------
    >>> import graphkit as gk
    >>> study = gk.load_example("buried-30")
    >>> layout = gk.baselines.mst(study)
    >>> any("overloaded" in fault for fault in gk.evaluate(study, layout).violations)
    True

    References
    ----------
    J. B. Kruskal, "On the shortest spanning subtree of a graph and the traveling salesman
    problem", Proceedings of the American Mathematical Society 7(1), 48-50, 1956.
    """
    return _layout_by(mst_tree, study)


def esau_williams(study: Study) -> nx.DiGraph:
    """Return the layout that the Esau-Williams savings heuristic builds.

    Every turbine starts with its own feeder. Each step replaces one feeder by a cable to a
    neighbouring group of turbines, choosing the step that saves most length among those that
    overload no cable and cross none. While a substation has too many feeders, steps that save
    nothing are taken too. A tight feeder limit is often missed all the same.

    With `rules.detours` it runs twice, once ignoring feeder crossings and bending the blocked
    feeders afterwards, and returns the better layout.

    Parameters
    ----------
    study : Study
        The farm. It is not changed.

    Returns
    -------
    networkx.DiGraph
        An edge from each turbine to its parent, with `length_km`, and `route` if it bends.

    Raises
    ------
    NoLayoutError
        If no chain of candidates joins some turbine to a substation.

    Examples
    --------
    >>> import graphkit as gk
    >>> study = gk.load_example("buried-30")
    >>> layout = gk.baselines.esau_williams(study)
    >>> layout.number_of_edges()
    30

    References
    ----------
    L. R. Esau and K. C. Williams, "On teleprocessing system design, Part II: A method for
    approximating the optimal network", IBM Systems Journal 5(3), 142-147, 1966.
    """
    return _layout_by(esau_williams_tree, study)


def sweep(study: Study) -> nx.DiGraph:
    """Return the layout that the sweep heuristic builds.

    A ray turns about each substation and cuts its turbines into as few even sectors as the cables
    can carry. Each sector gets its minimum spanning tree and its shortest feeder, crossing nothing.
    A turbine that no candidate cable joins to its sector waits for the next one. The ray starts
    from eight places, turning each way, and the shortest layout within the feeder limits is kept.

    With `rules.detours` it runs twice, once ignoring feeder crossings and bending the blocked
    feeders afterwards, and returns the better layout.

    Parameters
    ----------
    study : Study
        The farm. It is not changed.

    Returns
    -------
    networkx.DiGraph
        An edge from each turbine to its parent, with `length_km`, and `route` if it bends.

    Raises
    ------
    NoLayoutError
        If no chain of candidates joins some turbine to a substation.

    Examples
    --------
    >>> import graphkit as gk
    >>> study = gk.load_example("buried-30")
    >>> gk.evaluate(study, gk.baselines.sweep(study)).violations
    []

    References
    ----------
    B. E. Gillett and L. R. Miller, "A heuristic algorithm for the vehicle-dispatch problem",
    Operations Research 22(2), 340-349, 1974.
    """
    return _layout_by(sweep_tree, study)


def clarke_wright(study: Study) -> nx.DiGraph:
    """Return the rings that the Clarke-Wright savings heuristic builds.

    Every turbine starts with two feeders. Each step replaces two feeders by a link, choosing the
    one that saves most length among those that cross no link and leave a ring that the cables can
    carry. Each ring is opened in the middle, and blocked feeders are bent round the rest.

    Parameters
    ----------
    study : Study
        A farm whose `rules.topology` is `rings` or `optional-rings`. It is not changed.

    Returns
    -------
    networkx.DiGraph
        An edge from each turbine to its parent, and one with `tie=True` for each ring.

    Examples
    --------
    >>> import graphkit as gk
    >>> layout = gk.baselines.clarke_wright(gk.load_example("rings-30"))
    >>> any(tie for *_, tie in layout.edges(data="tie"))
    True

    References
    ----------
    G. Clarke and J. W. Wright, "Scheduling of vehicles from a central depot to a number of
    delivery points", Operations Research 12(4), 568-581, 1964.
    """
    check_supported(study, "clarke-wright")
    return _layout_by(clarke_wright_tree, study)


def _layout_by(method: Callable[[Problem], Tree], study: Study) -> nx.DiGraph:
    """Run a baseline. Edges get `length_km`, and those that bend get their `route`."""
    problem = problem_of(study)
    tree, ids = method(problem), problem.farm.ids
    layout = nx.DiGraph()
    layout.add_nodes_from((node, study.graph.nodes[node]) for node in ids)
    for row, ((u, v), cable) in enumerate(zip(tree.ends, problem.chosen_in(tree), strict=True)):
        default = route_from(problem.cables.routes[cable], problem.farm.xy[[u, v]])
        route = tree.routes.get(row, default)
        marks: dict[str, Any] = {"route": route.tolist()} if len(route) > 2 else {}
        marks |= {"tie": True} if row >= len(tree.parent) else {}
        layout.add_edge(ids[u], ids[v], length_km=float(lengths_m([route])[0]) / 1000, **marks)
    return layout
