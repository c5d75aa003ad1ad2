"""Where substations may move to, and the export cable that draws them towards the shore."""

from collections.abc import Hashable
from dataclasses import dataclass

from shapely.geometry.base import BaseGeometry


@dataclass(slots=True)
class Siting:
    """In the site's CRS. Without an `area` it is the boundary, or else the turbines' hull."""

    substations: list[Hashable]
    area: BaseGeometry | None = None
    landfall: tuple[float, float] | None = None
    export_cost_per_km: float | None = None
