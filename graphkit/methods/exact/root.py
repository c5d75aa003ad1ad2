"""The first bounds: a relaxation, tightened by cuts and widened to every pair of nodes."""

import time
from collections.abc import Callable

import numpy as np

from formulations.load_indexed.data import CapacityCut
from graphkit.methods.channel import Guide, Rounding
from graphkit.methods.exact.cut_separation import CutSeparator
from graphkit.methods.exact.cutoffs import cutoff, proven, rule_out
from graphkit.methods.exact.feeder_relaxation import FeederRelaxation
from graphkit.methods.exact.master import P
from graphkit.methods.exact.model import NO_PAIRS, Model
from graphkit.methods.exact.other_pairs import bounds_with, missing_pairs, with_routed
from graphkit.methods.exact.relaxation import ArcLoadRelaxation, Bound, Relaxation
from graphkit.methods.exact.separation import violated_cuts
from graphkit.methods.exact.state import ON_CANDIDATES, ProofState
from graphkit.network.pairs import CANDIDATE

# Beyond these, listing whole feeders takes too long.
_MOST_TURBINES_FOR_FEEDERS, _MOST_LOAD_FOR_FEEDERS = 400, 64
_MOST_ARC_LOADS, _PAIRS_PER_TURBINE = 600_000, 6
# Cutting stops when this many rounds close less than this share of the gap.
_ROUNDS, _LEAST_GAIN = 3, P("LG", 0.06)
_SHARE_OF_TIME, _MOST_WIDENINGS = 0.3, 6


