"""The pairs of cables that a user adds to `study.crossings`."""

from collections.abc import Hashable

import networkx as nx

from graphkit.errors import InputError

Cable = tuple[Hashable, Hashable]
# Marks the pairs found from the geometry; those that the user adds lack it.
DERIVED = "crosses"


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
