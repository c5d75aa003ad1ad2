"""Runs a solver in a process of its own, which may crash or overrun without harm to the plan."""

import atexit
import contextlib
import pickle
import queue
import secrets
import shutil
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formulations.solvers.scratch import SCRATCH_VARIABLE
from graphkit.planning.processes import end_with_children, start_module

_waiting: list[subprocess.Popen[bytes]] = []
_running: dict[subprocess.Popen[bytes], Path] = {}  # each with the folder for its solver's files


@dataclass(frozen=True)
class Ended:
    """The worker's last message. `error` is what it raised, or says how it died."""

    error: Exception | None = None


@dataclass(frozen=True)
class Job:
    """Call `function(*arguments, channel)`, with a channel that starts from these two."""

    function: Callable[..., None]
    arguments: tuple[Any, ...]
    deadline: float  # on the clock of `time.monotonic`, which all processes share
    best: Any


def start_early() -> None:
    """Start the next worker now, so that it imports its libraries while the study loads."""
    if not _waiting:
        _waiting.append(_spawn())


@contextlib.contextmanager
def started_early(wanted: bool) -> Iterator[None]:
    """`start_early`, for a plan that may be refused before it takes the worker."""
    if wanted:
        start_early()
    try:
        yield
    finally:
        with contextlib.suppress(IndexError):
            if wanted:
                _end(_waiting.pop())


def _spawn() -> subprocess.Popen[bytes]:
    scratch = Path(tempfile.gettempdir(), f"graphkit-{secrets.token_hex(8)}")
    variables = {"OPENBLAS_NUM_THREADS": "1", SCRATCH_VARIABLE: str(scratch)}
    process = start_module(["graphkit.planning.solver_process"], variables, subprocess.PIPE)
    _running[process] = scratch
    return process


def _end(process: subprocess.Popen[bytes]) -> None:
    end_with_children(process)
    if scratch := _running.pop(process, None):
        shutil.rmtree(scratch, ignore_errors=True)


@atexit.register
def _end_all() -> None:
    """A process that was started early may never get a job, as when the plan is interrupted."""
    for process in list(_running):
        _end(process)


class Worker:
    """Hands each message from the process to `deliver`, on another thread."""

    def __init__(self, deliver: Callable[[Any], None]) -> None:
        try:
            self._process = _waiting.pop()
        except IndexError:
            self._process = _spawn()
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._threads = [
            threading.Thread(target=self._write, daemon=True),
            threading.Thread(target=self._read, args=(deliver,), daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def send(self, message: Any) -> None:
        """The first message is the job; see `Job`."""
        import cloudpickle

        self._outbox.put(cloudpickle.dumps(message))

    def stop(self) -> None:
        _end(self._process)
        self._outbox.put(None)
        for thread in self._threads:
            thread.join(timeout=1)

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (data := self._outbox.get()) is not None:
                pipe.write(data)
                pipe.flush()

    def _read(self, deliver: Callable[[Any], None]) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            try:
                while not isinstance(message := pickle.load(pipe), Ended):
                    deliver(message)
            except (EOFError, OSError, pickle.UnpicklingError):
                message = Ended(RuntimeError("its process ended without an answer"))
        deliver(message)
