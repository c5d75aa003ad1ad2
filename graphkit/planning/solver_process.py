"""The solver process: takes one job on standard input, and reports on standard output."""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import signal
import sys
import threading
import traceback
from typing import IO, Any

import graphkit.methods.exact.prove  # noqa: F401 (loaded while the planner prepares the job)
from graphkit.errors import InputError
from graphkit.methods.channel import Channel
from graphkit.planning.compilation import CompileWatch, Compiling
from graphkit.planning.worker import Ended

_SET_PARENT_DEATH_SIGNAL = 1


def _listen(pipe: IO[bytes], channel: Channel) -> None:
    try:
        while True:
            channel.receive(pickle.load(pipe))
    finally:
        os._exit(0)  # the planner is gone


def _serve() -> None:
    if sys.platform == "linux":
        # Ends this process with the planner even while a solver holds the interpreter.
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must not pass for a message

    def send(message: Any) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    try:
        job = pickle.load(sys.stdin.buffer)
        gc.freeze()  # what has been imported is no garbage
        channel = Channel(send, job.deadline, job.best)
        threading.Thread(target=_listen, args=(sys.stdin.buffer, channel), daemon=True).start()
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
