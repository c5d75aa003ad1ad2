"""Runs a plan so that its best layout reaches the disk, however the run ends."""

from __future__ import annotations

import gc
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from graphkit.writers.outputs import (
    OUTPUT_FILES,
    check_outputs,
    import_writers,
    save_folder,
    writer_of,
)

_SAVING_S, _SAVING_PER_TURBINE_S = 0.6, 0.0015
_SAVING_PER_EXPORT_S, _AC_CHECK_S = 0.7, 3.0
_LEAST_PLANNING_S = 0.1
_PRELOAD_AFTER_S = 1.0  # from the first layout; sooner would hold up the start of the solver


@dataclass(frozen=True)
class Saved:
    """`refusals` say why an export that was asked for is not among the `files`."""

    result: Result
    files: list[Path]
    refusals: list[str]


def guarded_plan(
    study: Study,
    folder: Path,
    exports: Sequence[str],
    time_limit: float,
    ac_check: bool = False,
    **settings: Any,
) -> Saved:
    """Plan and save within `time_limit` of the start of the process."""
    check_outputs(folder, [*OUTPUT_FILES, *exports], study.input_hashes)
    remove_drafts(folder)
    saving_s = _SAVING_S + _SAVING_PER_TURBINE_S * len(study.graph)
    saving_s += _SAVING_PER_EXPORT_S * len(exports) + _AC_CHECK_S * ac_check
    planning_s = max(time_limit - clock.elapsed_s() - saving_s, _LEAST_PLANNING_S)
    keeper = _Keeper(Checkpoint(folder))
    try:
        with keeper.line:
            result = _planned(study, keeper, time_limit=planning_s, ac_check=ac_check, **settings)
        result.settings["time_limit"] = time_limit
        gc.freeze()  # a collection over all that planning made would double the time to save
        keeper.finish(result)
        keeper.writers.join()
        return _saved(result, folder, exports)
    except Exception:
        interrupts.hold()
        keeper.rescue()
        raise


def _saved(result: Result, folder: Path, exports: Sequence[str]) -> Saved:
    """An export that cannot be made does not hold back the other outputs."""
    made, refusals = {}, []
    for name in exports:
        try:
            made[name] = writer_of(name)(result)
        except InputError as error:
            refusals.append(f"No {name} was written. {error}")
    return Saved(result, save_folder(result, folder, made), refusals)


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
        self.final: Result | None = None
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
            self.checkpoint.save(result, began_s)
        except InputError as error:
            warn([] if self._warned else [str(error)])
            self._warned = True

    def finish(self, result: Result) -> None:
        self.final = result
        if result.value < self.checkpoint.value:
            self.keep(result)

    def rescue(self) -> None:
        """Saves again even if the layout is on disk, as its bound may have risen since."""
        if self.final:
            self.keep(self.final)
        elif self.latest:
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
