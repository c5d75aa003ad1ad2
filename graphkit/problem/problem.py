"""The farm with its candidate cables: what every method works on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphkit.costs.priced import PricedFarm, priced_farm
from graphkit.costs.tariff import Terms
from graphkit.model.study import StudyData
from graphkit.network.cables import Cables, bendable, can_fan_out, routed_cables
from graphkit.network.pairs import BARRED, CANDIDATE, OTHER, first_pairs, pair_status
from graphkit.network.tree import Tree, cut_off
from graphkit.rules.primitives import Constraints
from graphkit.rules.registry import allowed_options, constraints_on


@dataclass(frozen=True, eq=False)
class Problem:
    """Candidate cables, lower node index first, so that a feeder ends at its substation."""

    farm: PricedFarm
    pair_status: np.ndarray  # of every pair of nodes, whether or not it is among `cables`
    cables: Cables
    terms: Terms
    allowed: np.ndarray  # cable x option
    constraints: Constraints
    blocks: Sequence[Callable[..., Any]] = ()  # the user's own
    transport: bool = True  # whether options that need the one-off transport may be used

    @cached_property
    def fixed(self) -> np.ndarray:
        """Cable x option: the cost that does not depend on flow, infinite where not allowed."""
        return np.where(self.allowed & self.open_options(self.cables), self.terms.fixed, np.inf)

    def open_options(self, cables: Cables) -> np.ndarray:
        """Cable x option: what the choices for the whole farm leave open."""
        is_shipped = ~cables.existing[:, None] & self.farm.tariff.needs_transport
        return (self.transport | ~is_shipped) & (self.constraints.max_turbines > 0)

    @property
    def constant(self) -> float:
        """The cost that belongs to no cable."""
        tariff = self.farm.tariff
        one_off = sum(tariff.one_off(self.transport and any(tariff.needs_transport)).values())
        # Methods count every branch, those that are there already too.
        return one_off + self.farm.export_cost - tariff.per_branch * self.farm.existing_branches

    @cached_property
    def arcs(self) -> np.ndarray:
        """Rows of (cable, tail, head): cable `c` forwards is arc `c`, and the reverses follow."""
        forwards = np.column_stack([np.arange(len(self.cables)), self.cables.ends])
        return np.vstack([forwards, forwards[forwards[:, 2] < self.farm.turbines][:, [0, 2, 1]]])

    @cached_property
    def bendable(self) -> np.ndarray:
        return bendable(self.farm, self.cables)

    @cached_property
    def can_fan_out(self) -> np.ndarray:
        return can_fan_out(self.farm, self.cables)

    @cached_property
    def conflicts(self) -> np.ndarray:
        """The pairs of cables that cannot both be built on their default routes."""
        constraints = self.constraints
        return np.vstack([constraints.crossings, constraints.clashes, constraints.exclusive])

    @cached_property
    def firm_conflicts(self) -> np.ndarray:
        """The conflicts that no detour resolves."""
        constraints, crossings = self.constraints, self.constraints.crossings
        stuck = crossings[~self.bendable[crossings].any(axis=1)]
        clashes = constraints.clashes[~self.can_fan_out[constraints.clashes].any(axis=1)]
        return np.vstack([stuck, clashes, constraints.exclusive])

    @property
    def candidates(self) -> int:
        """How many pairs of nodes are candidates, whether or not they have been routed."""
        return int((self.pair_status == CANDIDATE).sum())

    @property
    def has_other_pairs(self) -> bool:
        return bool((self.pair_status == OTHER).any())

    @property
    def has_removed_pairs(self) -> bool:
        """The judge accepts a cable that was removed from the graph, though no bound covers it."""
        barred = np.triu(self.pair_status == BARRED, 1)
        return bool(barred.sum() > len(self.farm.edges_with("forbidden")))

    def extended(self, ends: np.ndarray) -> "Problem":
        """With those of these further pairs that can be built. The cables keep their numbers."""
        cables = self.cables + _buildable(self.farm, ends)
        wider = replace(self, **_priced_and_ruled(self.farm, cables))
        return wider.limited_to(self.constraints.max_turbines > 0)

    def limited_to(self, options: np.ndarray) -> "Problem":
        """With a mask of the options that may be used. The others carry nothing."""
        max_turbines = np.where(options, self.constraints.max_turbines, 0)
        return replace(self, constraints=replace(self.constraints, max_turbines=max_turbines))

    def on_candidates(self, tree: Tree) -> bool:
        """Whether a layout joins only pairs that are candidates."""
        return bool((self.status_of(tree) == CANDIDATE).all())

    def status_of(self, tree: Tree) -> np.ndarray:
        """The `pair_status` of each of its cables."""
        return self.pair_status[tuple(np.sort(tree.ends).T)]

    def tree_of(self, chosen: np.ndarray) -> Tree:
        """The layout in which each turbine leaves by its `chosen` cable."""
        return Tree(self.cables.ends[chosen].sum(axis=1) - np.arange(len(chosen)))

    def chosen_in(self, tree: Tree) -> np.ndarray:
        """Each of its cables, whatever the route, or -1 where it is no candidate."""
        index = self.cables.index
        return np.array([index.get((u, v), -1) for u, v in np.sort(tree.ends).tolist()])


def problem_of(
    study: StudyData, farm: PricedFarm | None = None, every_candidate: bool = False
) -> Problem:
    """Route and price the study's candidate cables, and apply the rules to them.

    Of very many candidates, only the likely ones are routed, unless `every_candidate` is asked for.
    """
    farm = farm or priced_farm(study)
    status = pair_status(study, farm)
    cables = _buildable(farm, first_pairs(farm, status, every_candidate or bool(study.blocks)))
    if cut_off(farm.turbines, cables.ends):
        cables = _buildable(farm, first_pairs(farm, status, every=True))
    return Problem(farm, status, **_priced_and_ruled(farm, cables), blocks=tuple(study.blocks))


def _buildable(farm: PricedFarm, ends: np.ndarray) -> Cables:
    cables = routed_cables(farm, ends)
    return cables[np.flatnonzero(allowed_options(farm, cables).any(axis=1))]


def _priced_and_ruled(farm: PricedFarm, cables: Cables) -> dict[str, Any]:
    return {
        "cables": cables,
        "terms": farm.terms(cables),
        "allowed": allowed_options(farm, cables),
        "constraints": constraints_on(farm, cables),
    }
