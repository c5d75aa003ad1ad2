"""A sweep's progress: a line for each case, and on a terminal a bar below them."""

import time

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from graphkit.cli.terminal import console, say
from graphkit.sweeps.sweep import SweepProgress
from graphkit.writers.summary import amount

# Local workers take a few seconds to start, which is not worth a message.
_PATIENCE_S = 15


class SweepDisplay:
    def __init__(self) -> None:
        self.bar = Progress(
            TextColumn("cases"),
            BarColumn(),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console(False),  # the very console that `say` uses, so lines go above the bar
            transient=True,
            disable=not console(False).is_terminal,
        )
        self._task = self.bar.add_task("", total=None)
        self._told_of_reuse = False
        self._complain_at = time.monotonic() + _PATIENCE_S

    def show(self, progress: SweepProgress) -> None:
        self.bar.update(self._task, completed=progress.done, total=progress.total)
        if row := progress.row:
            lead = f"{progress.done}/{progress.total}  {row['case']}: {row['status']}"
            if row.get("value") is None:
                say(f"{lead}. {row['message']}", "red")
            else:
                gap = "" if row["gap"] is None else f", gap {row['gap']:.2%}"
                say(f"{lead}, {amount(row['value'])}{gap}")
        elif progress.reused and not self._told_of_reuse:
            self._told_of_reuse = True
            say(f"{progress.reused} of {progress.total} cases are done already.")
        if not progress.waiting_for_workers:
            self._complain_at = time.monotonic() + _PATIENCE_S
        elif time.monotonic() > self._complain_at:
            self._complain_at = float("inf")
            say("The scheduler has no workers. Waiting for one to join.", "yellow", stderr=True)
