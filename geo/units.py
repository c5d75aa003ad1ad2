"""From the values in a bathymetry to metres below the surface."""

import re

import numpy as np

DEPTH_COLUMNS = (
    *("depth", "depth m", "depth ft", "water depth", "water depth m", "water depth ft"),
    *("water dept", "seabed depth", "depth lat", "depth msl"),
)
VALUE_COLUMNS = (
    *DEPTH_COLUMNS,
    *("elevation", "elev", "z", "z m", "bathymetry", "bathy", "height", "level", "contour"),
    *("valdco", "altitude", "topo", "band1", "value"),
)
FOOT_M = 0.3048

_DEEPEST_M = 11_000
_NO_DATA = (9999, 9999.9, 9999.99)


def metres_per(unit: str) -> float:
    """Metres in the unit that a header or an attribute mentions; 1 if it mentions none."""
    words = set(re.split(r"[\W_]+", unit.casefold()))
    if words & {"ft", "feet", "foot", "ftus"}:
        return FOOT_M
    if words & {"fathom", "fathoms", "fm"}:
        return 1.8288
    return 0.01 if "cm" in words else 1.0


def without_placeholders(values: np.ndarray, unit: str, no_data: float | None) -> np.ndarray:
    """The values in metres, with NaN for those that can only stand for missing data."""
    size = np.abs(values)
    missing = np.isin(size, np.array(_NO_DATA, values.dtype))
    missing |= values == (np.nan if no_data is None else no_data)
    missing |= size > _DEEPEST_M / metres_per(unit)
    return np.where(missing, np.nan, values) * metres_per(unit)


def downward_sign(values: np.ndarray, at_nodes: np.ndarray, label: str) -> int:
    """1 if the values are depths, -1 if they are elevations. `label` is what they are called."""
    if not (values > 0).any() or re.search(r"elev|altitude|topo", label.casefold()):
        return -1
    return -1 if (at_nodes < 0).sum() > (at_nodes > 0).sum() else 1
