"""What the proof for rings reads: cables at their least cost, and the features of a column.

A column is a ring or a string, and its features are the *uses* of its cables and the loads of its
feeders. Cable `c` has three uses: `3 c` with power leaving its first end, `3 c + 1` its second, and
`3 c + 2` as a tie. A q-route has one more for each turbine: by how much its surplus is out of
balance there. Every row but a subset row is a sum over features.
"""

from functools import cached_property

import numpy as np
from scipy import sparse

from graphkit.methods.exact.arc_costs import DEAREST
from graphkit.methods.exact.barrier_cuts import BarrierSeparator
from graphkit.methods.exact.clique_separation import CliqueSeparator
from graphkit.methods.exact.relaxed_cables import conflict_penalties, relaxed_cables
from graphkit.network.pairs import BARRED, CANDIDATE
from graphkit.network.tree import Tree
from graphkit.problem.loads import loads_of
from graphkit.problem.problem import Problem

USES, AS_TIE = 3, 2
_LOAD_UNITS = 14
# So many further pairs are routed, or else taken as straight, or else left out.
_MOST_ROUTED, _MOST_PAIRS = 200, 50_000


class RingModel:
    """Every valid layout of its cables is a solution, at no more than its exact cost, in `unit`."""

    def __init__(self, problem: Problem, unit: float) -> None:
        missing = problem.pair_status != BARRED
        missing[tuple(problem.cables.ends.T)] = False
        self.has_all_pairs = missing.sum() <= _MOST_PAIRS
        more = np.argwhere(missing & (self.has_all_pairs | (problem.pair_status == CANDIDATE)))
        routed = np.array([bool(problem.farm.edge(*ends)) for ends in more.tolist()], bool)
        routed |= len(more) <= _MOST_ROUTED
        self.problem = problem = problem.extended(more[routed])
        is_blocked = [tuple(ends) not in problem.cables.index for ends in more[routed].tolist()]
        self.cables = cables = relaxed_cables(problem, more[routed][is_blocked], more[~routed])
        self.farm, self.unit, self.loads = problem.farm, unit, loads_of(problem, _LOAD_UNITS)
        self.heaviest = max(int(self.loads.capacity.max()), 1)
        self.fixed = np.where(cables.fixed < np.inf, cables.fixed.clip(max=DEAREST * unit), np.inf)
        self.cost_per_m = cables.least_per_m / unit
        self.is_other = problem.pair_status[tuple(cables.ends.T)] != CANDIDATE
        # No two cables are taken to share a tail, since a tie has none.
        tails = np.arange(2 * len(cables)).reshape(-1, 2)
        self.cliques = CliqueSeparator(
            tails, *conflict_penalties(problem, cables, self.cost_per_m.clip(0))
        )
        self.barriers = BarrierSeparator(problem.farm, cables, self.cost_per_m)
        self.first_load = USES * len(cables)
        self.first_balance = self.first_load + self.farm.substations * (self.heaviest + 1)
        self.features = self.first_balance + self.farm.turbines * (
            self.farm.tariff.objective == "life-cycle"
        )

    @cached_property
    def tail(self) -> np.ndarray:
        """By use: the turbine whose power leaves by it, or -1."""
        tail = np.pad(self.cables.ends, ((0, 0), (0, 1)), constant_values=-1).ravel()
        return np.where(tail < self.farm.turbines, tail, -1)

    @cached_property
    def possible(self) -> np.ndarray:
        """By feature: whether any layout could have it."""
        farm, ends, limits = self.farm, self.cables.ends, self.problem.constraints
        takes = np.append(limits.max_incoming > 0, np.ones(farm.substations, bool))
        uses = np.column_stack([takes[ends[:, ::-1]], np.ones(len(ends), bool)])
        uses[:, 1] &= ends[:, 1] < farm.turbines
        uses &= (self.fixed < np.inf).any(axis=1, keepdims=True)
        loads = np.arange(self.heaviest + 1) <= self.loads.substation_capacity[:, None]
        return np.pad(
            np.append(uses, loads), (0, self.features - self.first_balance), constant_values=True
        )

    @cached_property
    def dearest(self) -> float:
        """No layout costs more in any relaxation, so a bound above it proves that there is none."""
        terms, flow_mw = self.cables.terms, self.farm.nameplate_mw.sum()
        cost = self.fixed + (terms.linear + terms.quadratic * flow_mw) * flow_mw
        dearest = np.where(cost < np.inf, cost, 0).max(initial=0) / self.unit
        penalty = self.cliques.penalty
        detour = max(penalty[penalty < np.inf].max(initial=0), self.barriers.most_penalty)
        return 2 * self.farm.turbines * (dearest + detour) + 1

    def on_uses(self, row: np.ndarray, uses: np.ndarray, rows: int) -> sparse.csr_array:
        """Rows x features, with a one for each of these uses."""
        return sparse.csr_array((np.ones(len(row)), (row, uses)), shape=(rows, self.features))

    def on_cables(self, row: np.ndarray, cables: np.ndarray, rows: int) -> sparse.csr_array:
        """Rows x features, with a one for every use of these cables."""
        return self.on_uses(
            np.repeat(row, USES), (USES * cables[:, None] + np.arange(USES)).ravel(), rows
        )

    def layout_of(self, uses: np.ndarray) -> tuple[Tree, np.ndarray] | None:
        """The layout, and its cables; `None` unless each turbine is left by one of the uses."""
        ties, own = uses[uses % USES == AS_TIE], uses[uses % USES != AS_TIE]
        own = own[np.argsort(self.tail[own])]
        if not np.array_equal(self.tail[own], np.arange(self.farm.turbines)):
            return None
        parent = self.cables.ends[own // USES, 1 - own % USES]
        return Tree(parent, ties=self.cables.ends[ties // USES]), np.append(own, ties) // USES
