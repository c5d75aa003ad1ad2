"""Layers of any CRS brought into the one that a site is measured in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo.crs import (
    LOCAL,
    WGS84,
    could_be_degrees,
    crs_label,
    degrees_outside,
    is_geographic,
    measuring_crs,
    reproject,
    within_area_of_use,
)
from geo.errors import GeoError
from geo.layers.layer import Layer
from geo.layers.reprojection import reproject_shapes, reproject_vertices

MAX_SITE_KM = 500
NEAR_KM = 200

_SWAPPED = "latitude and longitude are swapped. Put longitude first, or swap the two headers."


def source_crs(layer: Layer, fallback: str | None) -> str:
    """The CRS of the layer's coordinates: its own, else `fallback`."""
    name, xy = layer.table.name, layer.xy
    if not len(xy):
        raise GeoError(f"{name}: no feature has a geometry. Give them one.")
    crs = layer.crs or fallback
    if layer.in_degrees and not (crs and is_geographic(crs)):
        crs = WGS84
    if crs is None:
        if could_be_degrees(xy):
            fix = "If they are longitude and latitude, set site.crs to EPSG:4326."
        else:
            fix = "Set site.crs to a code such as EPSG:25831, or to local for plain metres."
        raise GeoError(f"{name}: the coordinates have no CRS. {fix}")
    if is_geographic(crs) and not could_be_degrees(xy):
        if could_be_degrees(xy[:, ::-1]):
            raise GeoError(f"{name}: a latitude is beyond 90°, so {_SWAPPED}")
        x, y = xy[np.abs(xy).max(axis=1).argmax()]
        raise GeoError(
            f"{name}: ({x:.10g}, {y:.10g}) is no longitude and latitude, but the CRS is "
            f"{crs_label(crs)}. Mend the point, or give the layer's real CRS."
        )
    return crs


def crs_warnings(layer: Layer, fallback: str | None) -> Iterator[str]:
    """What suggests that the layer is not in the CRS that it is read in."""
    name, crs = layer.table.name, source_crs(layer, fallback)
    if layer.in_degrees and fallback == LOCAL:
        yield (
            f"{name}: the CRS is local, but the headers say longitude and latitude, so the numbers "
            "were read as degrees. If they are, remove local. If they are distances, say so, as in "
            "columns: {x (km): longitude, y (km): latitude}."
        )
    if crs == LOCAL:
        return
    lonlat = reproject(layer.xy, crs, WGS84)
    if within_area_of_use(lonlat, crs) is False:
        lon, lat = lonlat[0]
        yield (
            f"{name}: in {crs_label(crs)} it lies at longitude {lon:.1f}, latitude {lat:.1f}, "
            f"which is {degrees_outside(lonlat, crs):.0f}° outside the area that this CRS is meant "
            "for. Check the CRS, and whether the eastings start with a zone number."
        )


@dataclass(frozen=True)
class Frame:
    """The CRS that a site is measured in, and the box round its turbines."""

    crs: str
    box: shapely.Geometry

    @classmethod
    def around(cls, turbines: Layer, fallback: str | None) -> "Frame":
        """The frame for these turbines. `fallback` is the CRS of layers that carry none."""
        name, xy = turbines.table.name, turbines.xy
        crs = source_crs(turbines, fallback)
        if not is_geographic(crs):
            _refuse_degrees_as_metres(name, xy, crs)
        elif (
            fallback
            and within_area_of_use(xy, fallback) is False
            and within_area_of_use(xy[:, ::-1], fallback)
        ):
            raise GeoError(f"{name}: the points lie outside {crs_label(fallback)}, as {_SWAPPED}")
        try:
            measuring = measuring_crs(xy, crs, fallback)
            xy = reproject(xy, crs, measuring)
        except GeoError as error:
            raise GeoError(f"{name}: {error}") from None
        away_km = np.hypot(*(xy - np.median(xy, axis=0)).T) / 1000
        if not away_km.max() <= MAX_SITE_KM / 2:
            index = shapely.get_coordinates(turbines.shapes, return_index=True)[1][away_km.argmax()]
            raise GeoError(
                f"{turbines.table.place(index)}: it lies {away_km.max():.0f} km from the middle of "
                f"the farm, and a site may be {MAX_SITE_KM} km across. Check it for a slipped "
                "digit or swapped coordinates."
            )
        return cls(measuring, shapely.envelope(shapely.multipoints(xy)))

    def place(self, layer: Layer, fallback: str | None, as_areas: bool = False) -> Layer:
        """The features near the site, in this frame.

        Nodes and cables must all be near, and a cable runs straight between its vertices. Areas
        may be far, and their edges keep the course that they have in their own CRS.
        """
        crs = source_crs(layer, fallback)
        try:
            move = reproject_shapes if as_areas else reproject_vertices
            shapes = move(layer.shapes, crs, self.crs)
        except GeoError as error:
            raise GeoError(f"{layer.table.name}: {error}") from None
        near = self._is_near(shapes)
        if not near.any():
            self._explain_distance(layer, crs)
        for index in () if as_areas else np.flatnonzero(~near & (layer.dimensions() >= 0)):
            raise GeoError(
                f"{layer.table.place(index)}: it lies more than {NEAR_KM} km from the turbines. "
                "Check its coordinates and the CRS."
            )
        shapes = shapes[near]
        return replace(layer.select(near), shapes=shapes, crs=self.crs, in_degrees=False)

    def _is_near(self, shapes: np.ndarray) -> np.ndarray:
        finite = np.isfinite(shapely.bounds(shapes)).all(axis=1)
        near = np.zeros(len(shapes), dtype=bool)
        near[finite] = shapely.distance(shapes[finite], self.box) <= NEAR_KM * 1000
        return near

    def _explain_distance(self, layer: Layer, crs: str) -> None:
        name = layer.table.name
        swapped = shapely.transform(layer.shapes, lambda xy: xy[:, ::-1])
        # Either this layer or the turbines may be the one that is the wrong way round.
        turbines_swapped = False
        if is_geographic(crs):
            centre = reproject(shapely.get_coordinates(self.box.centroid), self.crs, crs)
            turbines_swapped = bool(np.abs(layer.xy - centre[:, ::-1]).max(axis=1).min() < 1)
        elif self.crs != LOCAL and could_be_degrees(layer.xy):
            raise GeoError(_in_degrees(name, crs))
        if turbines_swapped or self._is_near(reproject_vertices(swapped, crs, self.crs)).any():
            pair = "latitude and longitude" if is_geographic(crs) else "x and y (or lat and lon)"
            raise GeoError(
                f"{name}: it lies far from the turbines because {pair} are swapped, here or in "
                "the turbines' layer. Put easting or longitude first, or swap the two headers."
            )


def _refuse_degrees_as_metres(name: str, xy: np.ndarray, crs: str) -> None:
    in_range = could_be_degrees(xy) or could_be_degrees(xy[:, ::-1])
    if in_range and 0 < np.ptp(xy, axis=0).max() < 3:
        raise GeoError(_in_degrees(name, crs))


def _in_degrees(name: str, crs: str) -> str:
    return (
        f"{name}: the coordinates look like degrees, but their CRS is {crs_label(crs)}. "
        "Name the columns lon and lat, or give the layer crs: EPSG:4326."
    )
