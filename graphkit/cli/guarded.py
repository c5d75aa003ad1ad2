"""Runs a plan so that its best layout reaches the disk, however the run ends."""

from __future__ import annotations

import gc
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from graphkit.api.plan import plan
from graphkit.api.progress import Progress
from graphkit.api.result import Result
from graphkit.api.study import Study
from graphkit.cli import clock, interrupts
from graphkit.cli.live import ProgressLine
from graphkit.cli.terminal import say, warn
from graphkit.errors import InputError
from graphkit.writers.checkpoint import Checkpoint
from graphkit.writers.folder import remove_drafts
from graphkit.writers.outputs import OUTPUT_FILES, check_outputs, import_writers

_SAVING_S, _SAVING_PER_TURBINE_S = 0.6, 0.0015
_LEAST_PLANNING_S = 0.1
_PRELOAD_AFTER_S = 1.0  # from the first layout; sooner would hold up the start of the solver


def guarded_plan(
    study: Study, folder: Path, time_limit: float, **settings: Any
) -> tuple[Result, list[Path]]:
    """Plan and save within `time_limit` of the start of the process."""
    check_outputs(folder, OUTPUT_FILES, study.input_hashes)
    remove_drafts(folder)
    saving_s = _SAVING_S + _SAVING_PER_TURBINE_S * len(study.graph)
    planning_s = max(time_limit - clock.elapsed_s() - saving_s, _LEAST_PLANNING_S)
    keeper = _Keeper(Checkpoint(folder))
    try:
        with keeper.line:
            result = _planned(study, keeper, time_limit=planning_s, **settings)
        result.settings["time_limit"] = time_limit
        gc.freeze()  # a collection over all that planning made would double the time to save
        keeper.keep(result)
        keeper.writers.join()
        return result, result.save(folder)
    except Exception:
        interrupts.hold()
        keeper.rescue()
        raise


def _planned(study: Study, keeper: _Keeper, **settings: Any) -> Result:
    try:
        try:
            return plan(study, on_progress=keeper.on_progress, **settings)
        finally:
            interrupts.hold()
    except KeyboardInterrupt:
        interrupts.hold()
        if keeper.latest is None:
            raise
        result = keeper.latest.result()
        return replace(result, settings=result.settings | {"interrupted": True})


class _Keeper:
    """Shows progress, and keeps the best layout on disk."""

    def __init__(self, checkpoint: Checkpoint) -> None:
        self.checkpoint, self.line = checkpoint, ProgressLine()
        self.latest: Progress | None = None  # the last with a layout
        self.writers = _Preloader()
        self._warned = False

    def on_progress(self, progress: Progress) -> None:
        if progress.value is not None:
            self.latest = progress
            interrupts.resume()
            if self.checkpoint.wants(progress.value):
                began_s = time.monotonic()
                self.keep(progress.result(), began_s)
            self.writers.begin()
        self.line(progress)

    def keep(self, result: Result, began_s: float | None = None) -> None:
        """A folder that fails now may be mended before the end, so the run goes on."""
        try:
            if result.value < self.checkpoint.value:
                self.checkpoint.save(result, began_s)
        except InputError as error:
            warn([] if self._warned else [str(error)])
            self._warned = True

    def rescue(self) -> None:
        if self.latest and self.latest.value != self.checkpoint.value:
            self.keep(self.latest.result())
        if self.checkpoint.value < float("inf") and self.checkpoint.path.exists():
            say(f"The best layout so far is in {self.checkpoint.path}.", stderr=True)


class _Preloader:
    """Imports the writers' libraries while the plan runs, so that the end of the run is short."""

    def __init__(self) -> None:
        self._timer = threading.Timer(_PRELOAD_AFTER_S, import_writers)
        self._timer.daemon = True

    def begin(self) -> None:
        if self._timer.ident is None:
            self._timer.start()

    def join(self) -> None:
        self._timer.cancel()
        if self._timer.ident is not None:
            self._timer.join()
