"""The pairs of cables that a user adds to `study.crossings`."""

from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from graphkit.errors import InputError

Cable = tuple[Hashable, Hashable]
# Marks the pairs found from the geometry.
DERIVED = "crosses"


class CrossingGraph(nx.Graph):
    """A pair that is added counts as declared, even if it was there already because it crosses."""

    def add_edge(self, u_of_edge: Cable, v_of_edge: Cable, **attr: Any) -> None:
        super().add_edge(u_of_edge, v_of_edge, **{DERIVED: False} | attr)

    def add_edges_from(self, ebunch_to_add: Iterable[Any], **attr: Any) -> None:
        super().add_edges_from(ebunch_to_add, **{DERIVED: False} | attr)


def declared_pairs(crossings: nx.Graph) -> list[tuple[Cable, Cable]]:
    """The pairs of cables that the user made mutually exclusive."""
    pairs = [(a, b) for a, b, derived in crossings.edges(data=DERIVED) if not derived]
    for cable in (cable for both in pairs for cable in both):
        if not (isinstance(cable, tuple) and len(cable) == 2):
            raise InputError(
                f"study.crossings: {cable!r} is not a cable. Name each by its two ends, as in "
                'study.crossings.add_edge(("T1", "T2"), ("T3", "T4")).'
            )
    return pairs
