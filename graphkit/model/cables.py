"""Cable types, and the ways in which a cable hangs or lies."""

import math
from typing import Any, Literal

from pydantic import (
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    field_validator,
    model_validator,
)

from graphkit.model.section import Section, as_keyword

MAX_CABLE_MW = 3000

_CONFIGURATION_DEFAULTS = {
    "lazy-wave": {"margin": 1.05, "installation_days_per_km": 0.5},
    "fully-suspended": {"margin": 1.5, "installation_days_per_km": 0.15},
    "buried": {"margin": 1.0, "installation_days_per_km": 0.5},
}


class CableType(Section):
    """One row of the cable table. The objective decides which figures are needed."""

    name: str
    ampacity_a: PositiveFloat | None = None
    capacity_mw: PositiveFloat | None = None
    max_turbines: PositiveInt | None = None
    cost_per_km: NonNegativeFloat | None = None
    suspended_cost_per_km: NonNegativeFloat | None = None
    accessory_cost: NonNegativeFloat | None = None
    resistance_ohm_km: NonNegativeFloat | None = None
    reactance_ohm_km: NonNegativeFloat | None = None
    capacitance_nf_km: NonNegativeFloat | None = None
    failures_per_km_year: NonNegativeFloat | None = None
    copper_mm2: NonNegativeFloat | None = None

    @field_validator("capacity_mw")
    @classmethod
    def _in_megawatts(cls, given: float | None) -> float | None:
        if given and given > MAX_CABLE_MW:
            raise ValueError(f"{given:g} MW is too much for one cable; if that is in kW, divide it")
        return given

    def limit_mw(self, voltage_kv: float | None, power_factor: float = 1.0) -> float:
        """The power it carries: the lower of its two ratings, or infinity if it has neither."""
        limit_mw = self.capacity_mw or math.inf
        if self.ampacity_a and voltage_kv:
            return min(limit_mw, math.sqrt(3) * voltage_kv * self.ampacity_a / 1000 * power_factor)
        return limit_mw


class Configuration(Section):
    """How a cable hangs or lies between its two ends."""

    kind: Literal["lazy-wave", "fully-suspended", "buried"]
    margin: float = 1.0
    dynamic_margin: float = 1.391
    installation_days_per_km: NonNegativeFloat = 0.5
    max_span_m: PositiveFloat | None = None

    @field_validator("margin", "dynamic_margin")
    @classmethod
    def _is_a_factor(cls, given: float) -> float:
        if not 1 <= given < 5:
            raise ValueError(f"{given:g} is not a factor on the length. For 5% more, write 1.05")
        return given

    @model_validator(mode="before")
    @classmethod
    def _fill_defaults_of_kind(cls, given: Any) -> Any:
        if isinstance(given, str):
            given = {"kind": given}
        if isinstance(given, dict):
            given = given | ({"kind": as_keyword(given["kind"])} if "kind" in given else {})
            return _CONFIGURATION_DEFAULTS.get(str(given.get("kind")), {}) | given
        return given
