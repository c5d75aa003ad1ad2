"""Which pairs of nodes a layout may join, and which of them are worth routing from the start."""

from collections.abc import Hashable, Iterable

import numpy as np

from geo.geometry.neighbours import nearest
from graphkit.model.study import StudyData
from graphkit.network.candidates import candidate_lengths_m, usual_pairs
from graphkit.network.farm import Farm

# A pair that the user removed or forbade; one that is no candidate; and a candidate.
BARRED, OTHER, CANDIDATE = range(3)
# Crossings grow with the fourth power of a farm whose every pair is a candidate.
_ALL_ROUTED_UP_TO, _LINKS_PER_TURBINE = 800, 14
_NEAREST_ENDS = 5


def pair_status(study: StudyData, farm: Farm) -> np.ndarray:
    """Turbine x node, filled in where the node's number is the higher."""
    index = {node: number for number, node in enumerate(farm.ids)}
    status = np.triu(np.full((farm.turbines, len(farm.ids)), OTHER, np.int8), 1)

    def mark(pairs: Iterable[tuple[Hashable, Hashable]], value: int) -> None:
        known = [(index[u], index[v]) for u, v in pairs if u in index and v in index]
        ends = np.sort(np.array(known, int).reshape(-1, 2))
        status[tuple(ends[ends[:, 0] < farm.turbines].T)] = value

    if study.rules.candidates == "all" and study._first_graph.candidates != "all":
        status[status == OTHER] = CANDIDATE
    elif bare := {
        n for n, degree in study.graph.degree if not degree and n not in study._first_graph.nodes
    }:
        mark((ends for ends in candidate_lengths_m(study) if not bare.isdisjoint(ends)), CANDIDATE)
    if study.rules.has_rings and study._first_graph.is_chosen:
        status[tuple(_between_string_ends(farm).T)] = CANDIDATE
    mark(study._first_graph.edges, BARRED)
    mark(study.graph.edges, CANDIDATE)
    for ends in farm.edges_with("forbidden"):
        status[ends] = BARRED
    return status


def _between_string_ends(farm: Farm) -> np.ndarray:
    """The likely ties of a farm that is built, whose strings may end far from each other."""
    built = np.ravel(farm.edges_with("existing", "required")).astype(int)
    ends = np.flatnonzero(np.bincount(built)[: farm.turbines] == 1)
    pairs = np.sort(ends[nearest(farm.xy[ends], farm.xy[ends], _NEAREST_ENDS + 1)])
    return pairs[pairs[:, 0] != pairs[:, 1]]


def first_pairs(farm: Farm, status: np.ndarray, every: bool) -> np.ndarray:
    """The candidates, or if they are very many, the usual ones and those with attributes."""
    ends = np.argwhere(status == CANDIDATE)
    links = (ends[:, 1] < farm.turbines).sum()
    if every or links <= max(_ALL_ROUTED_UP_TO, _LINKS_PER_TURBINE * farm.turbines):
        return ends
    wanted = np.zeros(status.shape, bool)
    wanted[tuple(usual_pairs(farm.router, farm.turbines, farm.assigned_pairs()).T)] = True
    wanted[tuple(_between_string_ends(farm).T)] |= farm.rules.has_rings
    for given in farm.edge_attributes:
        wanted[given] = True
    return ends[wanted[tuple(ends.T)]]


def offered_pairs(study: StudyData, farm: Farm) -> np.ndarray:
    """The candidates, forbidden or not."""
    offered = pair_status(study, farm) == CANDIDATE
    for ends in farm.edges_with("forbidden"):
        offered[ends] = True
    return np.argwhere(offered)
