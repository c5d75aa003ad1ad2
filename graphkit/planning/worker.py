"""Runs a solver in a process of its own, which may crash or overrun without harm to the plan."""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

_waiting: list[subprocess.Popen[bytes]] = []
_running: set[subprocess.Popen[bytes]] = set()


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
    _waiting.append(_spawn())


def _spawn() -> subprocess.Popen[bytes]:
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "graphkit.planning.solver_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
        # Ctrl-C is for the planner to handle, and a solver's own children must end with it.
        start_new_session=True,
    )
    _running.add(process)
    return process


def _end(process: subprocess.Popen[bytes]) -> None:
    if process.returncode is None:
        with contextlib.suppress(ProcessLookupError, PermissionError, AttributeError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    _running.discard(process)


@atexit.register
def _end_all() -> None:
    """A process that was started early may never get a job, as when the plan is interrupted."""
    for process in list(_running):
        _end(process)


class Worker:
    """Hands each message from the process to `deliver`, on another thread."""

    def __init__(self, deliver: Callable[[Any], None]) -> None:
        self._process = _waiting.pop() if _waiting else _spawn()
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
