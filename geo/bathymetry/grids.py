"""The window of a grid that lies under a site."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geo.bathymetry.request import Request
from geo.crs import is_geographic, longitudes_near
from geo.errors import GeoError

MAX_CELLS = 16_000_000
MAX_AXIS = 5_000_000


@dataclass(frozen=True, eq=False)
class Window:
    """Values as the file has them, with a row for each `y`. `label` is what they are called."""

    x: np.ndarray
    y: np.ndarray
    values: np.ndarray
    crs: str
    label: str
    unit_m: float
    positive: str | None = None


def corners(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The first and the last point of a grid."""
    return np.column_stack([x[[0, -1]], y[[0, -1]]]) if len(x) and len(y) else np.zeros((1, 2))


def cut(
    name: str,
    x: np.ndarray,
    y: np.ndarray,
    read: Callable[[slice, slice], np.ndarray],
    crs: str,
    request: Request,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells under the site on rising axes, thinned if there are too many."""
    if min(len(x), len(y)) < 2 or not np.isfinite([*corners(x, y).flat, x.sum(), y.sum()]).all():
        raise GeoError(f"{name}: a grid needs two or more finite coordinates on each axis.")
    y = y[::-1] if request.flip_y else y
    low, high = request.window(crs, x.mean())
    if is_geographic(crs):
        x = longitudes_near(x, (low[0] + high[0]) / 2)
    columns, rows = (_covering(axis, low[at], high[at]) for at, axis in enumerate((x, y)))
    if min(len(columns), len(rows)) < 2:
        raise request.missed(name, crs)
    step = int(np.ceil(np.sqrt(len(columns) * len(rows) / MAX_CELLS)))

    def sliced(run: np.ndarray) -> slice:
        return slice(run[0], run[0] + max(len(run) // step * step, 1), step)

    # A window across the seam of a world-wide grid is two runs of columns.
    runs = [sliced(run) for run in np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)]
    band = sliced(np.arange(rows[0], rows[-1] + 1))
    with np.errstate(over="ignore"):
        parts = [np.ma.filled(read(band, run).astype("float32"), np.nan) for run in runs]
    x, by_x = np.unique(np.concatenate([x[run] for run in runs]), return_index=True)
    y, by_y = np.unique(y[band], return_index=True)
    return x, y, np.hstack(parts)[np.ix_(by_y, by_x)]


def _covering(axis: np.ndarray, low: float, high: float) -> np.ndarray:
    cell = np.median(np.abs(np.diff(axis)))
    return np.flatnonzero((axis >= low - 2 * cell) & (axis <= high + 2 * cell))
