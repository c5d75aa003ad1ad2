"""Prices the pairs of nodes that the model lacks, and brings in those that could matter."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from formulations.load_indexed.blocks import build_program
from formulations.load_indexed.data import LoadIndexed
from graphkit.methods.exact.master import Duals, Master
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.relaxation import ArcLoadRelaxation, Bound
from graphkit.methods.exact.relaxed_cables import unrouted_cables
from graphkit.methods.exact.state import ProofState
from graphkit.network.pairs import BARRED, CANDIDATE

_ARC_LOADS_AT_A_TIME, _MOST_SCREENINGS, _FEW_PAIRS = 400_000, 4, 200


class Pairs(NamedTuple):
    """Pairs of nodes, each with a bound on the layouts that join it."""

    ends: np.ndarray
    bound: np.ndarray

    def at(self, rows: np.ndarray) -> "Pairs":
        return Pairs(self.ends[rows], self.bound[rows])


class MissingPairs:
    """Those that are still to be brought into the model or set aside."""

    def __init__(self, state: ProofState, model: Model) -> None:
        self._state, ends, self._screenings = state, missing_pairs(model), 0
        self._priced_at: Duals | None = None
        self._pairs = Pairs(ends, np.full(len(ends), -np.inf))
        self.beyond = self._bounds_of(self._pairs)  # on the layouts with any of them

    def __len__(self) -> int:
        return len(self._pairs.ends)

    def beyond_with(self, pairs: Pairs) -> np.ndarray:
        return np.minimum(self.beyond, self._bounds_of(pairs))

    def price(self, relaxation: ArcLoadRelaxation) -> None:
        """Raise their bounds to those from the relaxation's last multipliers."""
        if len(self) and relaxation.duals is not self._priced_at:
            ends, self._priced_at = self._pairs.ends, relaxation.duals
            self._pairs = Pairs(ends, np.maximum(bounds_with(relaxation, ends), self._pairs.bound))
            self.beyond = self._bounds_of(self._pairs)

    def take_hopeful(self, relaxation: ArcLoadRelaxation, most: int, again: bool) -> Pairs:
        """Price them, and hand over the `most` hopeful. The rest are set aside, or with `again`
        may be kept for multipliers that have taken heed of those.
        """
        self.price(relaxation)
        bound, target = self._pairs.bound, self._state.target()
        ranked = self._pairs.at(np.argsort(bound))
        count = min(most, int((bound < target).sum()))
        hopeful, rest = ranked.at(np.arange(count)), ranked.at(np.arange(count, len(bound)))
        self._screenings += 1
        if not (again and (rest.bound < target).any() and self._screenings < _MOST_SCREENINGS):
            self._state.leave(*self._bounds_of(rest))
            rest = rest.at(np.arange(0))
        self._pairs, self.beyond = rest, self._bounds_of(rest)
        return hopeful

    def _bounds_of(self, pairs: Pairs) -> np.ndarray:
        """Over the layouts of candidates that hold one of these, and over any that do."""
        is_candidate = self._state.problem.pair_status[tuple(pairs.ends.T)] == CANDIDATE
        return np.array(
            [
                bound.min(initial=np.inf)
                for bound in (pairs.bound[is_candidate & (not self._state.reviewer)], pairs.bound)
            ]
        )


def missing_pairs(model: Model) -> np.ndarray:
    """The pairs that are neither barred nor in the model."""
    missing = model.problem.pair_status != BARRED
    missing[tuple(model.cables.ends.T)] = False
    return np.argwhere(missing)


def bounds_with(relaxation: ArcLoadRelaxation, pairs: np.ndarray) -> np.ndarray:
    """By pair, a bound on the layouts that join it, from the relaxation's duals.

    The straight line is a pair's least length, and its rows are those of its two nodes. With each
    turbine's least reduced cost taken over these pairs too,

        cost >= base + sum of each turbine's least + what that of the pair exceeds its tail's by
    """
    master, duals = relaxation.master, relaxation.duals
    model, by_arc = master.model, np.full(2 * len(pairs), np.inf)
    step = max(_ARC_LOADS_AT_A_TIME // (2 * model.limits.heaviest), 1)
    for first in range(0, len(pairs), step):
        if master.seconds_left() <= 0:
            return np.full(len(pairs), -np.inf)
        cables = unrouted_cables(model.problem, pairs[first : first + step])
        arc_loads, surplus = model.costs.arc_loads(cables, every_option=False)
        reduced = surplus.least_costs(arc_loads, relaxation.potential) - relaxation.earned(
            arc_loads
        )
        reduced -= master.pool.prices(duals.on_cuts, cables.ends)[arc_loads.arc, arc_loads.load]
        data = LoadIndexed(replace(model.limits, required=np.empty(0, int)), arc_loads, len(cables))
        for name, family in build_program(data).constraints.items():
            if "piece" in family.terms:
                reduced -= duals.multiplier[master.rows[name]] @ family.terms["piece"]
        np.minimum.at(by_arc, 2 * first + arc_loads.arc, reduced)
    least = np.append(relaxation.least, np.zeros(model.limits.substations))
    np.minimum.at(least, pairs.ravel(), by_arc)
    bound = (
        duals.base
        + (
            least[: len(relaxation.least)]
            - relaxation.potential[: len(relaxation.least)] * model.surplus.supply
        ).sum()
    )
    with np.errstate(invalid="ignore"):
        return (
            np.nan_to_num(bound + by_arc - least[pairs.ravel()], nan=np.inf, posinf=np.inf)
            .reshape(-1, 2)
            .min(axis=1)
        )


def with_missing(model: Model, ends: np.ndarray) -> Model:
    """The model with these pairs too. Only those with attributes need their routes."""
    special = np.array([bool(model.problem.farm.edge(*pair)) for pair in ends.tolist()], bool)
    return _with_routed(model, ends[special], np.vstack([model.unrouted, ends[~special]]))


def with_used_routed(master: Master, bound: Bound) -> Model | None:
    """The model with routes for the pairs that its solution uses, and for the likeliest others."""
    model, first = master.model, len(master.model.cables) - len(master.model.unrouted)
    by_pair = model.least_by_cable(np.where(master.alive, bound.with_arc_load, np.inf))[first:]
    used = np.isin(np.arange(len(by_pair)) + first, model.arc_loads.cable[master.shares()[0]])
    alive, few = by_pair < np.inf, len(by_pair) < _FEW_PAIRS
    if not (used.any() or (few and alive.any())):
        return None
    chosen = used | alive & (few | (np.argsort(np.argsort(by_pair)) < model.limits.turbines))
    return _with_routed(model, model.unrouted[chosen], model.unrouted[~chosen & alive])


def _with_routed(model: Model, routed: np.ndarray, unrouted: np.ndarray) -> Model:
    """The model with these two sets of further pairs in place of those that it has unrouted."""
    problem = model.problem.extended(routed) if len(routed) else model.problem
    blocked = [ends for ends in routed.tolist() if tuple(ends) not in problem.cables.index]
    blocked_ends = np.vstack([model.blocked, np.array(blocked, int).reshape(-1, 2)])
    return Model(problem, model.costs, model.reviewer, blocked_ends, unrouted)
