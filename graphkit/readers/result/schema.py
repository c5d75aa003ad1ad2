"""What a format-1 result must hold. Keys that a later release adds are let through."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from graphkit.errors import InputError
from graphkit.model.checks.attributes import is_real
from graphkit.readers.result.assumptions_schema import Point, StoredAssumptions

_Id = str | int | float | list[Any]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, protected_namespaces=())


class _Node(_Stored):
    id: _Id
    kind: Literal["turbine", "substation"]
    x: float
    y: float
    depth_m: float | None = None


class _Crossing(_Stored):
    line: str
    x: float
    y: float
    at_km: float
    angle_deg: float
    cost: float


class _InZone(_Stored):
    zone: str
    factor: float
    route_km: float


class _Ground(_Stored):
    """Only checked: a cable has these where the study describes the ground."""

    crossings: list[_Crossing] = []
    zones: list[_InZone] = []
    depths_m: list[float | None] = []


class _Cable(_Stored):
    start: _Id = Field(alias="from")
    to: _Id
    type: str
    configuration: str | None = None
    route: list[Point] = Field(min_length=2)
    route_km: float | None = None
    length_km: float
    turbines: int | None = None
    load_mw: float | None = None
    capacity_mw: float | None = None
    loading: float | None = None
    mean_mw: float | None = None
    loss_mw: float | None = None
    cost: float | None = None
    purchase: float | None = None
    existing: bool = False

    @model_validator(mode="after")
    def _check_further_figures(self) -> Self:
        _Ground.model_validate(self.model_extra or {})
        for key, figure in (self.model_extra or {}).items():
            if key.endswith(("_cost", "_saving", "_mwh", "_deg", "_turbines")) and not is_real(
                figure
            ):
                raise ValueError(f"{key} is not a number")
        return self


class _AcCase(_Stored):
    fault: str | None
    tie: str | None
    held_back_mw: float
    voltage_pu: float | None
    voltage_at: str | None
    loading: float | None
    loading_on: str | None
    reactive_mvar: dict[str, float] | None


class _Baseline(_Stored):
    model_config = ConfigDict(strict=True)

    value: float | None = None
    violations: list[str] = []


class _Sited(_Stored):
    id: str
    given: Point
    chosen: Point
    export_route: list[Point] | None
    grid: list[tuple[float, float, float]]
    cell_m: float


class _Siting(_Stored):
    substations: list[_Sited]
    given_value: float | None
    area: list[list[list[Point]]]


class _Moment(_Stored):
    time_s: float
    value: float | None
    bound: float | None


class _Result(_Stored):
    name: str = ""
    status: Literal["optimal", "feasible"]
    objective: Literal["life-cycle", "investment", "length"]
    crs: str
    value: float
    bound: float | None = None
    bound_all_pairs: float | None = None
    nodes: list[_Node] = Field(min_length=1)
    cables: list[_Cable]
    ties: list[_Cable] = []
    ac_check: list[_AcCase] = []
    costs: dict[str, float] = {}
    energy: dict[str, float] = {}
    curtailed_mw: dict[str, list[float]] = {}
    bound_covers: str = ""
    model_objective: float | None = None
    siting: dict[str, Any] = {}
    baseline: dict[str, Any] = {}
    progress: list[_Moment] = []
    settings: dict[str, Any] = {}
    timings: dict[str, float] = {}
    versions: dict[str, str] = {}
    input_hashes: dict[str, str] = {}
    assumptions: dict[str, Any] = {}
    warnings: list[str] = []

    @field_validator("assumptions", "baseline", "siting")
    @classmethod
    def _check_and_keep(cls, stored: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
        if stored:
            models = {"assumptions": StoredAssumptions, "baseline": _Baseline, "siting": _Siting}
            models[info.field_name or ""].model_validate(stored)  # type: ignore[attr-defined]
        return stored


def checked(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """The document with every optional key filled in."""
    try:
        return _Result.model_validate(document).model_dump(by_alias=True)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in first["loc"])
        fault = first["msg"].lower().removeprefix("value error, ").split(" or instance of")[0]
        raise InputError(
            f"{path}: {place[1:]}: {fault}. The file is damaged: restore it, or plan again."
        ) from None
