"""The best sizing that uses no more than so many cable types, by branch and bound on the types."""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from graphkit.costs.tariff import Tariff

_MOST_SIZINGS = 300


class _Sized(Protocol):
    @property
    def options(self) -> np.ndarray: ...
    @property
    def cost(self) -> float: ...
    @property
    def bound(self) -> float: ...


Sized = TypeVar("Sized", bound=_Sized)


def within_type_limit(
    tariff: Tariff, usable: np.ndarray, size: Callable[[np.ndarray], Sized]
) -> tuple[Sized, float]:
    """The best sizing among the `usable` options, and a bound on all that keep the limit.

    Of the types that a sizing uses, one must go: the first, or with that kept the second, and so
    on. If the limit cannot be kept, the sizing is the one without it.
    """
    free, best, bound, tried = size(usable), None, np.inf, 0
    waiting = [(free, usable, ())]  # type: list[tuple[Sized, np.ndarray, tuple[int, ...]]]
    while waiting:
        sizing, allowed, kept = waiting.pop()
        used, counts = np.unique(tariff.type_of[sizing.options], return_counts=True)
        if len(used) <= tariff.max_types and (best is None or sizing.cost < best.cost):
            best = sizing
        is_done = best is not None and (sizing.cost >= best.cost or tried > _MOST_SIZINGS)
        if len(used) <= tariff.max_types or is_done:
            bound = min(bound, sizing.bound)
            continue
        children = []
        for dropped in (kind for kind in used[np.argsort(-counts)].tolist() if kind not in kept):
            is_full = len(kept) == tariff.max_types
            mask = np.isin(tariff.type_of, kept) if is_full else tariff.type_of != dropped
            if (allowed & mask).any(axis=1).all():
                children.append((size(allowed & mask), allowed & mask, kept))
            if is_full:
                break
            kept = (*kept, dropped)
        waiting += sorted(children, key=lambda child: -child[0].cost)
        tried += len(children)
    return (free, free.bound) if best is None else (best, bound)
