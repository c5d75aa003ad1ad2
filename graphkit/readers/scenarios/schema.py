"""The study's `scenarios` key: a table, or a recipe for building one."""

from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from graphkit.model.scenarios import Scenarios
from graphkit.model.section import Section
from graphkit.wording import suggestion

SAMPLES = 100_000
BINS = 24
MAX_SCENARIOS = 10_000
MAX_BINS = 1000
MAX_SAMPLES = 2_000_000


def _path_or_rows(given: Any) -> Any:
    """A path, or a list of rows; a DataFrame and a mapping of columns become rows."""
    if isinstance(given, str | PathLike):
        return given
    if hasattr(given, "columns") and hasattr(given, "to_dict"):
        if hasattr(given.index, "tz"):
            given = given.assign(time=given.index)
        given = given.to_dict("list")
    if isinstance(given, dict) and all(_is_column(column) for column in given.values()):
        if len({len(column) for column in given.values()}) > 1:
            raise ValueError("the columns differ in length")
        given = [dict(zip(given, row, strict=True)) for row in zip(*given.values(), strict=True)]
    if not isinstance(given, list | tuple) or not all(isinstance(row, dict) for row in given):
        raise ValueError("give the path of a table, or a list of rows such as - {weight: 1, ...}")
    if not given:
        raise ValueError("the table has no rows")
    return list(given)


def _is_column(values: Any) -> bool:
    return hasattr(values, "__len__") and not isinstance(values, str | dict)


CLOCK_PARTS = ("year", "month", "day", "hour", "minute")
_ROLES = {
    "weibull": ("direction", "weight", "scale", "shape"),
    "rose": ("direction", "weight", "speed", "speed_from", "speed_to"),
    "series": ("time", "speed", "direction", "east", "north", *CLOCK_PARTS),
}
TableSpec = Annotated[Any, BeforeValidator(_path_or_rows)]


class FlowSpec(Section):
    """Where the wind or the tide comes from: one of `weibull`, `rose` and `series`."""

    weibull: TableSpec | None = None
    rose: TableSpec | None = None
    series: TableSpec | None = None
    unit: str | None = None
    convention: Literal["from", "to"] | None = None
    sector_deg: float | None = Field(default=None, ge=0, le=360)
    timezone: str | None = None
    time_format: str | None = None
    max_gap_hours: float | None = Field(default=None, gt=0)
    columns: dict[str, str] = Field(default={})

    @model_validator(mode="before")
    @classmethod
    def _ask_which_kind(cls, given: Any) -> Any:
        if isinstance(given, str | PathLike):
            raise ValueError(
                f"say what the file holds: {{weibull: {given}}}, {{rose: {given}}} "
                f"or {{series: {given}}}"
            )
        return given

    @model_validator(mode="after")
    def _check_one_source(self) -> Self:
        if sum(source is not None for source in (self.weibull, self.rose, self.series)) != 1:
            raise ValueError("give exactly one of weibull, rose and series")
        if self.series is None:
            _refuse(self, ("timezone", "time_format", "max_gap_hours"), "a series")
        else:
            _refuse(self, ("sector_deg",), "a rose or a Weibull table")
        kind = next(kind for kind in _ROLES if getattr(self, kind) is not None)
        for role in (role for role in self.columns if role not in _ROLES[kind]):
            raise ValueError(f"columns: a {kind} has no {role!r}. {suggestion(role, _ROLES[kind])}")
        return self


class ScenarioSpec(Section):
    """A table (a path or rows may stand for the whole mapping), `rated`, or wind and tide."""

    table: TableSpec | None = None
    rated: bool = False
    wind: FlowSpec | None = None
    tidal: FlowSpec | None = None
    coupling: Literal["rank-matching", "independent", "synchronised"] | None = None
    bins: int | None = Field(default=None, ge=1, le=MAX_BINS)
    samples: int = Field(default=SAMPLES, ge=100, le=MAX_SAMPLES)
    seed: NonNegativeInt = 0
    max_lag_hours: float = Field(default=24, ge=0, le=8784)
    split: Literal["flood-ebb", "spring-neap"] | None = None
    flood_direction: float | None = Field(default=None, ge=0, le=360)
    pv_profile: list[Annotated[float, Field(ge=0, le=1)]] | None = Field(default=None, min_length=1)

    @model_validator(mode="before")
    @classmethod
    def _expand_short_forms(cls, given: Any) -> Any:
        if isinstance(given, Scenarios):
            return {"rated": True} if given.rated else {"table": given.columns()}
        if isinstance(given, str) and given == "rated":
            return {"rated": True}
        if isinstance(given, dict):
            is_table = given and not given.keys() & cls.model_fields.keys()
            return {"table": given} if is_table and all(map(_is_column, given.values())) else given
        return given if isinstance(given, cls) else {"table": given}

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        flows = [flow for flow in (self.wind, self.tidal) if flow]
        ways = (self.table is not None) + self.rated + bool(flows)
        if ways > 1:
            raise ValueError("give only one of: table; rated; wind and tidal")
        if not ways and self.pv_profile is None:
            raise ValueError("give a table, or rated: true, or wind and tidal to build from")
        if self.rated:
            _refuse(self, ("pv_profile",), "scenarios that are not rated")
        if not flows:
            _refuse(self, ("coupling", "bins", "samples", "seed"), "wind or tidal to build from")
        if self.coupling != "synchronised":
            _refuse(self, ("max_lag_hours", "split", "flood_direction"), "coupling: synchronised")
        elif sum(flow.series is not None for flow in flows) < 2:
            raise ValueError("coupling: synchronised needs a series for both wind and tidal")
        return self


def _refuse(section: Section, keys: tuple[str, ...], needs: str) -> None:
    """A setting that would do nothing is a mistake worth naming."""
    for key in keys:
        if getattr(section, key) != type(section).model_fields[key].default:
            raise ValueError(f"{key} has no effect here: it needs {needs}")
