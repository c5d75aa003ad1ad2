"""The solver process: takes one job on standard input, and reports on standard output."""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import shutil
import signal
import sys
import threading
import traceback
from typing import IO, Any

import graphkit.methods.exact.prove  # noqa: F401 (loaded while the planner prepares the job)
from formulations.solvers.scratch import SCRATCH_VARIABLE
from geo.kernels import ready_compiler
from graphkit.errors import InputError
from graphkit.methods.channel import Channel
from graphkit.planning.compilation import CompileWatch, Compiling
from graphkit.planning.worker import Ended

_SET_PARENT_DEATH_SIGNAL = 1
_STD_INPUT_HANDLE = -10


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the planner's pipes off the standard streams, where no library can touch them.

    On Windows, a library such as OpenBLAS looks at standard input as it loads, and stalls for as
    long as a thread is reading that. And whatever a solver prints must not pass for a message.
    """
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    if sys.platform == "win32":
        import msvcrt

        # `dup2` tells Windows of the new handle in console programs only.
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(0))
        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE, handle)
    return orders, replies


def _listen(pipe: IO[bytes], channel: Channel) -> None:
    try:
        while True:
            channel.receive(pickle.load(pipe))
    finally:
        # The planner is gone, and cannot clear up after this process.
        shutil.rmtree(os.environ.get(SCRATCH_VARIABLE, ""), ignore_errors=True)
        os._exit(0)


def _serve() -> None:
    if sys.platform == "linux":
        # Ends this process with the planner even while a solver holds the interpreter.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    orders, replies = _take_pipes()

    def send(message: Any) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    try:
        ready_compiler()
        job = pickle.load(orders)
        gc.freeze()  # what has been imported is no garbage
        channel = Channel(send, job.deadline, job.best)
        threading.Thread(target=_listen, args=(orders, channel), daemon=True).start()
        with CompileWatch(lambda active: send(Compiling(active))).installed():
            job.function(*job.arguments, channel)
    except InputError as error:
        send(Ended(error))
    except Exception as error:
        failure = RuntimeError(f"{type(error).__name__}: {error}")
        failure.add_note(traceback.format_exc())
        send(Ended(failure))
    else:
        send(Ended())
    os._exit(0)


if __name__ == "__main__":
    _serve()
