"""Chooses where substations stand, by a short search for a layout at each position tried.

For each substation in turn, a grid over its area shows where it is cheap. From the best few
points it then descends: to where its present feeders and its export cable cost least, and by steps
that shrink.
"""

import threading
import time
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from graphkit.errors import InputError, NoLayoutError
from graphkit.evaluation.gradient import feeder_pull
from graphkit.evaluation.judge import Verdict
from graphkit.methods.settings import Settings
from graphkit.model.study import StudyData
from graphkit.network.moving import moved_study
from graphkit.network.open_water import OpenWater
from graphkit.network.routers import positions_of
from graphkit.network.tree import Tree
from graphkit.planning.replanning import replanned
from graphkit.problem.feasibility import check_feasible
from graphkit.problem.problem import Problem, problem_of

SHARE_OF_TIME, _GRACE, _POLL_S = 0.65, 0.08, 0.05  # the first two are of the time limit
_AFTER_FIRST = 0.6  # of its time is left after the layout at the given positions
_MOVES_PER_TURBINE, _MOVES_PER_S, _USUAL_TRIALS = 8000, 2e6, 80
_MOST_GRID_POINTS, _LEAST_GRID_POINTS, _GRID_SHARE = 60, 6, 0.4
_STARTS, _AT_A_TIME, _FINEST_M, _SHRINK = 3, 4, 10.0, 0.6
_WEISZFELD_STEPS = 50


@dataclass(frozen=True, eq=False)
class Trial:
    """The study with its substations somewhere, and the best layout found there."""

    study: Any
    problem: Problem
    verdict: Verdict


@dataclass
class Survey:
    """What a search for positions saw. `grids` holds rows of (x, y, value) by substation."""

    best: Trial | None = None
    given: Trial | None = None
    grids: dict[Hashable, list[tuple[float, float, float]]] = field(default_factory=dict)
    cell_m: dict[Hashable, float] = field(default_factory=dict)


