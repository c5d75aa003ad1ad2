"""Loops that numba compiles on first use, and keeps on disk.

Numba notices edits to a kernel's own file only, so after editing a subroutine that another file
calls, delete the `__pycache__` folders.
"""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code gets all its memory from the caller. Counting references would cost more time than
# the work itself, to compile and to run.
_OPTIONS: dict[str, Any] = {"no_cfunc_wrapper": True, "error_model": "numpy", "_nrt": False}
_unregistered: list[tuple[Callable[..., Any], dict[str, Any]]] = []
_lock = threading.Lock()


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


class Kernel:
    """A function that Python calls, and that runs compiled without the interpreter lock."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted = function
        self._compiled: Callable[..., Any] | None = None

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return (self._compiled or self._dispatcher())(*arguments, **named)

    def _dispatcher(self) -> Callable[..., Any]:
        from numba import njit
        from numba.extending import register_jitable

        with _lock:
            while _unregistered:
                function, options = _unregistered.pop()
                register_jitable(**options)(function)
            if self._compiled is None:
                try:
                    self._compiled = njit(cache=True, nogil=True, **_OPTIONS)(self.interpreted)
                except RuntimeError:  # there is no folder that it could be kept in
                    self._compiled = njit(nogil=True, **_OPTIONS)(self.interpreted)
        return self._compiled
