"""What the exports rely on in a stored result's `assumptions`. Further keys are let through."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from graphkit.model.generators import Generators
from graphkit.model.scenarios import COLUMNS

Point = Annotated[list[float], Field(min_length=2, max_length=2)]
_Ring = Annotated[list[Point], Field(min_length=3)]
_Line = Annotated[list[Point], Field(min_length=2)]
_Axis = Annotated[list[float], Field(min_length=2)]


def _as_generators(stored: dict[str, Any]) -> dict[str, Any]:
    Generators.model_validate(stored)
    return stored


_Generators = Annotated[dict[str, dict[str, Any]], AfterValidator(_as_generators)]


class _Assumed(BaseModel):
    """Only checked, never read: a default marks a key that may be left out."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False, protected_namespaces=())


class _CableType(_Assumed):
    name: str
    ampacity_a: float = 0
    capacity_mw: float = 0
    max_turbines: int = 0
    cost_per_km: float = 0
    resistance_ohm_km: float = 0
    reactance_ohm_km: float = 0
    capacitance_nf_km: float = 0
    copper_mm2: float = 0


class _Configuration(_Assumed):
    kind: Literal["lazy-wave", "fully-suspended", "buried"]


class _Economics(_Assumed):
    currency: str = ""


class _Scenarios(_Assumed):
    rated: bool
    weight: list[NonNegativeFloat]
    wind_speed: list[NonNegativeFloat]
    wind_direction: list[float]
    tidal_speed: list[NonNegativeFloat]
    tidal_direction: list[float]
    pv_fraction: list[NonNegativeFloat]

    @model_validator(mode="after")
    def _check_columns(self) -> Self:
        if len({len(getattr(self, key)) for key in COLUMNS}) > 1 or not any(self.weight):
            raise ValueError("the columns differ in length, or have no weight")
        return self


class _DepthGrid(_Assumed):
    x: _Axis
    y: _Axis
    depth_m: list[list[float | None]]

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if [len(row) for row in self.depth_m] != [len(self.x)] * len(self.y):
            raise ValueError("the depths do not match the axes")
        return self


class _Zone(_Assumed):
    name: str
    factor: PositiveFloat
    polygons: list[list[_Ring]]


class _CrossableLine(_Assumed):
    name: str
    lines: list[_Line]


class StoredAssumptions(_Assumed):
    voltage_kv: PositiveFloat | None
    power_factor: float = Field(default=1, gt=0, le=1)
    generators: _Generators | None
    turbine_models: dict[str, _Generators]
    model_of: dict[str, str]
    scenarios: _Scenarios | None
    scenario_fidelity: dict[str, float] = {}
    rules: dict[str, Any] = {}
    node_rules: dict[str, dict[str, Any]] = {}
    cable_rules: list[dict[str, Any]] = []
    blocks: list[str] = []
    cable_types: list[_CableType] = []
    configurations: list[_Configuration] = []
    economics: _Economics = _Economics()
    boundary: list[list[_Ring]] = []
    exclusions: list[list[_Ring]] = []
    cost_zones: list[_Zone] = []
    crossable_lines: list[_CrossableLine] = []
    moorings: dict[str, float] = {}
    mooring_lines: list[_Line] = []
    steep_ground: list[list[_Ring]] = []
    depth_grid: _DepthGrid | None = None

    @model_validator(mode="after")
    def _check_models(self) -> Self:
        if unknown := set(self.model_of.values()) - self.turbine_models.keys():
            raise ValueError(f"model_of names {min(unknown)!r}, which is not a turbine model")
        return self
