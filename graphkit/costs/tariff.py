"""The cost model: from a cable's geometry to its coefficients, for every way of building it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphkit.model.cables import CableType, Configuration
from graphkit.model.economics import Economics
from graphkit.model.study import StudyData

COPPER_T_PER_MM2_KM = 0.0089
# Sums of ratings are compared with limits, and must not fail on rounding.
RATING_SLACK = 1 + 1e-9
CASH_TERMS = ("investment", "construction", "maintenance", "decommissioning")


@dataclass(frozen=True)
class Option:
    """One way to build a cable: a type in a configuration."""

    cable: CableType
    configuration: Configuration


@dataclass(frozen=True, eq=False)
class Terms:
    """Cable x option. At a flow of `F` MW the cost is `fixed + linear E[F] + quadratic E[F^2]`."""

    length_km: np.ndarray
    purchase: np.ndarray  # of the cable alone
    equipment: dict[str, np.ndarray]  # by cable: what else is bought with it
    cash: dict[str, np.ndarray]  # the annual cash terms of the life-cycle objective
    loss_per_mw: np.ndarray  # MW lost per MW^2 of flow
    outage_hours: np.ndarray  # a year
    fixed: np.ndarray
    linear: np.ndarray
    quadratic: np.ndarray


@dataclass(frozen=True, eq=False)
class Tariff:
    """The objective's prices. Arrays have one entry per option."""

    objective: str
    options: list[Option]
    economics: Economics
    voltage_kv: float | None
    capacity_mw: np.ndarray
    max_turbines: np.ndarray
    curtails: bool
    power_factor: float
    max_types: int
    export_cost_per_km: float

    def rate(self, name: str) -> float:
        """A figure of `economics`. The study's checks see that none that counts is missing."""
        return getattr(self.economics, name) or 0.0

    @property
    def recovery_factor(self) -> float:
        """The share of a capital sum that is paid each year."""
        rate, years = self.rate("discount_rate"), self.rate("lifetime_years") or 1.0
        return rate / -float(np.expm1(-years * np.log1p(rate))) if rate else 1 / years

    @property
    def curtailment_per_mw(self) -> float:
        """The annual cost of one MW of expected curtailment."""
        carbon = self.rate("carbon_price_per_t") * self.rate("carbon_t_per_mwh")
        return (self.rate("thermal_cost_per_mwh") + carbon) * self.rate("hours_per_year")

    @property
    def restorable(self) -> float:
        """The share of a repair for which a ring's tie is closed."""
        repair_h = self.rate("repair_hours")
        return max(1 - self.rate("switching_hours") / repair_h, 0.0) if repair_h else 0.0

    @property
    def per_purchase(self) -> float:
        """What each unit of money that is spent on equipment adds to the objective."""
        if self.objective == "life-cycle":
            return self.recovery_factor * (1 + self.rate("maintenance_factor"))
        return float(self.objective == "investment")

    @property
    def per_export_m(self) -> float:
        """What a metre of export cable adds to the objective."""
        share = self.recovery_factor if self.objective == "life-cycle" else 1
        return share * self.export_cost_per_km / 1000

    @property
    def per_branch(self) -> float:
        """What each cable into a turbine beyond the first adds to the objective."""
        return self.per_purchase * self.rate("branch_cost")

    @cached_property
    def type_of(self) -> np.ndarray:
        """The number of each option's cable type."""
        names = [option.cable.name for option in self.options]
        return np.array([names.index(name) for name in names])

    @cached_property
    def hangs(self) -> np.ndarray:
        """The options that are fully suspended."""
        return np.array([option.configuration.kind == "fully-suspended" for option in self.options])

    @property
    def needs_transport(self) -> np.ndarray:
        """The options whose accessories must be shipped, at a cost that is paid once."""
        return np.array([option.configuration.kind == "lazy-wave" for option in self.options])

    def matching(self, cable_type: object, kind: object) -> np.ndarray:
        """Which options have this type and configuration; `None` matches any."""
        return np.array(
            [
                (cable_type is None or option.cable.name == str(cable_type))
                and kind in (None, option.configuration.kind)
                for option in self.options
            ]
        )

    def carries(self, turbines: np.ndarray, nameplate_mw: np.ndarray) -> np.ndarray:
        """Cable x option: which options may have so many turbines and MW behind them."""
        carries = turbines[:, None] <= self.max_turbines
        if self.curtails:
            return carries
        return carries & (nameplate_mw[:, None] <= self.capacity_mw * RATING_SLACK)

    def one_off(self, transport: bool) -> dict[str, float]:
        """The annual cash terms that belong to no cable."""
        if self.objective != "life-cycle":
            return {}
        spent = self.rate("mobilisation") + transport * self.rate("accessory_transport")
        construction = self.recovery_factor * spent
        return {
            "construction": construction,
            "decommissioning": self.rate("decommissioning_factor") * construction,
        }

    def terms(
        self,
        route_km: np.ndarray,
        draped_km: np.ndarray,
        end_depths_km: np.ndarray,
        cost_factor: np.ndarray,
        existing: np.ndarray,
        equipment: dict[str, np.ndarray],
    ) -> Terms:
        """Price cables. `cost_factor` scales purchase and laying; an existing cable has neither."""
        length_km = np.column_stack(
            [
                _length_km(option.configuration, route_km, draped_km, end_depths_km)
                for option in self.options
            ]
        )
        bought = (cost_factor * ~existing)[:, None]
        per_km, per_cable = np.array([_prices(option) for option in self.options]).T
        purchase = bought * (length_km * per_km + per_cable)
        resistance_ohm = length_km * self._by_option("resistance_ohm_km")
        loss_per_mw = resistance_ohm / ((self.voltage_kv or np.inf) * self.power_factor) ** 2
        failures = length_km * self._by_option("failures_per_km_year")
        outage_hours = failures * self.rate("repair_hours")
        cash, price, spent = {}, 0.0, sum((each[:, None] for each in equipment.values()), purchase)
        if self.objective == "life-cycle":
            cash = self._cash(length_km, spent, bought)
            price = self.rate("energy_price_per_mwh")
            fixed = np.sum(list(cash.values()), axis=0)
        else:
            fixed = spent if self.objective == "investment" else length_km * cost_factor[:, None]
        quadratic = price * self.rate("hours_per_year") * loss_per_mw
        linear = price * outage_hours
        return Terms(
            length_km,
            purchase,
            equipment,
            cash,
            loss_per_mw,
            outage_hours,
            fixed,
            linear,
            quadratic,
        )

    def _cash(
        self, length_km: np.ndarray, purchase: np.ndarray, bought: np.ndarray
    ) -> dict[str, np.ndarray]:
        days_per_km = [option.configuration.installation_days_per_km for option in self.options]
        laying = bought * length_km * days_per_km * self.rate("vessel_day_rate")
        copper_t = COPPER_T_PER_MM2_KM * self._by_option("copper_mm2") * length_km
        investment, construction = self.recovery_factor * purchase, self.recovery_factor * laying
        salvage = self.recovery_factor * self.rate("copper_price_per_t") * copper_t
        return {
            "investment": investment,
            "construction": construction,
            "maintenance": self.rate("maintenance_factor") * investment,
            "decommissioning": self.rate("decommissioning_factor") * construction - salvage,
        }

    def _by_option(self, name: str) -> np.ndarray:
        return np.array([getattr(option.cable, name) or 0.0 for option in self.options])


