"""The positions and areas of a windIO plant. Each part may state a CRS of its own."""

from collections.abc import Sequence

import numpy as np
import shapely

from geo.crs import LOCAL, crs_name, is_geographic, measuring_crs, reproject
from geo.errors import GeoError
from geo.layers.layer import shape_array
from geo.layers.reprojection import reproject_shapes
from graphkit.readers.windio.entry import Entry
from graphkit.readers.windio.farm import PlantFarm

_CIRCLE_SIDES = 128


def crs_of(part: Entry) -> str | None:
    """The CRS that some coordinates state."""
    stated = part.get("crs") if isinstance(part.value, dict) else None
    try:
        return crs_name(stated.value) if stated else None
    except GeoError as error:
        raise GeoError(f"{part.document.place(*part.keys, 'crs')}: {error}") from None


def plant_crs(farms: Sequence[PlantFarm], site_crs: str | None) -> str | None:
    """The CRS of parts that state none: the turbines', else the study's, else any other part's."""
    site = farms[0].system.get("site")
    parts = [part for farm in farms for part in farm.substations]
    for key in ("boundaries", "exclusions"):
        if isinstance((areas := site.get(key)).value, dict):
            parts += [*areas.get("polygons").items(), areas.get("circle").get("center")]
    if isinstance((bathymetry := site.get("bathymetry")).value, dict):
        parts.append(bathymetry.get("coordinates") or bathymetry)
    of_turbines = next(filter(None, (crs_of(farm.turbines) for farm in farms)), None)
    return of_turbines or site_crs or next(filter(None, map(crs_of, parts)), None)


def points_in(parts: Sequence[Entry], crs: str | None) -> np.ndarray:
    """The points of several parts in the plant's CRS."""
    placed = (reproject(part.points(), *_systems(part, crs)) for part in parts)
    return np.vstack([np.empty((0, 2)), *placed])


def areas_in(entry: Entry, crs: str | None) -> list[shapely.Geometry]:
    """The polygons and the circle of a boundary or of the exclusions, in the plant's CRS."""
    areas = []
    for polygon in entry.get("polygons").items():
        if len(corners := polygon.points()) < 3:
            raise polygon.error("a polygon needs three corners or more")
        areas.append((shapely.Polygon(corners), *_systems(polygon, crs)))
    if circle := entry.get("circle"):
        centre = circle.get("center").points()[:1]
        source, target = _systems(circle.get("center"), crs)
        flat = measuring_crs(centre, source) if is_geographic(source) else source
        # Drawn round the circle, so that turbines on its rim are inside.
        radius = circle.get("radius").number() / np.cos(np.pi / _CIRCLE_SIDES)
        middle = shapely.Point(reproject(centre, source, flat)[0])
        areas.append((middle.buffer(radius, quad_segs=_CIRCLE_SIDES // 4), flat, target))
    return [reproject_shapes(shape_array([area]), *systems)[0] for area, *systems in areas]


def _systems(part: Entry, crs: str | None) -> tuple[str, str]:
    """The part's CRS and the plant's. Plain metres take every part as it is."""
    return (LOCAL, LOCAL) if crs is None or crs == LOCAL else (crs_of(part) or crs, crs)
