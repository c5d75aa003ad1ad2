"""Where the farm lies."""

from dataclasses import dataclass, field
from typing import Any

from shapely.geometry.base import BaseGeometry

from geo.ground.lines import CrossableLine
from geo.ground.zones import CostRaster, CostZones
from geo.seabed.surface import FlatSeabed, Seabed
from graphkit.model.document import Document
from graphkit.model.moorings import Moorings
from graphkit.model.validation import validated


@dataclass(slots=True)
class Site:
    """The area and the seabed, in metres in `crs` (`local` is plain metres).

    `source_crs` is the one assumed for files that carry none.
    """

    crs: str = "local"
    boundary: BaseGeometry | None = None
    exclusions: BaseGeometry | None = None
    seabed: Seabed = field(default_factory=lambda: FlatSeabed(0.0))
    source_crs: str | None = None
    cost_zones: CostZones | CostRaster | None = None
    crossable_lines: list[CrossableLine] = field(default_factory=list)
    moorings: Moorings | None = None

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "moorings" and isinstance(value, dict):
            value = validated(Moorings, value, Document("study"), ("site", name))
        object.__setattr__(self, name, value)
