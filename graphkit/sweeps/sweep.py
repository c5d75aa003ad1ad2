"""A sweep from start to finish."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from graphkit.api.result import Result
from graphkit.errors import InputError
from graphkit.model.document import Document
from graphkit.readers.yaml_file import read_yaml
from graphkit.sweeps.cases import Case, Sweep, sweep_of
from graphkit.sweeps.cluster import check_dask
from graphkit.sweeps.plot import sweep_figure
from graphkit.sweeps.running import run_cases
from graphkit.sweeps.store import Store
from graphkit.sweeps.table import Row, row_of, table_of
from graphkit.sweeps.task import BAD_INPUT, PENDING, Failure, failure_of
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.folder import check_folder, remove_drafts, try_write_files, write_files
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.summary import quantity_of

if TYPE_CHECKING:
    import pandas as pd

TABLE_FILE, PLOT_FILE = "sweep.csv", "sweep.png"
_SAVE_EVERY_S = 2


@dataclass(frozen=True)
class SweepProgress:
    """`row` is the case that just ended, if one did. `reused` cases count among the `done`."""

    done: int
    total: int
    reused: int
    row: Row | None = None
    waiting_for_workers: bool = False


def sweep(
    path: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    grid: Mapping[str, Iterable[Any]] | None = None,
    cases: Iterable[Mapping[str, Any]] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    on_progress: Callable[[SweepProgress], None] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Plan many variants of a study, and return a table with a row for each.

    `path` is a sweep file, or a study file when `grid` or `cases` is given. Both hold overrides by
    dotted key, as in `grid={"rules.max_feeders": [6, 8]}`. `settings` go to `plan`.

    The cases run in `workers` local processes, or on the Dask cluster at the address `scheduler`.
    `out` gets `sweep.csv`, `sweep.png` and each case's result; a case that is already there is not
    planned again. A case that fails gets a `status` and a `message`, and the others go on.
    """
    import pandas as pd

    table, _ = run_sweep(path, Path(out), settings, grid, cases, scheduler, workers, on_progress)
    return pd.DataFrame(table)


def run_sweep(
    path: str | os.PathLike[str],
    out: Path,
    settings: dict[str, Any],
    grid: Mapping[str, Iterable[Any]] | None = None,
    cases: Iterable[Mapping[str, Any]] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    on_progress: Callable[[SweepProgress], None] | None = None,
) -> tuple[list[Row], list[Path]]:
    """The rows of `sweep`, and where its table, its plot and its cases are."""
    if not isinstance(path, str | os.PathLike):
        raise InputError("A sweep changes the keys of a study file. Give the file's path.")
    if grid is None and cases is None:
        document, folder = read_yaml(Path(path)), Path(path).parent
    else:
        data = {"study": path, "grid": grid, "cases": None if cases is None else list(cases)}
        document, folder = Document(f"sweep of {Path(path).name}", data), Path()
    if workers is not None and (scheduler or workers < 1):
        raise InputError("Give a number of local workers from 1 up, or a scheduler, but not both.")
    planned = sweep_of(document, folder, settings)
    check_dask()
    run = _Run(planned, out, on_progress or (lambda progress: None))
    run.finish(scheduler, workers or _usual_workers(planned))
    return table_of(planned, run.rows), [*run.written, run.store.folder]


class _Run:
    def __init__(self, planned: Sweep, out: Path, report: Callable[[SweepProgress], None]) -> None:
        check_folder(out, (TABLE_FILE, PLOT_FILE))
        remove_drafts(out)
        self.sweep, self.out, self.report, self.store = planned, out, report, Store(out)
        self.rows = {case: row_of(case, Failure(PENDING, "")) for case in planned.cases}
        self.done = self.reused = 0
        self.quantities: set[str] = set()
        self.written: list[Path] = []

    def finish(self, scheduler: str | None, workers: int) -> None:
        keys, saved = self._still_to_do(), time.monotonic()
        try:
            with closing(run_cases(keys, self.store, scheduler, workers, self._wait)) as outcomes:
                for case, outcome in outcomes:
                    self._note(case, self.store.keep(keys[case], outcome), keys[case])
                    self._report(self.rows[case])
                    if time.monotonic() - saved > _SAVE_EVERY_S:
                        self._save(last=False)
                        saved = time.monotonic()
        finally:
            self._save(last=True)
        if all(row["status"] == BAD_INPUT for row in self.rows.values()):
            raise InputError(f"No case can be planned. {self.rows[self.sweep.cases[0]]['message']}")

    def _still_to_do(self) -> dict[Case, str]:
        keys = {}
        for case in self.sweep.cases:
            try:
                key = self.store.key_of(case)
            except Exception as error:
                self._note(case, failure_of(error), "")
                self._report(self.rows[case])
                continue
            if (outcome := self.store.load(key)) is None:
                keys[case] = key
            else:
                self.reused += 1
                self._note(case, outcome, key)
        self._report()
        return keys

    def _note(self, case: Case, outcome: Result | Failure, key: str) -> None:
        path = self.store.path_of(key).relative_to(self.out).as_posix()
        self.rows[case] = row_of(case, outcome, path)
        self.done += 1
        if not isinstance(outcome, Failure):
            self.quantities.add(quantity_of(outcome))

    def _wait(self, threads: int) -> None:
        self._report(waiting=not threads)

    def _report(self, row: Row | None = None, waiting: bool = False) -> None:
        self.report(SweepProgress(self.done, len(self.rows), self.reused, row, waiting))

    def _save(self, last: bool) -> None:
        """A run that planned nothing leaves an earlier table as it was."""
        if all(row["status"] in (BAD_INPUT, PENDING) for row in self.rows.values()):
            return
        table = table_of(self.sweep, self.rows)
        files = {TABLE_FILE: csv_bytes(table)}
        # A table that is open in Excel waits for the last save.
        try_write_files(self.out, files, stale=[PLOT_FILE])
        if last:
            quantity = min(self.quantities) if len(self.quantities) == 1 else "Value"
            files[PLOT_FILE] = png_bytes(sweep_figure(self.sweep, table, quantity))
            self.written = write_files(self.out, files)


def _usual_workers(planned: Sweep) -> int:
    from dask.system import CPU_COUNT

    return max(CPU_COUNT // max(case.settings["threads"] for case in planned.cases), 1)
