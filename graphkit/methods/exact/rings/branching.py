"""Chooses how to split a node of the proof for rings in two."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from graphkit.methods.exact.rings.master import RingMaster, Rows
from graphkit.methods.exact.rings.model import AS_TIE, USES

WHOLE = 1e-4
_TRIED, _ITERATIONS = 8, 60


@dataclass(frozen=True, eq=False)
class Node:
    """The layouts without the `banned` features, that keep some rows within narrower limits."""

    bound: float
    kind: int
    banned: tuple[int, ...] = ()
    limits: dict[Hashable, tuple[float, float]] = field(default_factory=dict)

    def without(self, features: np.ndarray) -> "Node":
        return replace(self, banned=(*self.banned, *features.tolist()))

    def within(self, key: Hashable, lower: float, upper: float = np.inf) -> "Node":
        return replace(self, limits=self.limits | {key: (lower, upper)})


Halves = tuple[Node, Node]


def enter(master: RingMaster, node: Node, alive: np.ndarray) -> np.ndarray:
    """Give the master the node's limits, and return the features that are left."""
    alive = alive.copy()
    alive[list(node.banned)] = False
    master.restrict(alive, node.limits)
    return alive


def split_by_cables(master: RingMaster, node: Node, alive: np.ndarray) -> Halves | None:
    """By a count of feeders or by a cable, whichever gains most in a few iterations."""
    if not (splits := list(_fractional(master, node))):
        return None
    best, objective, basis = (-1.0, splits[0]), master.objective, master.highs.getBasis()
    for halves in splits if len(splits) > 1 else ():
        gains = []
        for half in halves:
            enter(master, half, alive)
            master.run(most_iterations=_ITERATIONS)
            gains.append(min(max(master.objective - objective, 1e-6), 1.0))
            master.highs.setBasis(basis)
        if gains[0] * gains[1] > best[0]:
            best = gains[0] * gains[1], halves if gains[0] <= gains[1] else (halves[1], halves[0])
    return best[1]


def split_by_uses(
    master: RingMaster, node: Node, alive: np.ndarray, uses: np.ndarray
) -> Halves | None:
    """Split off the layout of these `uses`. `None` if the node has no other."""
    model = master.model
    if halves := _by_imbalance(master, node):
        return halves
    conflicts = model.problem.conflicts
    in_conflict = conflicts[np.isin(conflicts, uses // USES).all(axis=1)]
    for use in sorted(uses.tolist(), key=lambda use: use // USES not in in_conflict):
        if ("use", use) not in node.limits:
            return _by_features(master, node, ("use", use), np.array([use]))
    # All that is left to add is a tie at the open end of a string.
    ends = model.cables.ends
    is_open = np.bincount(ends[uses // USES].ravel(), minlength=len(model.farm.ids)) < 2
    is_open[model.farm.turbines :] = True
    ties = USES * np.flatnonzero(is_open[ends].all(axis=1)) + AS_TIE
    for tie in ties[alive[ties] & ~np.isin(ties // USES, uses // USES)].tolist():
        return _by_features(master, node, ("use", tie), np.array([tie]))
    return None


def _fractional(master: RingMaster, node: Node) -> Iterator[Halves]:
    model, share = master.model, master.values @ master.held
    for substation, count in enumerate(
        share[model.first_load : model.first_balance]
        .reshape(model.farm.substations, -1)
        .sum(axis=1)
    ):
        key = ("feeders", substation)
        lower, upper = master.limits_of(key)
        # Where every ring has both its feeders at one substation, their number is even.
        step = 1 + (model.problem.constraints.must_tie and model.farm.substations == 1)
        if abs(count / step - round(count / step)) > WHOLE and lower <= count <= upper:
            fewer = step * math.floor(count / step)
            if lower <= fewer and fewer + step <= upper:
                yield node.within(key, lower, fewer), node.within(key, fewer + step, upper)
    built = share[: model.first_load].reshape(-1, USES).sum(axis=1)
    partly = np.flatnonzero((built > WHOLE) & (built < 1 - WHOLE)).tolist()
    weight = np.minimum(built, 1 - built) * model.cables.cables.route_m**0.5
    for cable in sorted(partly, key=lambda cable: -weight[cable])[:_TRIED]:
        if ("cable", cable) not in master or master.limits_of(("cable", cable))[0] < 1:
            yield _by_features(master, node, ("cable", cable), USES * cable + np.arange(USES))


def _by_features(master: RingMaster, node: Node, key: Hashable, features: np.ndarray) -> Halves:
    """With one of them, and with none."""
    if key not in master:
        master.add_rows(
            Rows(master.model.on_uses(0 * features, features, 1), -np.inf, np.inf, [key])
        )
    return node.within(key, 1), node.without(features)


def _by_imbalance(master: RingMaster, node: Node) -> Halves | None:
    """A substation has no feeder as heavy as its heaviest now, or none as light as its lightest."""
    model, most = master.model, master.model.problem.constraints.max_imbalance
    features = np.arange(model.first_load, model.first_balance).reshape(model.farm.substations, -1)
    for own in features[:, 1:] if model.loads.counts_turbines else ():
        used = np.flatnonzero((master.values @ master.held)[own] > WHOLE)
        if len(used) and np.ptp(used) > most:
            return node.without(own[used[-1] :]), node.without(own[: used[-1] - int(most)])
    return None
