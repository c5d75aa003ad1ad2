"""A layout as arrays."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, eq=False)
class Tree:
    """Each turbine's parent node, by `Farm` index, and any ties between the ends of strings.

    Its cables are numbered by the turbine that they leave, and the ties follow. `routes` holds, by
    cable, the routes that differ from the default one, running from the first of its `ends`.
    `options` fixes how each cable is built; without it the judge picks the cheapest way.
    """

    parent: np.ndarray
    routes: dict[int, np.ndarray] = field(default_factory=dict)
    options: np.ndarray | None = None
    ties: np.ndarray = field(default_factory=lambda: np.empty((0, 2), int))  # (turbine, node)

    @property
    def ends(self) -> np.ndarray:
        return np.vstack([np.column_stack([np.arange(len(self.parent)), self.parent]), self.ties])

    def is_same(self, other: "Tree") -> bool:
        """Whether the judge would make the same of both."""
        return (
            self.options is other.options
            and np.array_equal(self.ends, other.ends)
            and self.routes.keys() == other.routes.keys()
            and all(np.array_equal(self.routes[at], other.routes[at]) for at in self.routes)
        )


def leaves_first(parent: np.ndarray) -> np.ndarray:
    """The turbines, each before its parent. Those on a loop are left out."""
    parents = parent.tolist()
    waiting = np.bincount(parent, minlength=len(parent)).tolist()
    order = [turbine for turbine in range(len(parents)) if not waiting[turbine]]
    for turbine in order:
        above = parents[turbine]
        waiting[above] -= 1
        if above < len(parents) and not waiting[above]:
            order.append(above)
    return np.array(order, int)


def gathered(parent: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each turbine, the sum of `values` over itself and all turbines behind it."""
    values, parents = np.array(values), parent.tolist()
    sums = values.tolist() if values.ndim == 1 else values  # a list is quicker, number by number
    for turbine in leaves_first(parent).tolist():
        if parents[turbine] < len(parents):
            sums[parents[turbine]] += sums[turbine]
    return np.asarray(sums, values.dtype)


def feeder_heads(parent: np.ndarray) -> np.ndarray:
    """For each turbine, the turbine at which its feeder leaves for the substation."""
    heads = np.arange(len(parent))
    for turbine in leaves_first(parent)[::-1]:
        if parent[turbine] < len(parent):
            heads[turbine] = heads[parent[turbine]]
    return heads


def cut_off(turbines: int, ends: np.ndarray) -> list[int]:
    """The turbines that no chain of these cables joins to a substation."""
    reached, ends = np.arange(turbines + 1) == turbines, np.minimum(ends, turbines).reshape(-1, 2)
    while (leaving := reached[ends[:, 0]] != reached[ends[:, 1]]).any():
        reached[ends[leaving]] = True
    return np.flatnonzero(~reached).tolist()
