"""A plan's progress: one line kept up to date on a terminal, and a log of lines in a pipe."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from graphkit.cli import clock
from graphkit.cli.terminal import console, say
from graphkit.writers.summary import amount, percent

if TYPE_CHECKING:
    from graphkit.api.progress import Progress

_REDRAW_S, _LOG_S, _HEARTBEAT_S = 0.1, 1.0, 15.0


@contextmanager
def compiling_announced() -> Iterator[None]:
    """Loading a study may compile the router. As within a plan, that is said and not timed."""
    from graphkit.planning.compilation import CompileWatch, Stopwatch

    compiling = Stopwatch()

    def on_change(active: bool) -> None:
        if active and not compiling.elapsed_s():
            say("Compiling the router. This happens once, and is not counted in the time limit.")
        compiling.switch(active)

    with CompileWatch(on_change).installed():
        yield
    clock.excuse(compiling.elapsed_s())


class ProgressLine:
    """Use it in a `with` block, and call it with each `Progress`."""

    def __init__(self) -> None:
        self._live = console().is_terminal and not console().is_dumb_terminal
        self._figures = self._shown = self._note = ""
        self._shown_s = -math.inf

    def __enter__(self) -> ProgressLine:
        return self

    def __call__(self, progress: Progress) -> None:
        if progress.note and progress.note != self._note:
            self._overwrite("")
            say(progress.note)
            self._note = progress.note
        self._figures = (
            f"best {amount(progress.value)}  bound {amount(progress.bound)}  "
            f"gap {percent(progress.gap, 3)}"
        )
        waited_s = clock.elapsed_s() - self._shown_s
        if self._live:
            if waited_s >= _REDRAW_S:
                self._overwrite(self._line())
        elif progress.value is None and progress.bound is None:
            return
        elif waited_s >= (_HEARTBEAT_S if self._figures == self._shown else _LOG_S):
            say(self._line())

    def __exit__(self, *_: object) -> None:
        self._overwrite("")
        if self._shown and (self._live or self._figures != self._shown):
            say(self._line())

    def _line(self) -> str:
        self._shown, self._shown_s = self._figures, clock.elapsed_s()
        return f"{self._shown_s:6.1f} s  {self._figures}"

    def _overwrite(self, line: str) -> None:
        # The cursor stays visible, so a run that is killed leaves the terminal as it found it.
        if self._live:
            with suppress(OSError):
                console().file.write(
                    "\r" + line.ljust(console().width)[: console().width - 1] + "\r"
                )
                console().file.flush()
