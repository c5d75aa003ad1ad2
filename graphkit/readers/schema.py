"""The keys of a study file."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, NonNegativeFloat, PositiveFloat, field_validator

from graphkit.model.cables import Configuration
from graphkit.model.economics import Economics, Objective
from graphkit.model.generators import Generators
from graphkit.model.limits import MAX_DEPTH_M, MAX_VOLTAGE_KV
from graphkit.model.rules import Rules
from graphkit.model.section import Section, as_keyword
from graphkit.readers.scenarios.schema import ScenarioSpec

# A file name, a mapping with `file`, rows written in place, or a Python object.
Source = Any


class TableFile(Section):
    """A file, and how to read it. `columns` maps our names to the file's; null hides one."""

    file: Any
    layer: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    columns: dict[str, str | None] = Field(default_factory=dict)


class LayerFile(TableFile):
    """A file of features. `crs` wins over the one that the file states."""

    crs: Any = None


class ExclusionFile(LayerFile):
    """Zones, or lines and points to keep `buffer_m` away from."""

    buffer_m: float | None = Field(default=None, ge=0, le=100_000)


class ZonesFile(ExclusionFile):
    """Polygons or a raster. `factor` serves features that have none, and `variable` is a band."""

    factor: float | None = None
    variable: str | None = None
    no_data: float | None = None


class LinesFile(LayerFile):
    """Crossable lines, with the terms of those that have none of their own."""

    cost: float | None = None
    min_angle_deg: float | None = None
    straight_m: float | None = None


class DepthFile(LayerFile):
    """A bathymetry. `variable` is a NetCDF variable, a column or an attribute."""

    variable: str | None = None
    positive: Literal["down", "up"] | None = None
    unit: Literal["m", "dm", "cm", "mm", "km", "ft", "fathom"] | None = None
    no_data: float | None = None
    flip_y: bool = False


class PlantFile(Section):
    """A windIO plant. `layout` is the name (1.x) or position (2.x) of one of its layouts.

    `farm` is the name or position of one farm in a list of them.
    """

    file: str | Path
    layout: str | None = None
    farm: str | None = None


class SyntheticDepth(Section):
    """The peaks surface, between the mean depth minus and plus the relief."""

    mean_m: float = Field(gt=0, le=MAX_DEPTH_M)
    relief_m: NonNegativeFloat


class SiteSpec(Section):
    """Where things are."""

    turbines: Source
    substations: Source = None
    boundary: Source = None
    exclusions: Source = None
    depth: Source = None
    cost_zones: Source = None
    crossable_lines: Source = None
    moorings: Source = None
    crs: Any = None


class Connections(Section):
    """Cables that must be built, must not be built, or lie there already."""

    required: Source = None
    forbidden: Source = None
    existing: Source = None


class SitingSpec(Section):
    """The substations that may move, by default all."""

    substations: Any = None
    area: Source = None
    landfall: Source = None
    export_cost_per_km: NonNegativeFloat | None = None


class StudySpec(Section):
    """A study as written, before its files are read."""

    format: Literal[1] = 1
    name: str = "study"
    objective: Annotated[Objective, BeforeValidator(as_keyword)]
    windio: Any = None
    site: SiteSpec
    cables: Source
    configuration: list[Configuration] = Field(min_length=1)
    rules: Rules = Field(default_factory=Rules)
    connections: Connections = Field(default_factory=Connections)
    siting: SitingSpec | None = None
    voltage_kv: PositiveFloat | None = None
    power_factor: float = 1.0
    generators: Generators | None = None
    turbine_models: dict[str, Generators] = Field(default_factory=dict)
    scenarios: ScenarioSpec | None = None
    economics: Economics = Field(default_factory=Economics)

    @field_validator("format", mode="before")
    @classmethod
    def _check_format(cls, given: Any) -> Any:
        if str(given) not in ("1", "1.0"):
            raise ValueError(f"this release reads format 1, not {given!r}. Upgrade, or write 1")
        return 1

    @field_validator("configuration", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return given if isinstance(given, list | tuple) else [given]

    @field_validator("voltage_kv")
    @classmethod
    def _in_kilovolts(cls, given: float | None) -> float | None:
        if given and given > MAX_VOLTAGE_KV:
            raise ValueError(
                f"{given:g} kV is not plausible; if it is in V, write {given / 1000:g}"
            )
        return given
