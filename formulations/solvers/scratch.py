"""Temporary folders for the files that solvers read and write."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

# Whoever may kill this process names a folder here, and removes it afterwards.
SCRATCH_VARIABLE = "GRAPHKIT_SCRATCH"


def scratch_folder() -> TemporaryDirectory[str]:
    """The named folder is made only now, as most runs need none."""
    if parent := os.environ.get(SCRATCH_VARIABLE):
        Path(parent).mkdir(mode=0o700, exist_ok=True)
    # Windows cannot remove a log that a solver still holds open, which is no reason to fail.
    return TemporaryDirectory(prefix="graphkit-", dir=parent or None, ignore_cleanup_errors=True)
