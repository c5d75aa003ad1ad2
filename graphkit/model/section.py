"""The base of every validated section of a study."""

import re
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError

from graphkit.errors import InputError
from graphkit.model.validation import assignment_problem


class Section(BaseModel):
    """Refuses unknown keys and NaN, and checks a value again when a script assigns it."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        validate_assignment=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    def __setattr__(self, name: str, value: Any) -> None:
        before = dict(self.__dict__)
        try:
            super().__setattr__(name, value)
        except ValidationError as error:
            # Pydantic keeps a value that only a check across several keys refuses.
            self.__dict__.update(before)
            raise InputError(assignment_problem(type(self), name, value, error)) from None


def as_keyword(given: Any) -> Any:
    """`Lazy wave` and `lazy_wave` as `lazy-wave`."""
    return re.sub(r"[\s_]+", "-", given.strip().lower()) if isinstance(given, str) else given
