"""A tighter bound from whole feeders at their exact cost, by column generation."""

import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from formulations.load_indexed.cliques import conflict_bits
from formulations.load_indexed.data import Feeders, LoadIndexed
from formulations.load_indexed.relaxation import Duals, Relaxation
from graphkit.costs.feeder_cost import feeder_memory, prices_of
from graphkit.methods.exact.arc_loads import ArcLoadModel
from graphkit.methods.exact.enumeration import Branching, cheapest_branches, list_feeders
from graphkit.methods.exact.restricted import RestrictedArcLoads
from graphkit.methods.exact.state import ProofState
from graphkit.network.conflicts import cable_keys

_SHARE_OF_TIME = 0.7
_FIRST_WIDTH = 0.1
_MOST_FEEDERS = 100_000
_TOLERANCE = 1e-6


class Listing(NamedTuple):
    """`least` bounds, by turbine, the reduced cost of the feeders that leave from it and are not
    listed. It is `None` if time or room ran out."""

    feeders: Feeders
    least: np.ndarray | None


class FeederLister:
    """Lists the feeders made of the `kept` arc-loads that are cheap at given duals."""

    def __init__(self, state: ProofState, model: ArcLoadModel, kept: np.ndarray) -> None:
        problem, arc_loads = state.problem, model.data.arc_loads[kept]
        self._state, self._curtailment_price, self.arc_loads = (
            state,
            model.curtailment_price,
            arc_loads,
        )
        used, self._arc = np.unique(model.arc[kept], return_inverse=True)
        arcs, turbines = problem.arcs[used], problem.farm.turbines
        inward = np.flatnonzero(arcs[:, 2] < turbines)
        inward = inward[np.argsort(arcs[inward, 2], kind="stable")]
        heads = arcs[inward, 2]
        position = np.arange(len(inward)) - np.searchsorted(heads, heads)
        arcs_into = np.full((turbines, position.max(initial=0) + 1), -1)
        arcs_into[heads, position] = inward
        cables = len(problem.cables)
        self._branching = Branching(
            arcs=np.ascontiguousarray(arcs),
            arcs_into=arcs_into,
            demand=model.loads.demand,
            root=problem.constraints.root,
            max_incoming=problem.constraints.max_incoming,
            conflict_bits=conflict_bits(problem.firm_conflicts, cables),
            cable_keys=cable_keys(cables),
        )
        self._prices, self._memory = (
            prices_of(problem.farm, problem.terms, problem.fixed),
            feeder_memory(),
        )
        totals = np.unique(arc_loads.load[arc_loads.head >= turbines]).tolist()
        self._costs = {total: model.costs_within(total)[kept] for total in totals}
        self._arc_load_at = np.full((len(arcs), arc_loads.load.max() + 1), -1)
        self._arc_load_at[self._arc, arc_loads.load] = np.arange(len(arc_loads))

        # Compile now, and not while a timer runs.
        self.below(Duals(0.0, np.zeros(len(arc_loads))), -np.inf, np.inf, 60)

    def below(self, duals: Duals, threshold: float, width: float, seconds: float) -> Listing:
        """Feeders of reduced cost under `threshold`: all, or the best within a finite `width`."""
        unit, stop, complete = self._state.unit, np.zeros(1, np.int64), True
        timer = threading.Timer(seconds, stop.fill, [1])
        timer.start()
        limit, unseen = np.full((2, len(self._branching.demand)), threshold * unit)
        price = self._by_arc(duals.price * unit)
        parts, costs, reduced, behind = [], [], None, None
        for total, least in self._costs.items():
            if reduced is None or self._curtailment_price is not None:
                reduced = self._by_arc((least - duals.price) * unit)
                behind = cheapest_branches(self._branching, reduced)
            found = np.zeros((_MOST_FEEDERS, min(total, len(limit)), 2), np.int32)
            cost = np.empty(_MOST_FEEDERS)
            count, whole = list_feeders(
                branching=self._branching,
                prices=self._prices,
                curtailment_price=self._curtailment_price,
                memory=self._memory,
                reduced=reduced,
                price=price,
                behind=behind,
                total=total,
                threshold=limit,
                unseen=unseen,
                width=width * unit,
                found=found,
                costs=cost,
                stop=stop,
            )
            complete &= whole
            feeder, place = np.nonzero(found[:count, :, 1])
            arc_load = self._arc_load_at[found[feeder, place, 0], found[feeder, place, 1]]
            shape = (len(self.arc_loads), count)
            parts.append(
                sparse.csc_array((np.ones(len(arc_load)), (arc_load, feeder)), shape=shape)
            )
            costs.append(cost[:count] / unit)
        timer.cancel()
        feeders = Feeders(sparse.hstack(parts, format="csc"), np.concatenate(costs))
        return Listing(feeders, np.minimum(limit, unseen) / unit if complete else None)

    def _by_arc(self, values: np.ndarray) -> np.ndarray:
        return np.append(values, np.inf)[self._arc_load_at]


