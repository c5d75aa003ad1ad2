"""The state of a running plan."""

from collections.abc import Callable
from dataclasses import dataclass, field

from graphkit.api.result import Result
from graphkit.model.result import relative_gap


@dataclass(frozen=True)
class Progress:
    """Passed to `on_progress` at each improvement, and a few times a second between them.

    `note` is set when there is something to announce. Once `value` is known, `result()` gives the
    best layout so far.
    """

    time_s: float
    value: float | None
    bound: float | None
    note: str
    result: Callable[[], Result] = field(repr=False)

    @property
    def gap(self) -> float | None:
        return relative_gap(self.value, self.bound)
