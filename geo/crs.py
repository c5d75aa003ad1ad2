"""Coordinate reference systems, named by text: `EPSG:32631`, WKT, or `local` for plain metres."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from geo.errors import GeoError

if TYPE_CHECKING:
    import pyproj

LOCAL = "local"
WGS84 = "EPSG:4326"
SCALE_TOLERANCE = 0.002


@lru_cache(maxsize=64)
def _system(crs: str) -> pyproj.CRS:
    import pyproj

    return pyproj.CRS.from_user_input(crs)


def crs_name(given: object) -> str:
    """The name used throughout for a CRS given as a code, WKT, a PROJ string or an object."""
    text = _as_text(given)
    if text.casefold() == LOCAL:
        return LOCAL
    from pyproj.exceptions import CRSError

    try:
        system = _system(text).to_2d()
    except CRSError:
        raise GeoError(
            f"{text[:80]!r} is not a known CRS. Give a code such as EPSG:25831, "
            "or local for plain metres."
        ) from None
    if system.is_engineering:
        return LOCAL
    if not (system.is_projected or system.is_geographic):
        raise GeoError(f"{system.name} is not a CRS for maps. Give a projected or geographic one.")
    code = system.to_epsg()
    return WGS84 if system.name == "WGS 84 (CRS84)" else f"EPSG:{code}" if code else system.to_wkt()


def stated_crs(given: object) -> str | None:
    """The CRS that a file states, or None if it is missing or a mere placeholder."""
    if not given or "undefined" in str(given)[:60].casefold():
        return None
    return crs_name(given)


def vertical_unit_m(given: object) -> float | None:
    """Metres in the unit of a CRS's heights, which `crs_name` leaves out; None without any."""
    if stated_crs(given) in (None, LOCAL):
        return None
    axes = _system(_as_text(given)).axis_info
    return axes[2].unit_conversion_factor if len(axes) > 2 else None


def _as_text(given: object) -> str:
    text = str(given.to_wkt() if hasattr(given, "to_wkt") else given).strip()
    coded = re.fullmatch(r"(?:EPSG)?[ :]*(\d+)", text, re.IGNORECASE)
    return f"EPSG:{coded[1]}" if coded else text


def crs_label(crs: str) -> str:
    """A name short enough for a message."""
    return crs if len(crs) < 20 else _system(crs).name


def is_geographic(crs: str) -> bool:
    """True if the coordinates are longitude and latitude."""
    return crs != LOCAL and _system(crs).is_geographic


def is_in_metres(crs: str) -> bool:
    """False for degrees and feet."""
    return crs == LOCAL or _system(crs).axis_info[0].unit_conversion_factor == 1


def scale_into(crs: str, unit_m: float | None) -> float:
    """What turns coordinates whose unit is `unit_m` metres into those of the CRS."""
    if unit_m is None or is_geographic(crs):
        return 1.0
    scale = unit_m / (1 if crs == LOCAL else _system(crs).axis_info[0].unit_conversion_factor)
    # "Feet" are the CRS's own feet, be they international or survey ones.
    return 1.0 if abs(scale - 1) < 1e-5 else scale


def could_be_degrees(xy: np.ndarray) -> bool:
    """True if every point is within the range of longitude and latitude."""
    return bool((np.abs(xy) <= (360, 90)).all())


