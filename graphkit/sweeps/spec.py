"""The keys of a sweep file."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator

from graphkit.methods.settings import METHODS
from graphkit.model.section import Section
from graphkit.wording import suggestion

# A mapping under one of these changes the keys that it names, and leaves the others.
_MERGED = ("site", "rules", "economics", "connections", "plan")


class PlanSpec(Section):
    """The arguments of `plan`. What is left out keeps its default there."""

    method: Any = None
    time_limit: PositiveFloat | None = None
    gap: float | None = Field(default=None, ge=0, lt=1)
    solver: str | None = None
    seed: NonNegativeInt | None = None
    threads: PositiveInt = 1
    iterations: PositiveInt | None = None
    method_options: dict[str, Any] | None = None

    @field_validator("method")
    @classmethod
    def _is_known(cls, given: Any) -> Any:
        if given is None or callable(given) or given in METHODS:
            return given
        raise ValueError(f"{given!r} is not a method. {suggestion(given, METHODS)}")


class SweepSpec(Section):
    """Every entry of `cases` is run at every point of `grid`, with `set` applied to all."""

    format: Literal[1] = 1
    name: str | None = None
    study: Any = None
    example: str | None = None
    set: dict[str, Any] = Field(default_factory=dict)
    grid: dict[str, Any] = Field(default_factory=dict)
    cases: list[dict[str, Any]] = Field(default_factory=list)
    plan: PlanSpec = Field(default_factory=PlanSpec)

    @field_validator("set")
    @classmethod
    def _dot_overrides(cls, given: dict[str, Any]) -> dict[str, Any]:
        return _dotted(given)

    @field_validator("cases")
    @classmethod
    def _dot_cases(cls, given: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return [_dotted(case) for case in given]

    @field_validator("grid")
    @classmethod
    def _dot_axes(cls, given: dict[str, Any]) -> dict[str, list[Any]]:
        return _axes(given, "")


def _dotted(overrides: dict[str, Any]) -> dict[str, Any]:
    dotted: dict[str, Any] = {}
    for key, value in overrides.items():
        if key in _MERGED and isinstance(value, Mapping):
            dotted |= {f"{key}.{inner}": item for inner, item in value.items()}
        else:
            dotted[key] = value
    return dotted


def _axes(grid: Mapping[str, Any], prefix: str) -> dict[str, list[Any]]:
    axes: dict[str, list[Any]] = {}
    for key, values in grid.items():
        if isinstance(values, Mapping):
            axes |= _axes(values, f"{prefix}{key}.")
            continue
        listed = (
            list(values) if isinstance(values, Iterable) and not isinstance(values, str) else []
        )
        if not listed:
            raise ValueError(f"{prefix}{key} needs a list of values, as in [6, 8]")
        axes[f"{prefix}{key}"] = listed
    return axes
