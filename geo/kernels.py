"""Loops that numba compiles on first use, and keeps on disk.

Numba notices edits to a kernel's own file only, so after editing a subroutine that another file
calls, delete the `__pycache__` folders.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code gets all its memory from the caller. Counting references would cost more time than
# the work itself, to compile and to run.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_lock, _patience = threading.Lock(), threading.local()


def subroutine(function: Function) -> Function:
    """Lets kernels call the function. From Python it stays as it is."""
    _unregistered.append((function, _OPTIONS))
    return function


def inline(function: Function) -> Function:
    """A subroutine that is short, or called in one place."""
    _unregistered.append((function, _OPTIONS | {"forceinline": True}))
    return function


def ready_compiler() -> None:
    """Load what numba needs before it can run any kernel, for a process with time to spare."""
    from numba.core.registry import cpu_target

    cpu_target.target_context.refresh()


class _NotCompiled(Exception):
    pass


class Kernel:
    """A function that Python calls, and that runs compiled without the interpreter lock."""

    def __init__(self, function: Callable[..., Any], allocates: bool = False) -> None:
        self._interpreted = function
        self._options: dict[str, Any] = _OPTIONS | {"_nrt": allocates}
        self._compiled: Callable[..., Any] | None = None
        self._is_put_off = False

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        compiled = self._compiled or self._dispatcher()
        if time.monotonic() < getattr(_patience, "until_s", 0):
            if not self._is_put_off:
                with suppress(_NotCompiled), _compiling_refused():
                    return compiled(*arguments, **named)
                self._is_put_off = True
            with np.errstate(all="ignore"):
                return self._interpreted(*arguments, **named)
        self._is_put_off = False
        return compiled(*arguments, **named)

    def _dispatcher(self) -> Callable[..., Any]:
        from numba import njit
        from numba.extending import register_jitable

        with _lock:
            while _unregistered:
                function, options = _unregistered.pop()
                register_jitable(**options)(function)
            if self._compiled is None:
                try:
                    self._compiled = njit(cache=True, nogil=True, **self._options)(
                        self._interpreted
                    )
                except RuntimeError:  # there is no folder that it could be kept in
                    self._compiled = njit(nogil=True, **self._options)(self._interpreted)
        return self._compiled


@contextmanager
def compiling_put_off(seconds: float = 0.6) -> Iterator[None]:
    """For this long, this thread interprets any kernel that is not on disk yet."""
    _patience.until_s = time.monotonic() + seconds
    try:
        yield
    finally:
        _patience.until_s = 0


def _compiling_refused() -> Any:
    from numba.core import event

    thread = threading.current_thread()

    class Refusal(event.Listener):
        def on_start(self, _: Any) -> None:
            if threading.current_thread() is thread:
                raise _NotCompiled

        def on_end(self, _: Any) -> None:
            pass

    return event.install_listener("numba:compile", Refusal())
