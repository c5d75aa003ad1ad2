"""What is minimised, and at which prices."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, field_validator

from graphkit.model.section import Section

Objective = Literal["life-cycle", "investment", "length"]


class Economics(Section):
    """Prices and rates. No price has a default, so none slips in from another currency."""

    currency: str = ""
    discount_rate: NonNegativeFloat | None = None
    lifetime_years: float | None = Field(default=None, gt=0, le=200)
    hours_per_year: float = Field(default=8760, gt=0, le=8784)
    energy_price_per_mwh: NonNegativeFloat | None = None
    thermal_cost_per_mwh: NonNegativeFloat | None = None
    carbon_price_per_t: NonNegativeFloat | None = None
    carbon_t_per_mwh: NonNegativeFloat | None = None
    repair_hours: NonNegativeFloat | None = None
    switching_hours: NonNegativeFloat | None = None
    feeder_bay_cost: NonNegativeFloat | None = None
    branch_cost: NonNegativeFloat | None = None
    maintenance_factor: NonNegativeFloat | None = None
    decommissioning_factor: NonNegativeFloat | None = None
    vessel_day_rate: NonNegativeFloat | None = None
    mobilisation: NonNegativeFloat | None = None
    accessory_transport: NonNegativeFloat | None = None
    copper_price_per_t: NonNegativeFloat | None = None
    plant_capex_per_mw: NonNegativeFloat | None = None
    plant_opex_per_mw_year: NonNegativeFloat | None = None
    collector_share: PositiveFloat | None = None

    @field_validator("discount_rate", "maintenance_factor", "collector_share")
    @classmethod
    def _is_a_fraction(cls, given: float | None) -> float | None:
        if given and given >= 1:
            raise ValueError(
                f"{given:g} means {given:.0%}. For {given:g}%, write {given / 100:g} or {given:g}%"
            )
        return given
