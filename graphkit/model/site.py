"""Where the farm lies."""

from dataclasses import dataclass, field

from shapely.geometry.base import BaseGeometry

from geo.seabed.surface import FlatSeabed, Seabed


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
