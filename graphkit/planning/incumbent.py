"""The best layout and bound of a running plan, and their history."""

import math
import time
import warnings
from collections.abc import Callable

from graphkit.evaluation.judge import Verdict
from graphkit.methods.settings import LEAST_GAP, PAPER_METHODS, Settings
from graphkit.network.pairs import BARRED, CANDIDATE
from graphkit.planning.compilation import COMPILING_NOTE, Stopwatch
from graphkit.problem.problem import Problem

SOLVER_FAILED = "The solver failed"
CONTRADICTION = "A valid layout costs less than the solver's bound"
_TICK_S = 0.25
_ROUNDING = 1e-6


class Incumbent:
    """Only layouts that the judge has passed get in."""

    def __init__(
        self, problem: Problem, settings: Settings, began_s: float, compiling: Stopwatch
    ) -> None:
        self.settings, self.began_s, self.compiling = settings, began_s, compiling
        self.best: Verdict | None = None
        self.bound = self.bound_all_pairs = -math.inf
        self._problem, self._contradicted = problem, False
        self.model_objective: float | None = None
        self.warnings: list[str] = []
        self.listener: Callable[[str], None] = lambda note: None
        self._history: list[dict[str, float | None]] = []
        self._told_s, self._announced = -math.inf, False
        compiling.announce = self.tell

    @property
    def deadline_s(self) -> float:
        return self.began_s + self.settings.time_limit + self.compiling.granted_s()

    @property
    def value(self) -> float:
        return self.best.value if self.best else math.inf

    def closes(self, bound: float) -> bool:
        """Whether `bound` proves the gap that was asked for."""
        slack = max(self.settings.gap, LEAST_GAP) * abs(self.value)
        return bound == math.inf or (self.best is not None and bound >= self.value - slack)

    def offer(self, verdict: Verdict, even_if_dearer: bool = False) -> bool:
        """Keep the layout if it is valid and the best; says whether it was kept."""
        kept = not verdict.violations and (even_if_dearer or verdict.value < self.value)
        if kept:
            self.best = verdict
            self._check_bounds()
            self._note_change()
        return kept

    def prove(self, bound: float, all_pairs: float = -math.inf) -> None:
        if (bound > self.bound or all_pairs > self.bound_all_pairs) and not self._contradicted:
            self.bound = max(bound, self.bound)
            self.bound_all_pairs = max(all_pairs, self.bound_all_pairs)
            self._check_bounds()
            self._note_change()

    def _check_bounds(self) -> None:
        """A bound above a layout that it covers is wrong, and so is all that came with it."""
        if self.best is None:
            return
        ground = self._problem.farm.ground
        if ground and ground.has_prices and self.best.tree.routes:
            return  # one of its own routes may be cheaper than the bound assumes
        status = self._problem.status_of(self.best.tree)
        highest = self.value + _ROUNDING * abs(self.value)
        covered = (status == CANDIDATE).all()
        if self.settings.method in PAPER_METHODS:
            covered &= not self.best.tree.routes
        if (covered and self.bound > highest) or (
            (status != BARRED).all() and self.bound_all_pairs > highest
        ):
            self.bound = self.bound_all_pairs = -math.inf
            self._contradicted = True
            for row in self._history:
                row["bound"] = None
            self.warn(
                f"{CONTRADICTION}, so there is none. This is a fault in graphkit or the solver."
            )
            warnings.warn(self.warnings[-1], RuntimeWarning, stacklevel=1)

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)
        self.tell(warning)

    def tell(self, note: str = "", changed: bool = False) -> None:
        """Report progress, if there is news or the last report has aged."""
        compiled = self.compiling.running or self.compiling.elapsed_s()
        if compiled and not (note or self._announced):
            note, self._announced = COMPILING_NOTE, True
        if note or changed or time.monotonic() > self._told_s + _TICK_S:
            self._told_s = time.monotonic()
            self.listener(note)

    def history(self) -> list[dict[str, float | None]]:
        """The value and the bound at each change, and now."""
        return [*self._history, self.row()]

    def row(self) -> dict[str, float | None]:
        bound = min(self.bound, self.value)
        return {
            "time_s": time.monotonic() - self.began_s,
            "value": self.value if self.best else None,
            "bound": float(bound) if math.isfinite(bound) else None,
        }

    def _note_change(self) -> None:
        row = self.row()
        # A solver may raise its bound thousands of times; the history keeps a few a second.
        last = [*self._history[-2:], row]
        only_the_bound = len(last) == 3 and len({entry["value"] for entry in last}) == 1
        if only_the_bound and (row["time_s"] or 0) - (last[0]["time_s"] or 0) < _TICK_S:
            self._history.pop()
        self._history.append(row)
        self.tell(changed=True)
