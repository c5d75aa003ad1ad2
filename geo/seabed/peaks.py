"""The synthetic seabed of Gao et al.: a peaks surface stretched over the site."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from geo.errors import GeoError
from geo.seabed.draping import draped_m

_HALF_WIDTH = 3
_STEPS_ACROSS = 100
_LEAST_SPAN_M = 1000


@dataclass(frozen=True)
class PeaksSeabed:
    """Banks and hollows between `mean_m - relief_m` and `mean_m + relief_m` deep.

    `bounds` is (west, south, east, north). The surface levels out beyond them.
    """

    bounds: tuple[float, float, float, float]
    mean_m: float
    relief_m: float

    def __post_init__(self) -> None:
        if not 0 <= self.relief_m < self.mean_m:
            raise GeoError(
                f"A relief of {self.relief_m:g} m does not fit under a mean depth of "
                f"{self.mean_m:g} m. Give a relief from 0 up to below the mean depth."
            )

    def depths_m(self, xy: np.ndarray) -> np.ndarray:
        centre = np.reshape(self.bounds, (2, 2)).mean(axis=0)
        x, y = ((np.reshape(xy, (-1, 2)) - centre) * (2 * _HALF_WIDTH / self._spans_m)).T
        lowest, highest = _extremes()
        height = ((_peaks(x, y) - lowest) / (highest - lowest)).clip(0, 1)
        return self.mean_m + self.relief_m * (1 - 2 * height)

    def draped_m(self, routes: Sequence[np.ndarray]) -> np.ndarray:
        return draped_m(routes, self.depths_m, self._spans_m.min() / _STEPS_ACROSS)

    @property
    def _spans_m(self) -> np.ndarray:
        # A site that is one row of turbines would otherwise squeeze the banks into cliffs.
        spans_m = np.ptp(np.reshape(self.bounds, (2, 2)), axis=0)
        return np.maximum(spans_m, max(_LEAST_SPAN_M, spans_m.max() / 4))


def _peaks(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The paper leaves its three coefficients open. These are those of the usual peaks function."""
    xx, yy = x * x, y * y
    return (3 * (1 - x) ** 2 - 10 * (x / 5 - x * xx - y * yy * yy)) * np.exp(-xx - yy)


@cache
def _extremes() -> tuple[float, float]:
    axis = np.linspace(-_HALF_WIDTH, _HALF_WIDTH, 401)
    surface = _peaks(axis[:, None], axis)
    return float(surface.min()), float(surface.max())