class RestrictedFeeders:
    """Whole feeders. A layout costs at least `bound` plus the reduced cost of any it holds."""

    def __init__(
        self, state: ProofState, lister: FeederLister, data: LoadIndexed, duals: Duals, bound: float
    ) -> None:
        self._state, self._lister, self._data = state, lister, data
        self._duals, self._bound = duals, bound
        self._listed: Feeders | None = None
        self._reach = 0.0

    def best(self, size: int, target: float, held: np.ndarray) -> tuple[LoadIndexed, float] | None:
        room = target - self._bound
        while self._listed is None or (len(self._listed) < size and self._reach < room):
            reach = max(self._reach * 1.5, 0.005) if self._reach < 10 else np.inf
            self._reach = min(reach, room + _TOLERANCE)
            seconds = self._state.channel.remaining_s() / 4
            self._listed, least = self._lister.below(self._duals, self._reach, np.inf, seconds)
            if least is None:
                return None
        reduced = self._listed.cost - self._duals.price @ self._listed.arc_loads
        ranked = np.argsort(reduced)
        count = min(size, (reduced < room).sum())
        reach = reduced[ranked[count]] if count < len(ranked) else self._reach
        return replace(self._data, feeders=self._listed[ranked[:count]]), self._bound + reach


def price_feeders(
    state: ProofState, model: ArcLoadModel, arc_loads: RestrictedArcLoads
) -> RestrictedFeeders | None:
    """Solve the relaxation over all feeders. `None` where they are too many to go through.

    A turbine heads one feeder at most, so for any duals, with `k` feeders allowed,

        cost >= base + sum over the k worst heads of min(0, least reduced cost of a feeder from it)
    """
    kept = arc_loads.bound_with <= state.upper + 1e-9
    if len(np.unique(model.data.arc_loads.tail[kept])) < model.data.limits.turbines:
        return None
    if not (model.data.arc_loads.head[kept] >= model.data.limits.turbines).any():
        return None
    lister = FeederLister(state, model, kept)
    data = replace(arc_loads.data, arc_loads=lister.arc_loads)
    relaxation, restricted = Relaxation(data, state.channel.remaining_s), None
    until_s = state.channel.remaining_s() * (1 - _SHARE_OF_TIME)
    cut_rounds, width, turbines = 5, _FIRST_WIDTH, data.limits.turbines
    surcharge = float(np.clip((state.upper - state.bound) / turbines, 0.005, 1))
    relaxation.surcharge_arc_loads(surcharge)
    while not state.over and state.channel.remaining_s() > until_s and relaxation.solve():
        duals, seconds = relaxation.duals(), (state.channel.remaining_s() - until_s) / 2
        feeders, least = lister.below(duals, -_TOLERANCE, width, seconds)
        if least is None:
            break
        # A turbine heads one feeder at most, and a layout has only so many.
        most = int(min(data.limits.max_feeders.sum(), turbines))
        bound = duals.base + np.sort(least)[:most].sum()
        state.prove(bound)
        if len(feeders):
            relaxation.add_feeders(feeders)
        elif least.min() < -2 * _TOLERANCE:
            width *= 1.5
        else:
            cliques, cuts = relaxation.binding_rows()
            restricted = RestrictedFeeders(
                state, lister, replace(data, cliques=cliques, cuts=cuts), duals, bound
            )
            if relaxation.share_alone > _TOLERANCE and surcharge < 100:
                surcharge *= 4
                relaxation.surcharge_arc_loads(surcharge)
            elif cut_rounds and relaxation.separate(state.problem.firm_conflicts, turbines):
                cut_rounds -= 1
            else:
                break
    if relaxation.objective == np.inf:
        state.prove(np.inf)
    return restricted
