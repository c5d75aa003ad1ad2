"""The first bounds: a relaxation, tightened by cuts and widened to every pair of nodes."""

from collections.abc import Callable

import numpy as np

from formulations.load_indexed.data import CapacityCut
from graphkit.methods.channel import Guide, Rounding, Surcharges
from graphkit.methods.exact.cut_separation import CutSeparator
from graphkit.methods.exact.cutoffs import cutoff, proven, rule_out
from graphkit.methods.exact.feeder_relaxation import FeederRelaxation
from graphkit.methods.exact.heavy_feeders import HeavyFeeders
from graphkit.methods.exact.model import Model
from graphkit.methods.exact.other_pairs import MissingPairs, with_missing, with_used_routed
from graphkit.methods.exact.relaxation import ArcLoadRelaxation, Bound, Relaxation
from graphkit.methods.exact.separation import violated_cuts
from graphkit.methods.exact.state import ON_CANDIDATES, ProofState

# Beyond these, listing whole feeders takes too long.
_MOST_TURBINES_FOR_FEEDERS, _MOST_LOAD_FOR_FEEDERS, _MOST_ARC_LOADS = 400, 64, 600_000
_MOST_LIGHT_LOADS = 20_000  # turbines times loads
_PAIRS_PER_TURBINE, _MOST_WIDENINGS = 6, 6
# Cutting stops when this many rounds close less than this share of the gap.
_ROUNDS, _LEAST_GAIN = 3, 0.06
_SHARE_OF_TIME, _MOST_ROUNDS = 0.3, 1000

FindLayout = Callable[[Relaxation], None]


