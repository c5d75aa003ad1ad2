"""Depths under points and lengths along the seabed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from geo.geometry.polylines import lengths_m


class Seabed(Protocol):
    """Depths are positive downwards. NaN marks land or missing data, and is never read as zero."""

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        """The depth under each row of `xy`."""

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        """Each route's length along the seabed; NaN if any part lies over land or missing data."""


@dataclass(frozen=True)
class FlatSeabed:
    """One depth everywhere."""

    depth_m: float

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        return np.full(len(xy), float(self.depth_m))

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        return lengths_m(routes)
