"""Saves the best layout while a plan runs."""

import json
import math
import time
from dataclasses import replace
from pathlib import Path

from graphkit.model.result import RESULT_FILE, ResultData
from graphkit.writers.folder import try_write_files, write_files
from graphkit.writers.formats.result_file import result_json
from graphkit.writers.outputs import BEST_SO_FAR_FILE, DERIVED_FILES

_LEAST_PAUSE_S = 1.0
_PAUSE_PER_SAVING_S = 30  # so that saving takes about 3% of a run at most


class Checkpoint:
    """One file in `folder` that holds the best layout so far.

    It is `result.json` unless a finished result is there, which stays whole until the run ends.
    """

    def __init__(self, folder: Path) -> None:
        self.path = folder / (BEST_SO_FAR_FILE if _holds_finished(folder) else RESULT_FILE)
        self.value = math.inf  # of the layout in the file
        self._next_s = -math.inf

    def wants(self, value: float) -> bool:
        """Whether a layout of this value should be saved now."""
        return value < self.value and time.monotonic() >= self._next_s

    def save(self, result: ResultData, began_s: float | None = None) -> None:
        """`began_s` is when work on `result` began, on the monotonic clock."""
        began_s = began_s or time.monotonic()
        marked = replace(result, settings=result.settings | {"unfinished": True})
        stale = {BEST_SO_FAR_FILE} - {self.path.name}
        contents = result_json(marked)
        if not try_write_files(self.path.parent, {self.path.name: contents}, stale):
            # The file is in use. The other name is one that the end of the run clears away.
            (self.path,) = write_files(self.path.parent, {BEST_SO_FAR_FILE: contents})
        self.value = result.value
        now_s = time.monotonic()
        self._next_s = now_s + max(_LEAST_PAUSE_S, _PAUSE_PER_SAVING_S * (now_s - began_s))


def _holds_finished(folder: Path) -> bool:
    if any((folder / name).exists() for name in DERIVED_FILES):
        return True
    try:
        return not json.loads((folder / RESULT_FILE).read_bytes())["settings"]["unfinished"]
    except FileNotFoundError:
        return False
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return True  # not a checkpoint, so not ours to replace early
