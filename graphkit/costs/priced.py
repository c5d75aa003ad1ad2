"""The farm with its prices, and what its cables cost."""

from dataclasses import dataclass

import numpy as np

from graphkit.costs.tariff import Tariff, Terms, tariff_of
from graphkit.model.study import StudyData
from graphkit.network.cables import Cables, attributes_along
from graphkit.network.farm import Farm, farm_of


@dataclass(frozen=True, eq=False)
class PricedFarm(Farm):
    """All that is needed to price a layout."""

    tariff: Tariff

    def terms(self, cables: Cables) -> Terms:
        """Each cable's cost coefficients. One over land is priced by its length in plan."""
        cost_factor = np.ones(len(cables))
        for cable, given in attributes_along(self, cables.ends):
            if given.get("cost_factor") is not None:
                cost_factor[cable] = given["cost_factor"]
        return self.tariff.terms(
            route_km=cables.route_m / 1000,
            draped_km=np.where(np.isnan(cables.draped_m), cables.route_m, cables.draped_m) / 1000,
            end_depths_km=self.depth_m[cables.ends].sum(axis=1) / 1000,
            cost_factor=cost_factor,
            existing=cables.existing,
        )


def priced_farm(study: StudyData) -> PricedFarm:
    """Check the study as it stands now, and turn it into arrays and prices."""
    return PricedFarm(**vars(farm_of(study)), tariff=tariff_of(study))
