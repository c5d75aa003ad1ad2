"""Finished cases on disk, each under a hash of all that decides it."""

import hashlib
import json
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from graphkit.api.result import Result, load_result
from graphkit.errors import InputError
from graphkit.model.plain import utf8
from graphkit.readers.study.from_file import input_files
from graphkit.sweeps.cases import Case
from graphkit.sweeps.release import source_digest
from graphkit.sweeps.task import INFEASIBLE, Failure
from graphkit.writers.folder import check_folder, remove_drafts, write_files


class Store:
    """A case that failed is not kept, so the next run tries it again."""

    def __init__(self, out: Path) -> None:
        self.folder = out / "cases"
        check_folder(self.folder)
        remove_drafts(self.folder)
        self._digests: dict[tuple[Path, int, int], str] = {}
        self._written: dict[str, Path] = {}  # elsewhere than usual if that file was in use

    def key_of(self, case: Case) -> str:
        """Files count by their contents, so a folder may be moved or checked out afresh."""
        files = [self._digest(path) for path in input_files(case.study, case.overrides)]
        inputs = [source_digest(), files, case.overrides, sorted(case.settings.items())]
        return hashlib.sha256(json.dumps(inputs, default=self._as_json).encode()).hexdigest()[:16]

    def path_of(self, key: str) -> Path:
        return self._written.get(key, self.folder / f"{key}.json")

    def load(self, key: str) -> Result | Failure | None:
        """`None` if the case is still to do, or its file is damaged."""
        reason = self.folder / f"{key}.txt"
        if reason.is_file():
            return Failure(INFEASIBLE, reason.read_text("utf-8", "replace"))
        try:
            return load_result(self.path_of(key))
        except InputError:
            return None

    def keep(self, key: str, outcome: bytes | Failure) -> Result | Failure:
        if isinstance(outcome, bytes):
            (self._written[key],) = write_files(self.folder, {f"{key}.json": outcome})
            return load_result(self.path_of(key))
        if outcome.status == INFEASIBLE:
            write_files(self.folder, {f"{key}.txt": utf8(outcome.message)})
        return outcome

    def _digest(self, path: Path) -> str:
        state = path.stat()
        known = (path, state.st_mtime_ns, state.st_size)
        if known not in self._digests:
            with path.open("rb") as file:
                self._digests[known] = hashlib.file_digest(file, "sha256").hexdigest()
        return self._digests[known]

    def _as_json(self, value: Any) -> Any:
        if isinstance(value, Path):
            return value.name
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()