class Root:
    """`relaxation` and `bound` are those of the last solve."""

    def __init__(self, state: ProofState, model: Model) -> None:
        self._state, self.separator = state, CutSeparator(model.limits)
        self._first = ArcLoadRelaxation(model, state.channel.remaining_s, self._ceiling(model))
        self.relaxation: Relaxation = self._first
        self.bound = Bound(-np.inf, np.zeros(len(model.arc_loads)))
        self._take_missing(missing_pairs(model), -np.inf)
        # Among the cuts on the whole farm is the least number of feeders.
        farm = np.arange(model.limits.turbines)
        self._first.master.add_cuts(
            [CapacityCut(farm, 1, q) for q in range(2, model.limits.heaviest + 1)]
        )

    def solve(self, find_layout: Callable[[Relaxation], None]) -> None:
        """`find_layout` is called once there is a relaxation worth rounding."""
        state, model = self._state, self.relaxation.master.model
        lists = (
            model.limits.turbines <= _MOST_TURBINES_FOR_FEEDERS
            and model.limits.heaviest <= _MOST_LOAD_FOR_FEEDERS
        )
        lists &= not model.reviewer
        most_pairs = _MOST_ARC_LOADS // (2 * model.limits.heaviest) if lists else 0
        # Whole feeders meet most of these cuts anyway.
        skips_cuts = lists and len(self._missing) <= most_pairs
        self._tighten(P("K", 1) if skips_cuts else 1000)
        if lists and len(self._missing) > most_pairs:
            self._screen(most_pairs)
        if lists and self._is_open():
            self._move_to_feeders()
            self._tighten(P("K2", 3), find_layout)
            if self.relaxation.exhausted:
                self.relaxation, lists = self._first, False
                self._tighten(1000)
        for _ in range(0 if model.reviewer else _MOST_WIDENINGS):
            if not self._widen(lists):
                break
        self._tighten(1000, find_layout)

    def _is_open(self) -> bool:
        state = self._state
        return (
            self.bound.value < cutoff(state, self.relaxation.master.model, ON_CANDIDATES)
            and state.channel.remaining_s() > 0
        )

    def _move_to_feeders(self) -> None:
        state, model = self._state, self.relaxation.master.model
        gap = state.upper - self.bound.value
        gap = min(gap, (0.15 if model.problem.farm.tariff.curtails else 0.03) * abs(self.bound.value))
        surcharge = float(np.clip(P("SG", 1.0) * gap / model.limits.turbines, 0.005, 1))
        self._move(FeederRelaxation(model, self.relaxation, self._ceiling(model), surcharge))

    def _move(self, moved: Relaxation) -> None:
        """What has been ruled out stays so."""
        before, kept = self.relaxation.master, np.ones(len(moved.master.alive), bool)
        dead = np.flatnonzero(~before.alive)
        rows = (
            dead
            if moved.master.model is before.model
            else moved.master.model.rows_of(before.model, dead)
        )
        kept[rows[rows >= 0]] = False
        moved.discard(kept)
        self.relaxation, self._state.problem = moved, moved.master.model.problem
        self.bound = Bound(-np.inf, np.where(kept, -np.inf, np.inf))
        if isinstance(moved, ArcLoadRelaxation):
            self._first = moved

    def _tighten(
        self, rounds: int, find_layout: Callable[[Relaxation], None] | None = None
    ) -> None:
        """Solve and cut, until that stops paying."""
        state, relaxation, values = self._state, self.relaxation, []
        master, until_s = relaxation.master, state.channel.remaining_s() * (1 - _SHARE_OF_TIME)
        while True:
            limit = cutoff(state, master.model, ON_CANDIDATES)
            slack = P("SL", 0.05) * min(
                limit - self.bound.value, 0.01 * master.model.limits.turbines
            )
            if (bound := relaxation.solve(limit, max(slack, 0))) is None:
                return
            self._accept(bound)
            values.append(self.bound.value)
            if P("V", 0):
                print(
                    "root",
                    type(relaxation).__name__,
                    round(time.monotonic() - T0, 2),
                    "gap%.3f"
                    % (
                        100 * (state.upper - bound.value) * state.unit / state.value_of(bound.value)
                    ),
                    len(master.pool),
                    len(master.cost),
                    master.alive.sum(),
                    len(master.alive),
                    len(master.model.problem.cables),
                    getattr(relaxation, "stats", np.zeros(0)).round(2),
                    flush=True,
                )
            if self._is_open() and relaxation.sharpen():
                values.pop()
                continue
            if find_layout and self._is_open():
                find_layout(relaxation)
            gain = values[-1] - values[-_ROUNDS - 1] if len(values) > _ROUNDS else np.inf
            stalled = gain < _LEAST_GAIN * min(limit - bound.value, 0.02 * abs(bound.value))
            if (
                stalled
                or len(values) >= rounds
                or not self._is_open()
                or relaxation.exhausted
            ):
                return
            if state.channel.remaining_s() < until_s or not (
                cuts := violated_cuts(master, self.separator)
            ):
                return
            master.tidy(idle_cuts=2, idle_columns=P("IL", 3))
            master.add_cuts(cuts)

    def _accept(self, bound: Bound) -> None:
        state, master = self._state, self.relaxation.master
        model = master.model
        self.bound = Bound(
            max(bound.value, self.bound.value),
            np.maximum(bound.with_arc_load, self.bound.with_arc_load),
        )
        value = proven(model, self.bound.value)
        state.prove(*np.minimum(value, self.beyond))
        # A layout with a missing pair may need what this model's bound rules out.
        if not len(self._missing) or model.reviewer:
            self.relaxation.discard(rule_out(state, master, self.bound, ON_CANDIDATES))
        by_cable = np.full(len(model.cables), np.inf)
        np.minimum.at(by_cable, model.arc_loads.cable, self.bound.with_arc_load)
        tolls = (
            self.relaxation.tolls.price if isinstance(self.relaxation, FeederRelaxation) else None
        )
        routed, (rows, share) = len(model.problem.cables), master.shares()
        if isinstance(self.relaxation, FeederRelaxation) or len(master.pool) > model.limits.heaviest:
            state.channel.send(Rounding(np.bincount(model.arc_loads.cable[rows], share, routed)))
        state.channel.send(
            Guide(
                model.problem.cables.ends,
                state.value_of(by_cable[:routed]),
                None if tolls is None else tolls.mean(axis=0),
            )
        )

    def _take_missing(self, pairs: np.ndarray, bounds: np.ndarray | float) -> None:
        """Note the pairs that are still to be brought in, and bounds on the layouts with them."""
        problem = self._state.problem
        self._missing, self._missing_bounds = pairs, np.zeros(len(pairs)) + bounds
        is_other = problem.pair_status[tuple(pairs.T)] != CANDIDATE
        on_candidates = (
            np.inf if problem.blocks else self._missing_bounds[~is_other].min(initial=np.inf)
        )
        self.beyond = np.array([on_candidates, self._missing_bounds.min(initial=np.inf)])

    def _screen(self, most: int) -> np.ndarray:
        """Price the missing pairs, keep the `most` hopeful, and set the rest aside."""
        state = self._state
        overall, bounds = bounds_with(self._first, self._missing)
        if P("V",0): print('screen',len(bounds),(bounds < state.target()).sum(),overall,self.bound.value,time.monotonic()-T0)
        bounds = np.maximum(bounds, self._missing_bounds)
        order = np.argsort(bounds)
        kept = order[: min(most, (bounds < state.target()).sum())]
        rest = np.setdiff1d(order, kept)
        pairs = self._missing
        self._take_missing(pairs[rest], bounds[rest])
        left = self.beyond
        self._take_missing(pairs[kept], bounds[kept])
        if (
            overall < self.bound.value - 1e-6
            and len(rest)
            and bounds[rest].min() < min(self.bound.value, state.target())
            and self._screenings < 3
        ):
            # These duals took no heed of the missing pairs; the next ones will set more aside.
            self._screenings += 1
            self._later = pairs[rest], bounds[rest]
        else:
            state.leave(*left)
        return pairs[kept]

    def _widen(self, lists: bool) -> bool:
        """Bring in the missing pairs, or route those that the relaxation uses. Says if it did."""
        state, model = self._state, self.relaxation.master.model
        if state.channel.remaining_s() <= 0 or self.bound.value == -np.inf:
            return False
        routed, unrouted = NO_PAIRS, model.unrouted
        if len(self._missing):
            most = _PAIRS_PER_TURBINE * model.limits.turbines + 500
            self._screen(most if self.relaxation is self._first else len(self._missing))
            # Pairs with attributes need their routes.
            special = np.array(
                [bool(model.problem.farm.edge(*ends)) for ends in self._missing.tolist()], bool
            )
            routed, unrouted = (
                self._missing[special],
                np.vstack([unrouted, self._missing[~special]]),
            )
            self._take_missing(*self._later)
            self._later = NO_PAIRS, np.empty(0)
            if not len(routed) + len(unrouted):
                state.prove(*np.minimum(proven(model, self.bound.value), self.beyond))
                return False
        else:
            by_cable = np.full(len(model.cables), np.inf)
            np.minimum.at(
                by_cable,
                model.arc_loads.cable,
                np.where(self.relaxation.master.alive, self.bound.with_arc_load, np.inf),
            )
            by_pair = by_cable[len(by_cable) - len(unrouted) :]
            used = (
                np.bincount(
                    model.arc_loads.cable[self.relaxation.master.shares()[0]],
                    minlength=len(by_cable),
                )[len(by_cable) - len(unrouted) :]
                > 0
            )
            few = len(unrouted) < 200 and (by_pair < np.inf).any()
            if not (self._is_open() and (used.any() or few)):
                return False
            chosen = used | (
                np.argsort(np.argsort(by_pair)) < max(model.limits.turbines, 200 * few)
            ) & (by_pair < np.inf)
            routed, unrouted = unrouted[chosen], unrouted[~chosen & (by_pair < np.inf)]
        wider = with_routed(model, routed, unrouted)
        self._move(self.relaxation.moved_to(wider, self._ceiling(wider)))
        self._tighten(1)
        return True

    def _ceiling(self, model: Model) -> float:
        size = model.dearest if model.dearest < np.inf else 1e3 * model.limits.turbines
        return 2 * min(size, 5 * abs(self._state.upper) + 10 * model.limits.turbines) + 10

    _screenings, _later = 0, (NO_PAIRS, np.empty(0))


T0 = time.monotonic()
