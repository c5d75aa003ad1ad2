"""What a site asks of a bathymetry."""

from dataclasses import dataclass

import numpy as np

from geo.crs import (
    LOCAL,
    WGS84,
    could_be_degrees,
    crs_label,
    is_geographic,
    longitudes_near,
    reproject,
)
from geo.errors import GeoError
from geo.units import downward_sign


@dataclass(frozen=True, eq=False)
class Request:
    """`bounds` and `nodes_xy` are in the site's `crs`; the rest are the user's options.

    `own_crs` wins over the file's, and `fallback_crs` serves a file that has none.
    """

    crs: str
    bounds: tuple[float, ...]
    nodes_xy: np.ndarray
    own_crs: str | None = None
    fallback_crs: str | None = None
    variable: str | None = None
    positive: str | None = None
    unit: str | None = None
    no_data: float | None = None
    flip_y: bool = False

    def source_crs(self, name: str, stated: str | None, in_degrees: bool, xy: np.ndarray) -> str:
        """The CRS of a bathymetry whose coordinates span `xy`."""
        crs = self.own_crs or stated or self.fallback_crs
        in_range = could_be_degrees(xy) or could_be_degrees(xy[:, ::-1])
        # As metres, numbers this small could not cover a farm.
        in_degrees |= in_range and not (self.own_crs or stated) and self.crs != LOCAL
        if in_degrees and not (crs and is_geographic(crs)):
            return WGS84
        if crs is None or (is_geographic(crs) and not in_range and np.abs(xy).max() > 1000):
            raise GeoError(
                f"{name}: the coordinates have no CRS. Give it one, as in "
                "depth: {file: NAME, crs: EPSG:25831}."
            )
        return crs

    def window(self, crs: str, middle_x: float) -> tuple[np.ndarray, np.ndarray]:
        """The two corners of the part to read. Longitudes are those nearest to `middle_x`."""
        left, bottom, right, top = self.bounds
        lattice = np.meshgrid(np.linspace(left, right, 9), np.linspace(bottom, top, 9))
        xy = reproject(np.reshape(lattice, (2, -1)).T, self.crs, crs)
        if is_geographic(crs):
            xy[:, 0] = longitudes_near(xy[:, 0], longitudes_near(xy[len(xy) // 2, 0], middle_x))
        return xy.min(axis=0), xy.max(axis=0)

    def is_within(self, xy: np.ndarray, crs: str) -> bool:
        """True if the middle of the farm lies within the box round these points."""
        middle = reproject(self.nodes_xy.mean(axis=0)[None], self.crs, crs)
        return bool(((xy.min(axis=0) <= middle) & (middle <= xy.max(axis=0))).all())

    def sign(self, values: np.ndarray, at_nodes: np.ndarray, label: str) -> int:
        """What turns the values into depths."""
        if self.positive:
            return 1 if self.positive == "down" else -1
        return downward_sign(values, at_nodes, label)

    def missed(self, name: str, crs: str) -> GeoError:
        """The error for a bathymetry that lies elsewhere."""
        x, y = reproject(self.nodes_xy.mean(axis=0)[None], self.crs, crs)[0]
        return GeoError(
            f"{name}: it does not cover the site, which is at ({x:.7g}, {y:.7g}) in "
            f"{crs_label(crs)}. Check its CRS, and whether latitude and longitude are swapped."
        )
