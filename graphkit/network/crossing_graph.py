"""`study.crossings`: derived from the farm's graph, plus the pairs that the user declares."""

from collections.abc import Callable

import networkx as nx
import numpy as np

from geo.geometry.crossings import crossing_pairs
from graphkit.model.declared_pairs import DERIVED, declared_pairs
from graphkit.model.study import StudyData
from graphkit.network.cables import routed_cables
from graphkit.network.farm import Farm
from graphkit.network.pairs import offered_pairs


def refresh_crossings(
    study: StudyData, crossings: nx.Graph, farm_of: Callable[[StudyData], Farm]
) -> None:
    """Bring `crossings` up to date with the study, keeping the declared pairs."""
    geometry = _geometry_hash(study)
    if crossings.graph.get("geometry") == geometry:
        return
    farm = farm_of(study)
    routed = routed_cables(farm, offered_pairs(study, farm))
    named = {frozenset(edge): edge for edge in study.graph.edges}
    pairs = [(farm.ids[u], farm.ids[v]) for u, v in routed.ends]
    cables = [named.get(frozenset(cable), cable) for cable in pairs]
    declared = [
        [named.get(frozenset(cable), cable) for cable in both]
        for both in declared_pairs(crossings)
        if all(node in study.graph for cable in both for node in cable)
    ]
    crossings.clear()
    crossings.add_nodes_from(cables)
    derived = [(cables[a], cables[b]) for a, b in crossing_pairs(routed.routes).tolist()]
    crossings.add_edges_from(derived, **{DERIVED: True})
    crossings.add_edges_from(declared, **{DERIVED: False})
    crossings.graph["geometry"] = geometry


def _geometry_hash(study: StudyData) -> int:
    """Changes whenever a route might."""
    nodes = [
        (node, at.get("x"), at.get("y"), at.get("heading_deg"))
        for node, at in study.graph.nodes(data=True)
    ]
    edges = [
        (u, v, None if route is None else np.array(getattr(route, "coords", route)).tobytes())
        for u, v, route in study.graph.edges(data="route")
    ]
    site = study.site
    area = (site.boundary, site.exclusions, id(site.cost_zones), *site.crossable_lines)
    return hash(
        (
            *nodes,
            *edges,
            *area,
            study.rules.clearance_m,
            study.rules.detours,
            study.rules.candidates,
            study.rules.max_slope_deg,
            repr(site.moorings),
        )
    )