class Root:
    """`relaxation` and `bound` are those of the last solve."""

    def __init__(self, state: ProofState, model: Model) -> None:
        self._state, self.separator = state, CutSeparator(model.limits)
        self._first = ArcLoadRelaxation(model, state.channel.remaining_s, self._ceiling(model))
        self.relaxation: Relaxation = self._first
        self.bound = Bound(-np.inf, np.full(len(model.arc_loads), -np.inf))
        self.missing = MissingPairs(state, model)
        if model.reviewer:
            self._heed_blocks(model.reviewer.implied(model.data(), state.unit))
        if model.costs.omits_heavy:  # cuts would not hold for those
            self._first.master.on_bound = HeavyFeeders(state, model.limits.heaviest).note
            return
        # Among the cuts on the whole farm is the least number of feeders.
        farm, divisors = np.arange(model.limits.turbines), range(2, model.limits.heaviest + 1)
        self._first.master.add_cuts([CapacityCut(farm, 1, divisor) for divisor in divisors])

    def solve(self, find_layout: FindLayout) -> None:
        """`find_layout` is called once there is a relaxation worth rounding."""
        model = self.relaxation.master.model
        limits, most_pairs = model.limits, _MOST_ARC_LOADS // (2 * model.limits.heaviest)
        lists = limits.turbines <= _MOST_TURBINES_FOR_FEEDERS and not model.reviewer
        lists &= limits.heaviest <= _MOST_LOAD_FOR_FEEDERS
        if model.costs.omits_heavy:
            self._solve_light(find_layout)
            return
        # Whole feeders meet most of the cuts on arc-loads anyway.
        self._tighten(1 if lists and len(self.missing) <= most_pairs else _MOST_ROUNDS)
        if lists and self._is_open() and self.bound.value > -np.inf:
            self.missing.price(self._first)  # so that there is a bound over all pairs from now on
            self._state.prove(*np.minimum(proven(model, self.bound.value), self.missing.beyond))
            self._move_to_feeders()
            self._tighten(_ROUNDS, find_layout)
            if self.relaxation.exhausted:
                self._move(self._first)
                self._tighten(_MOST_ROUNDS)
        for _ in range(0 if model.reviewer else _MOST_WIDENINGS):
            if not self._widen(most_pairs):
                break
        self._tighten(_MOST_ROUNDS, find_layout)

    def _solve_light(self, find_layout: FindLayout) -> None:
        """On the candidates alone. Heavy feeders are bounded before any cut or dive."""
        self._tighten(1)
        limits = self._first.master.model.limits
        if self._is_open() and limits.turbines * limits.heaviest <= _MOST_LIGHT_LOADS:
            self._move_to_feeders()
            self.relaxation.master.on_bound = self._first.master.on_bound
            self._tighten(1)
        self.relaxation.master.on_bound = None
        self._tighten(_MOST_ROUNDS, find_layout)

    def _heed_blocks(self, implied: np.ndarray) -> None:
        """Drop the arc-loads that the user's blocks bar, and tell the search what the rest cost."""
        state, model = self._state, self.relaxation.master.model
        self.relaxation.discard(implied < np.inf)
        arc_loads, shape = model.arc_loads, (len(model.cables), model.limits.heaviest + 1)
        plain, with_blocks = np.full((2, *shape), np.inf)
        np.minimum.at(plain, (arc_loads.cable, arc_loads.load), arc_loads.cost)
        np.minimum.at(with_blocks, (arc_loads.cable, arc_loads.load), arc_loads.cost + implied)
        extra = np.subtract(with_blocks, plain, out=plain.copy(), where=plain < np.inf)
        if implied.any():
            state.channel.hints = []
            state.channel.send(Surcharges(state.unit * extra, model.limits.demand))

    def _is_open(self) -> bool:
        state, model = self._state, self.relaxation.master.model
        is_low = self.bound.value < cutoff(state, model, ON_CANDIDATES)
        return is_low and state.channel.remaining_s() > 0

    def _move_to_feeders(self) -> None:
        model = self.relaxation.master.model
        usual_gap = 0.15 if model.problem.farm.tariff.curtails else 0.03
        gap = min(self._state.upper - self.bound.value, usual_gap * abs(self.bound.value))
        surcharge = float(np.clip(gap / model.limits.turbines, 0.005, 1))
        self._move(FeederRelaxation(model, self.relaxation, self._ceiling(model), surcharge))

    def _move(self, moved: Relaxation) -> None:
        """What has been ruled out stays so, and on the same model what has been proven."""
        before, model = self.relaxation.master, moved.master.model
        dead, kept = np.flatnonzero(~before.alive), np.ones(len(model.arc_loads), bool)
        rows = dead if model is before.model else model.rows_of(before.model, dead)
        kept[rows[rows >= 0]] = False
        moved.discard(kept)
        self.relaxation, self._state.problem = moved, model.problem
        if model is not before.model:
            self.bound = Bound(-np.inf, np.where(kept, -np.inf, np.inf))
        if isinstance(moved, ArcLoadRelaxation):
            self._first = moved

    def _tighten(self, rounds: int, find_layout: FindLayout | None = None) -> None:
        """Solve and cut, until that stops paying."""
        state, relaxation = self._state, self.relaxation
        master, until_s = relaxation.master, state.channel.remaining_s() * (1 - _SHARE_OF_TIME)
        values: list[float] = []
        while True:
            limit = cutoff(state, master.model, ON_CANDIDATES)
            slack = 0.05 * min(limit - self.bound.value, 0.01 * master.model.limits.turbines)
            if (bound := relaxation.solve(limit, max(slack, 0))) is None:
                return
            self._accept(bound)
            if self._is_open() and relaxation.sharpen():
                continue
            values.append(bound.value)
            if find_layout and self._is_open():
                find_layout(relaxation)
            gain = values[-1] - values[-_ROUNDS - 1] if len(values) > _ROUNDS else np.inf
            stalled = gain < _LEAST_GAIN * min(limit - bound.value, 0.02 * abs(bound.value))
            if stalled or len(values) >= rounds or not self._is_open() or relaxation.exhausted:
                return
            late = state.channel.remaining_s() < until_s
            if late or not (cuts := violated_cuts(master, self.separator)):
                return
            master.tidy(idle_cuts=2, idle_columns=3)
            master.add_cuts(cuts)

    def _accept(self, bound: Bound) -> None:
        state, relaxation = self._state, self.relaxation
        master, model = relaxation.master, relaxation.master.model
        with_arc_load = np.maximum(bound.with_arc_load, self.bound.with_arc_load)
        self.bound = Bound(max(bound.value, self.bound.value), with_arc_load)
        state.prove(*np.minimum(proven(model, self.bound.value), self.missing.beyond))
        (rows, share), routed = master.shares(), model.problem.cables.ends
        # A layout with a missing pair may need what this model's bound rules out.
        if not len(self.missing) or model.reviewer:
            relaxation.discard(rule_out(state, master, self.bound, ON_CANDIDATES))
        tolls = relaxation.tolls.price if isinstance(relaxation, FeederRelaxation) else None
        by_cable = state.value_of(model.least_by_cable(with_arc_load)[: len(routed)])
        state.channel.send(Guide(routed, by_cable, None if tolls is None else tolls.mean(axis=0)))
        if relaxation is not self._first or len(master.pool) > model.limits.heaviest:
            built = np.bincount(model.arc_loads.cable[rows], share, len(routed))
            state.channel.send(Rounding(built))

    def _widen(self, most_pairs: int) -> bool:
        """Bring in missing pairs, or route those that the relaxation uses. Says if it did."""
        state, master = self._state, self.relaxation.master
        model, wider = master.model, None
        if state.channel.remaining_s() <= 0 or self.bound.value == -np.inf:
            return False
        if len(self.missing):
            on_arc_loads = self.relaxation is self._first
            most = _PAIRS_PER_TURBINE * model.limits.turbines + 500 if on_arc_loads else most_pairs
            pairs = self.missing.take_hopeful(self._first, most, again=on_arc_loads)
            state.prove(
                *np.minimum(proven(model, self.bound.value), self.missing.beyond_with(pairs))
            )
            wider = with_missing(model, pairs.ends) if len(pairs.ends) else None
        elif self._is_open():
            wider = with_used_routed(master, self.bound)
        if wider:
            self._move(self.relaxation.moved_to(wider, self._ceiling(wider)))
            self._tighten(1)
        return wider is not None

    def _ceiling(self, model: Model) -> float:
        """A cost above that of any layout that matters."""
        size = model.dearest if model.dearest < np.inf else 1e3 * model.limits.turbines
        return 2 * min(size, 5 * abs(self._state.upper) + 10 * model.limits.turbines) + 10
