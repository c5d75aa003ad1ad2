"""Positions in WGS84, for the formats that ask for it."""

import numpy as np

from geo.crs import LOCAL, WGS84, reproject
from geo.errors import GeoError

DECIMALS = 9  # a tenth of a millimetre, so that cables which touch do not come back crossed


def in_degrees(xy: np.ndarray, crs: str) -> np.ndarray | None:
    """Longitude and latitude, or `None` if the CRS does not place these points on the Earth."""
    if crs == LOCAL:
        return None
    try:
        degrees = reproject(xy, crs, WGS84)
    except GeoError:
        return None
    return degrees.round(DECIMALS) if np.isfinite(degrees).all() else None