class SiteSearch:
    """`seconds_left` is for all of it. `on_trials` is told after each few."""

    def __init__(
        self,
        study: StudyData,
        settings: Settings,
        seconds_left: Callable[[], float],
        on_trials: Callable[[], None],
    ) -> None:
        self._study, self._settings, self.survey = study, settings, Survey()
        self._seconds_left, self._on_trials = seconds_left, on_trials
        self._rng = np.random.default_rng(settings.seed)
        turbines = len(study.turbines)
        affordable = int(_MOVES_PER_S * max(seconds_left(), 0.1) / _USUAL_TRIALS)
        wanted = _MOVES_PER_TURBINE * turbines * min(turbines, 60) // 60
        self._moves, self._stop = (
            settings.iterations or min(wanted, affordable),
            np.zeros(1, np.int64),
        )
        self._nodes = list(study.siting.substations) if study.siting else []
        self._until_left_s, self._first_until_left_s = 0.0, _AFTER_FIRST * seconds_left()
        self._unsettled: Trial | None = None  # the best while another substation is out of its area

    def run(self, warm_start: Tree | None) -> None:
        """`warm_start` is a layout to improve at the given positions."""
        has_ended = threading.Event()

        def keep_time() -> None:
            while not has_ended.wait(_POLL_S):
                self._stop[0] = self._is_late() or self._seconds_left() < self._first_until_left_s

        (clock := threading.Thread(target=keep_time, daemon=True)).start()
        self._pool = ThreadPoolExecutor(self._settings.threads)
        try:
            self._run(warm_start)
        finally:
            has_ended.set()
            clock.join()
            self._stop[0] = 1
            self._pool.shutdown(cancel_futures=True)

    def _is_late(self) -> bool:
        """Until there is any layout, it may take all the time of the plan."""
        spare_s = _GRACE if self.survey.best else 1 - SHARE_OF_TIME
        return self._seconds_left() < -spare_s * self._settings.time_limit

    def _run(self, warm_start: Tree | None) -> None:
        survey, starts = self.survey, [warm_start] * bool(warm_start) + [None]
        survey.given = _cheapest(
            self._tried(self._study, {}, start, self._settings.seed, effort=3) for start in starts
        )
        self._first_until_left_s, self._stop[0] = -np.inf, 0
        if survey.given and all(OpenWater(self._study, node).holds_it() for node in self._nodes):
            survey.best = survey.given
        self._on_trials()
        turns = self._nodes * (1 + (len(self._nodes) > 1))
        for done, node in enumerate(turns):
            self._until_left_s = self._seconds_left() * (1 - 1 / (len(turns) - done))
            if self._seconds_left() > 0 or not survey.best:
                self._site(node)
        if survey.given:
            # The saving is fair only against a layout that had as good a chance.
            last = survey.best.verdict.tree if survey.best else None
            again = [
                self._tried(self._study, {}, start, seed, effort=2)
                for seed, start in enumerate((survey.given.verdict.tree, last))
            ]
            survey.given = _cheapest([survey.given, *again])

    def _site(self, node: Hashable) -> None:
        survey = self.survey
        base = survey.best or self._unsettled or survey.given
        study = base.study if base else self._study
        water, starts, began_s = OpenWater(study, node), [survey.best], time.monotonic()
        count = np.inf
        if not self._settings.iterations:
            self._tried(study, {}, base.verdict.tree if base else None, 0)
            each_s = max(time.monotonic() - began_s, 1e-3) / self._settings.threads
            count = _GRID_SHARE * self._turn_s() / each_s
        points, cell_m = water.grid(int(np.clip(count, _LEAST_GRID_POINTS, _MOST_GRID_POINTS)))
        found = self._over_grid(study, node, points, base)
        both = zip(points.tolist(), found, strict=True)
        grid = [(x, y, trial.verdict.value) for (x, y), trial in both if trial]
        if 2 * len(grid) >= len(survey.grids.get(node, [])):  # else time cut it short
            survey.grids[node], survey.cell_m[node] = grid, cell_m
        starts += sorted(filter(None, found), key=lambda trial: trial.verdict.value)[:_STARTS]
        step_m = cell_m / 2
        current = [trial for trial in starts if trial]
        while current and step_m > _FINEST_M and self._turn_s() > 0:
            current = sorted(
                (self._descended(trial, node, water, step_m) for trial in current),
                key=lambda trial: trial.verdict.value,
            )
            current, step_m = current[: max(len(current) - 1, 1)], step_m * _SHRINK
        self._unsettled = _cheapest(current) or self._unsettled

    def _over_grid(
        self, study: StudyData, node: Hashable, points: np.ndarray, base: Trial | None
    ) -> list[Trial | None]:
        """Outwards from where it stands, each point from the layout of the nearest one before."""
        found: list[Trial | None] = [None] * len(points)
        order = np.argsort(np.hypot(*(points - positions_of(study, [node])).T), kind="stable")
        for batch in np.array_split(order, max(len(order) // _AT_A_TIME, 1)):
            done = [(point, trial) for point, trial in zip(points, found, strict=True) if trial]
            nearest = [
                min(done, key=lambda each: np.hypot(*(each[0] - points[at])))[1] if done else base
                for at in batch
            ]
            for at, trial in zip(
                batch,
                self._batch(study, node, zip(points[batch], nearest, strict=True)),
                strict=True,
            ):
                found[at] = trial
            if self._turn_s() <= 0 and self.survey.best:
                break
        return found

    def _descended(self, trial: Trial, node: Hashable, water: OpenWater, step_m: float) -> Trial:
        """The best of where its feeders pull it, and of a few steps round that."""
        farm = trial.problem.farm
        towards, weights = feeder_pull(farm, trial.verdict, farm.ids.index(node))
        place = complex(*farm.xy[farm.ids.index(node)])
        for _ in range(_WEISZFELD_STEPS * (weights.sum() > 0)):
            pull = weights / np.abs(towards - place).clip(1)
            place = pull @ towards / pull.sum()
        turns = self._rng.random() + np.arange(_AT_A_TIME - 1) / (_AT_A_TIME - 1)
        places = place + np.append(0, step_m * np.exp(2j * np.pi * turns))
        points = water.nearest(np.column_stack([places.real, places.imag]))
        return (
            _cheapest(
                [trial, *self._batch(trial.study, node, ((point, trial) for point in points))]
            )
            or trial
        )

    def _batch(
        self, study: StudyData, node: Hashable, jobs: Iterable[tuple[np.ndarray, Trial | None]]
    ) -> list[Trial | None]:
        started = [
            self._pool.submit(
                self._tried,
                study,
                {node: point},
                last.verdict.tree if last else None,
                int(self._rng.integers(2**31)),
            )
            for point, last in jobs
        ]
        found = [job.result() for job in started]
        best = _cheapest([self.survey.best, *found])
        if (
            best
            and best is not self.survey.best
            and all(
                OpenWater(best.study, other).holds_it() for other in self._nodes if other != node
            )
        ):
            self.survey.best = best
        self._on_trials()
        return found

    def _tried(
        self,
        study: StudyData,
        positions: dict[Hashable, np.ndarray],
        last: Tree | None,
        seed: int,
        effort: int = 1,
    ) -> Trial | None:
        """`None` where the substation cannot stand, or no layout is found."""
        if self._is_late() and (positions or self.survey.given):
            return None
        with suppress(InputError, NoLayoutError):
            moved = moved_study(study, positions) if positions else study
            problem = problem_of(moved)
            check_feasible(moved.name, problem)
            verdict = replanned(problem, last, effort * self._moves, seed, self._stop)
            return Trial(moved, problem, verdict) if verdict else None
        return None

    def _turn_s(self) -> float:
        return self._seconds_left() - self._until_left_s


def _cheapest(trials: Iterable[Trial | None]) -> Trial | None:
    return min(filter(None, trials), key=lambda trial: trial.verdict.value, default=None)
