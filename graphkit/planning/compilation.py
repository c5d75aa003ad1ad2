"""Announces the one-off compilation of the kernels, and keeps it off the clock."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numba.core import event

COMPILING_NOTE = "Compiling the search. This happens once, and is not counted in the time limit."
# A compiler that hangs must not hold a plan for ever.
MOST_GRANTED_S = 120.0


class CompileWatch(event.Listener):
    """Calls `on_change` with `True` when compiling starts, and with `False` when it ends."""

    def __init__(self, on_change: Callable[[bool], None]) -> None:
        self._on_change, self._depth = on_change, 0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._on_change(True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._on_change(False)

    def installed(self) -> Any:
        return event.install_listener("numba:compile", self)


class Stopwatch:
    """Adds up the time during which anything, in any process, is being compiled."""

    def __init__(self) -> None:
        self._lock, self._owner = threading.Lock(), threading.current_thread()
        self._busy: set[str] = set()
        self._since_s = self._total_s = 0.0
        self.announce: Callable[[], None] = lambda: None

    @property
    def running(self) -> bool:
        return bool(self._busy)

    def switch(self, compiling: bool, process: str = "planner") -> None:
        with self._lock:
            self._total_s, self._since_s = self.elapsed_s(), time.monotonic()
            self._busy = self._busy | {process} if compiling else self._busy - {process}
        # The thread that reports progress is about to be held up.
        if compiling and threading.current_thread() is self._owner:
            self.announce()

    def elapsed_s(self) -> float:
        return self._total_s + (time.monotonic() - self._since_s if self._busy else 0.0)

    def granted_s(self) -> float:
        """By how much the time limit is extended."""
        return min(self.elapsed_s(), MOST_GRANTED_S)


@dataclass(frozen=True)
class Compiling:
    """From the solver's process: compilation has started, or ended."""

    active: bool
