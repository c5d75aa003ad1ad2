"""The farm with its prices, and what its cables cost."""

from dataclasses import dataclass, replace

import numpy as np

from geo.geometry.polylines import lengths_m
from geo.routing.least_cost import LeastCostRouter
from graphkit.costs.route_prices import route_prices
from graphkit.costs.tariff import Tariff, Terms, tariff_of
from graphkit.model.study import StudyData
from graphkit.network.cables import Cables, attributes_along
from graphkit.network.farm import Farm, farm_of


@dataclass(frozen=True, eq=False)
class PricedFarm(Farm):
    """All that is needed to price a layout."""

    tariff: Tariff

    def terms(self, cables: Cables, as_layout: bool = False) -> Terms:
        """Each cable's cost coefficients. One over land is priced by its length in plan.

        `as_layout`, the cables are built together, and some of them pay for a branch.
        """
        cost_factor = cables.ground_factor.copy()
        for cable, given in attributes_along(self, cables.ends):
            if given.get("cost_factor") is not None:
                cost_factor[cable] *= given["cost_factor"]
        equipment = {}
        if price := self.tariff.rate("feeder_bay_cost"):
            is_feeder = cables.ends.max(axis=1) >= self.turbines
            equipment["feeder_bay_cost"] = price * (is_feeder & ~cables.existing)
        if cables.crossing_cost.any():
            equipment["crossing_cost"] = cables.crossing_cost * ~cables.existing
        if as_layout and (price := self.tariff.rate("branch_cost")):
            equipment["branch_cost"] = price * self._new_branches(cables)
        return self.tariff.terms(
            route_km=cables.route_m / 1000,
            draped_km=np.where(np.isnan(cables.draped_m), cables.route_m, cables.draped_m) / 1000,
            end_depths_km=self.depth_m[cables.ends].sum(axis=1) / 1000,
            cost_factor=cost_factor,
            existing=cables.existing,
            equipment=equipment,
        )

    @property
    def export_cost(self) -> float:
        """What the export cables add to the objective."""
        return (
            self.tariff.per_export_m * float(lengths_m(list(self.exports.values())).sum())
            if self.exports
            else 0.0
        )

    @property
    def existing_branches(self) -> int:
        """Every layout has these, and none pays for them."""
        degree = np.bincount(np.ravel(self.edges_with("existing")).astype(int))
        return int((degree[: self.turbines] - 2).clip(0).sum())

    @property
    def back_feed_mw(self) -> np.ndarray:
        """By option: the most that it carries during a repair."""
        by_count_mw = self.tariff.max_turbines * (self.nameplate_mw.max() or 1)
        return np.where(self.tariff.capacity_mw < np.inf, self.tariff.capacity_mw, by_count_mw)

    def _new_branches(self, cables: Cables) -> np.ndarray:
        """By cable: at how many turbines it is a third one or later. Existing cables come first."""
        node, cable = cables.ends.T.ravel(), np.tile(np.arange(len(cables)), 2)
        order = np.lexsort((~cables.existing[cable], node))
        node, cable = node[order], cable[order]
        is_third = np.arange(len(node)) - np.searchsorted(node, node) >= 2
        branches = np.bincount(cable, is_third & (node < self.turbines), len(cables))
        return branches * ~cables.existing


def priced_farm(study: StudyData) -> PricedFarm:
    """Check the study as it stands now, and turn it into arrays and prices."""
    farm, tariff = farm_of(study), tariff_of(study)
    if farm.ground and farm.ground.has_prices:
        router = LeastCostRouter(farm.router, farm.ground, route_prices(farm, tariff))
        router.learn_from(study._routes)
        farm, study._routes = replace(farm, router=router), router
    return PricedFarm(**vars(farm), tariff=tariff)
