"""Python processes that import what this one does, and that end with all their children."""

import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress

from graphkit.shadowing import child_import_path

_WINDOWS = sys.platform == "win32"
_NEW_PROCESS_GROUP, _NO_WINDOW = 0x200, 0x8000000  # `subprocess` has these on Windows only


def start_module(
    arguments: Sequence[str], variables: Mapping[str, str], streams: int
) -> subprocess.Popen[bytes]:
    """Run `python -m`. `streams`, a pipe or the null device, is for standard input and output."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", *arguments],
        stdin=streams,
        stdout=streams,
        stderr=subprocess.DEVNULL,
        env={**os.environ, **variables, "PYTHONPATH": os.pathsep.join(child_import_path())},
        # Ctrl-C is for this process to handle.
        start_new_session=True,
        creationflags=_NEW_PROCESS_GROUP | _NO_WINDOW if _WINDOWS else 0,
    )


def end_with_children(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with suppress(OSError):
            if _WINDOWS:
                command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                subprocess.run(command, capture_output=True, creationflags=_NO_WINDOW)
            else:
                os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
