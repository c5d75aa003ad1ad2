"""Checks the arguments of `plan`."""

import math
import os
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

from formulations.solvers.choice import check_solver
from graphkit.api.study import Study
from graphkit.errors import InputError
from graphkit.methods.paper.options import check_options
from graphkit.methods.settings import METHODS, PAPER_METHODS, Settings
from graphkit.model.checks.support import check_supported

_MOST_THREADS = 256


def checked_settings(
    study: Study,
    method: str | Callable[..., Any],
    time_limit: float,
    gap: float,
    solver: str,
    seed: int,
    threads: int | None,
    iterations: int | None,
    method_options: Mapping[str, Any] | None,
) -> Settings:
    if not isinstance(study, Study):
        raise InputError(f"plan needs a study, not {study!r}. Get one from load_study(path).")
    check_method(method)
    if not (isinstance(time_limit, Real) and 0 < time_limit < math.inf):
        raise InputError(f"time_limit must be a number of seconds above 0, not {time_limit!r}.")
    if not (isinstance(gap, Real) and 0 <= gap < 1):
        raise InputError(f"gap must be a fraction from 0 up to 1 (0.01 is 1%), not {gap!r}.")
    threads = min(_cores(), _MOST_THREADS) if threads is None else threads
    _check_whole("seed", seed, 0, 2**63)
    _check_whole("threads", threads, 1, _MOST_THREADS)
    if iterations is not None:
        _check_whole("iterations", iterations, 1, 2**62)
    name = method if isinstance(method, str) else getattr(method, "__name__", "custom")
    check_supported(study, name, method in PAPER_METHODS)
    if method in PAPER_METHODS:
        check_options(name, method_options, study)
    elif method_options:
        raise InputError(f"The method {name} takes no options; only {', '.join(PAPER_METHODS)} do.")
    try:
        solver = check_solver(solver, quadratic=method == "miqp")
    except ValueError as error:
        raise InputError(str(error)) from None
    return Settings(
        method=name,
        time_limit=float(time_limit),
        gap=float(gap),
        solver=solver,
        seed=int(seed),
        threads=int(threads),
        iterations=iterations and int(iterations),
        method_options=dict(method_options or {}),
    )


def check_method(method: object) -> None:
    if not callable(method) and method not in METHODS:
        near = get_close_matches(str(method), METHODS, 1)
        hint = f"Did you mean {near[0]!r}?" if near else f"Use one of {', '.join(METHODS)}."
        raise InputError(f"There is no method {method!r}. {hint}")


def _check_whole(name: str, number: Any, least: int, most: int) -> None:
    if not (isinstance(number, Integral) and least <= int(number) <= most):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {number!r}.")


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