def tariff_of(study: StudyData) -> Tariff:
    options = [Option(cable, laid) for laid in study.configurations for cable in study.cables]
    return Tariff(
        objective=study.objective,
        options=options,
        economics=study.economics.model_copy(),
        voltage_kv=study.voltage_kv,
        capacity_mw=np.array(
            [option.cable.limit_mw(study.voltage_kv, study.power_factor) for option in options]
        ),
        max_turbines=np.array([option.cable.max_turbines or np.inf for option in options], float),
        # The other objectives put no price on curtailment, so their cables carry the nameplate.
        curtails=study.rules.curtailment and study.objective == "life-cycle",
        export_cost_per_km=(study.siting and study.siting.export_cost_per_km) or 0.0,
        power_factor=study.power_factor,
        max_types=min(study.rules.max_cable_types or len(options), len(study.cables)),
    )


def _length_km(
    laid: Configuration, route_km: np.ndarray, draped_km: np.ndarray, end_depths_km: np.ndarray
) -> np.ndarray:
    if laid.kind == "fully-suspended":
        return laid.margin * route_km
    risers = 2 * (laid.dynamic_margin - 1) if laid.kind == "lazy-wave" else 1
    return laid.margin * draped_km + risers * end_depths_km


def _prices(option: Option) -> tuple[float, float]:
    """The price per km, and that of the accessories at both ends."""
    cable, kind = option.cable, option.configuration.kind
    per_km = cable.suspended_cost_per_km if kind == "fully-suspended" else cable.cost_per_km
    return per_km or 0.0, 2 * (cable.accessory_cost or 0.0) * (kind == "lazy-wave")
