"""What a site asks of a bathymetry."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geo.crs import (
    LOCAL,
    WGS84,
    could_be_degrees,
    crs_label,
    is_geographic,
    longitudes_near,
    reproject,
    stated_crs,
    vertical_unit_m,
)
from geo.errors import GeoError
from geo.units import downward_sign, mentioned_unit_m, without_placeholders

_NO_DEPTH = re.compile(r"(?:mask|flags?|(?<![a-z])(?:tid|sid|lsm|qc|quality|uncertainty))(?![a-z])")


@dataclass(frozen=True, eq=False)
class Request:
    """`bounds` and `nodes_xy` are in the site's `crs`; the rest are the user's options.

    `own_crs` wins over the file's, and `fallback_crs` serves a file that has none. Both are as
    the user wrote them, so they may have a vertical part.
    """

    crs: str
    bounds: tuple[float, ...]
    nodes_xy: np.ndarray
    own_crs: object = None
    fallback_crs: object = None
    variable: str | None = None
    positive: str | None = None
    unit: str | None = None
    no_data: float | None = None
    flip_y: bool = False
    warnings: list[str] = field(default_factory=list)

    def source_crs(self, name: str, stated: object, in_degrees: bool, xy: np.ndarray) -> str:
        """The CRS of a bathymetry whose coordinates span `xy`."""
        stated = stated_crs(stated)
        crs = stated_crs(self.own_crs or stated or self.fallback_crs)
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

    def unit_m(
        self, named: Callable[[str], float | None], stated: object, vertical_m: float | None = None
    ) -> float:
        """Metres in the unit of the values: the user's, else the file's, else that of its CRS.

        `named` gives the file's. It takes the advice to add if it refuses that unit.
        `vertical_m` serves where `stated` has lost its vertical part.
        """
        if self.unit:
            return mentioned_unit_m(self.unit) or 1
        fix = "If these are depths, give their unit, as in depth: {file: NAME, unit: m}."
        system = stated if stated_crs(stated) or self.own_crs else self.fallback_crs
        of_crs_m = vertical_unit_m(self.own_crs) or vertical_m or vertical_unit_m(system)
        return named(fix) or of_crs_m or 1

    def in_metres(self, name: str, values: np.ndarray, unit_m: float, label: str) -> np.ndarray:
        """The values, NaN where missing. A mask or flag is refused unless it was asked for."""
        present = [(values == code).sum() for code in (0, 1, 255)]
        is_binary = sum(present) == np.isfinite(values).sum() and (present[1] or all(present[::2]))
        if not self.variable and (is_binary or _NO_DEPTH.search(label.casefold())):
            raise GeoError(
                f"{name}: {label.strip() or 'it'} looks like a mask, a flag or a code, not like "
                "depths. Give the bathymetry itself, or if these are depths, name them with "
                "variable, which for a GeoTIFF is the band's number."
            )
        return without_placeholders(values, unit_m, self.no_data)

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
