"""The generators that a turbine may carry."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat, model_validator

from graphkit.model.section import Section

# Several times the largest machine built, and far below any offshore rating written in kW.
MAX_RATED_MW = 100
MAX_SPEED = 100


def _rising_in_speed(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    if len(points) < 2:
        raise ValueError("a curve needs at least two [speed, value] points")
    for (before, _), (after, _) in pairwise(points):
        if after <= before:
            raise ValueError(f"speeds must rise from point to point; {after:g} follows {before:g}")
    if points[-1][0] > MAX_SPEED:
        raise ValueError(f"a speed of {points[-1][0]:g} is not in m/s; write [speed, value] points")
    return points


def _in_megawatts(rated_mw: float) -> float:
    if rated_mw > MAX_RATED_MW:
        unit, per_mw = ("W", 1e6) if rated_mw > 1000 * MAX_RATED_MW else ("kW", 1e3)
        raise ValueError(
            f"{rated_mw:g} MW is too much for one turbine; "
            f"if that is in {unit}, write {rated_mw / per_mw:g}"
        )
    return rated_mw


Curve = Annotated[list[tuple[NonNegativeFloat, NonNegativeFloat]], AfterValidator(_rising_in_speed)]
Rating = Annotated[PositiveFloat, AfterValidator(_in_megawatts)]
Speed = Annotated[float, Field(ge=0, le=MAX_SPEED)]


class Rotor(Section):
    """A wind or tidal rotor. Speeds are in m/s.

    `power_curve`, as [speed, MW] points, stands in for `cut_in`, `rated_speed` and `cut_out`.
    `thrust_curve`, as [speed, coefficient] points, stands in for `thrust`; it is read at the
    free-stream speed. Both are linear between their points and zero beyond their ends.
    """

    rated_mw: Rating
    rotor_radius_m: PositiveFloat
    cut_in: Speed | None = None
    rated_speed: Speed | None = None
    cut_out: Speed | None = None
    thrust: float | None = Field(default=None, ge=0, le=1)
    wake_expansion: float = Field(ge=0, le=1)
    power_curve: Curve | None = None
    thrust_curve: Curve | None = None

    @model_validator(mode="after")
    def _check_power(self) -> Self:
        speeds = {"cut_in": self.cut_in, "rated_speed": self.rated_speed, "cut_out": self.cut_out}
        given = [(name, speed) for name, speed in speeds.items() if speed is not None]
        for (lower, low), (higher, high) in pairwise(given):
            if low >= high:
                raise ValueError(f"{lower} ({low:g} m/s) must be below {higher} ({high:g} m/s)")
        if self.power_curve is None:
            if missing := [name for name, speed in speeds.items() if speed is None]:
                raise ValueError(f"add {' and '.join(missing)} in m/s, or give a power_curve")
            return self
        peak_mw = max(mw for _, mw in self.power_curve)
        if not 0.5 * self.rated_mw <= peak_mw <= 1.1 * self.rated_mw:
            raise ValueError(
                f"power_curve peaks at {peak_mw:g} but rated_mw is {self.rated_mw:g}; "
                "write the curve as [speed in m/s, power in MW] points"
            )
        return self

    @model_validator(mode="after")
    def _check_thrust(self) -> Self:
        if self.thrust_curve is None:
            if self.thrust is None:
                raise ValueError("add thrust (a coefficient such as 0.8), or give a thrust_curve")
        elif (peak := max(thrust for _, thrust in self.thrust_curve)) > 2:
            raise ValueError(
                f"thrust_curve reaches {peak:g}; give thrust coefficients (such as 0.8), not forces"
            )
        return self


class Photovoltaics(Section):
    """Solar panels on the platform."""

    rated_mw: Rating


class Generators(Section):
    """What one turbine carries."""

    wind: Rotor | None = None
    tidal: Rotor | None = None
    pv: Photovoltaics | None = None

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        if not (self.wind or self.tidal or self.pv):
            raise ValueError("a turbine needs a generator; add wind, tidal or pv")
        return self

    @property
    def nameplate_mw(self) -> float:
        return sum(unit.rated_mw for unit in (self.wind, self.tidal, self.pv) if unit)