@lru_cache(maxsize=64)
def _transformer(source: str, target: str) -> pyproj.Transformer:
    import pyproj

    # Datum grids are never fetched, whatever the environment or a file's CRS asks for.
    pyproj.network.set_network_enabled(False)
    try:
        return pyproj.Transformer.from_crs(_system(source), _system(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise GeoError(
            f"{crs_label(source)} cannot be converted to {crs_label(target)} ({error}). "
            "Save the layer in another CRS."
        ) from None


def reproject(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points (easting or longitude first) in another CRS; infinite where it does not reach."""
    if source == target:
        return xy
    if LOCAL in (source, target):
        raise GeoError(
            f"plain metres (local) cannot be combined with {crs_label(min(source, target))}. "
            "Set site.crs to the real CRS of the files that carry none."
        )
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))


def degrees_outside(lonlat: np.ndarray, crs: str) -> float | None:
    """How far the points reach beyond where the CRS is meant for; None if it does not say."""
    if crs == LOCAL:
        return None
    system = _system(crs)
    if system.area_of_use:
        west, south, east, north = system.area_of_use.bounds
    elif zone := re.match(r"\d+", system.utm_zone or ""):  # as from a PROJ string
        west, south, east, north = 6 * int(zone[0]) - 186, -80, 6 * int(zone[0]) - 180, 84
    else:
        return None
    half_width = ((east - west) % 360 or 360) / 2
    sideways = np.abs(longitudes_near(lonlat[:, 0] - west - half_width, 0)) - half_width
    upwards = np.abs(lonlat[:, 1] - (north + south) / 2) - (north - south) / 2
    return float(max(sideways.max(), upwards.max(), 0))


def within_area_of_use(lonlat: np.ndarray, crs: str, margin_deg: float = 6) -> bool | None:
    """Whether the points lie about where the CRS is meant for; None if it does not say."""
    outside_deg = degrees_outside(lonlat, crs)
    return None if outside_deg is None else outside_deg <= margin_deg


def measuring_crs(xy: np.ndarray, crs: str, preferred: str | None = None) -> str:
    """A CRS in metres that is true to scale at these points.

    It is their own if that will do, else `preferred`, their UTM zone, or one centred on them.
    """
    if crs == LOCAL:
        return LOCAL
    lonlat = reproject(xy, crs, WGS84)
    if not np.isfinite(lonlat).all():
        raise GeoError(f"the coordinates lie outside the range of {crs_label(crs)}. Check the CRS.")
    # The mean of unit vectors is right across the antimeridian too.
    lon = float(np.angle(np.exp(1j * np.radians(lonlat[:, 0])).mean(), deg=True))
    lat = float(lonlat[:, 1].mean())
    zone = f"EPSG:{(32601 if lat >= 0 else 32701) + int((lon + 180) // 6) % 60}"
    for candidate in (crs, preferred, zone):
        if candidate and candidate != LOCAL and _is_true_to_scale(candidate, lonlat):
            return candidate
    return crs_name(f"+proj=aeqd +lat_0={lat:.2f} +lon_0={lon:.2f} +datum=WGS84 +units=m")


def _is_true_to_scale(crs: str, lonlat: np.ndarray) -> bool:
    """Steps are measured on the ellipsoid: Web Mercator's own scale factors assume a sphere."""
    import pyproj

    if not is_in_metres(crs):
        return False
    corners = lonlat[[*lonlat.argmin(0), *lonlat.argmax(0)]]
    start = reproject(corners, WGS84, crs)
    if not np.isfinite(start).all():
        return False
    earth, steps = pyproj.Geod(ellps="WGS84"), []
    for azimuth in (0, 45, 90, 135):
        ends = earth.fwd(corners[:, 0], corners[:, 1], np.full(4, azimuth), np.full(4, 100))
        steps.append(reproject(np.column_stack(ends[:2]), WGS84, crs) - start)
    scales = np.linalg.norm(steps, axis=2) / 100
    # Wakes need bearings too, so a grid that is mirrored or points south will not do.
    upright = (steps[0][:, 1] > 0).all() and (steps[2][:, 0] > 0).all()
    return bool(upright and (np.abs(scales - 1) <= SCALE_TOLERANCE).all())


def north_offset_deg(xy: np.ndarray, crs: str) -> float:
    """The bearing on the grid of true north at a point."""
    if crs == LOCAL:
        return 0.0
    lonlat = reproject(xy[None], crs, WGS84)
    ends = reproject(lonlat + np.array([[0, -1e-4], [0, 0]]), WGS84, crs)
    return float(np.degrees(np.arctan2(*(ends[1] - ends[0]))))


def longitudes_near(lon: np.ndarray, middle: float | np.ndarray) -> np.ndarray:
    """The same meridians, numbered within half a turn of `middle`."""
    return lon - 360 * np.round((lon - middle) / 360)
