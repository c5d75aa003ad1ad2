"""A value in a windIO file that knows where it stands."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphkit.errors import InputError
from graphkit.model.document import Document, Keys


@dataclass(frozen=True)
class Entry:
    """False if the file does not have it. Reading a value of the wrong shape is an `InputError`."""

    value: Any
    document: Document
    keys: Keys = ()

    def __bool__(self) -> bool:
        return self.value is not None

    def get(self, *names: str) -> Entry:
        """The first of these keys that is there, in any letter case."""
        if self and not isinstance(self.value, dict):
            raise self.error(f"expected keys such as {names[0]} here")
        written = {key.casefold(): key for key in self.value or ()}
        key = next((written[name.casefold()] for name in names if name.casefold() in written), None)
        value = None if key is None else self.value[key]
        return Entry(value, self.document, (*self.keys, key or names[0]))

    def items(self) -> list[Entry]:
        """The items of a list. Anything else is a list of one."""
        if not isinstance(self.value, list):
            return [self] if self else []
        return [Entry(item, self.document, (*self.keys, at)) for at, item in enumerate(self.value)]

    def numbers(self, count: int | None = None) -> np.ndarray:
        """Finite numbers in one row, `count` of them if that is given."""
        try:
            numbers = np.atleast_1d(np.array(self.value, dtype=float))
        except (OverflowError, TypeError, ValueError):
            numbers = np.array([np.nan])
        if numbers.ndim != 1 or not len(numbers) or not (np.abs(numbers) < 1e15).all():
            raise self.error("expected numbers here" if self else "this key is missing")
        if count is not None and len(numbers) != count:
            raise self.error(f"expected {count} numbers, not {len(numbers)}")
        return numbers

    def number(self) -> float:
        return float(self.numbers(1)[0])

    def texts(self, count: int) -> list[str]:
        """A list of `count` names."""
        if len(self.items()) != count:
            raise self.error(f"expected {count} names, not {len(self.items())}")
        return [str(item.value) for item in self.items()]

    def points(self) -> np.ndarray:
        """The lists under `x` and `y` as rows."""
        x = self.get("x").numbers()
        return np.column_stack([x, self.get("y").numbers(len(x))])

    def error(self, problem: str, fix: str = "Mend the plant.") -> InputError:
        return InputError(f"{self.document.place(*self.keys)}: {problem}. {fix}")
