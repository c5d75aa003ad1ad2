"""Depths in a NetCDF file."""

import mmap
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from geo.bathymetry.grids import MAX_AXIS, Window, corners, cut
from geo.bathymetry.request import Request
from geo.crs import scale_into
from geo.errors import GeoError
from geo.layers.coordinates import LAT, LON, X, Y, hemisphere_sign
from geo.tables.table import column_key
from geo.units import VALUE_COLUMNS, mentioned_unit_m, stated_unit_m


def open_netcdf(path: Path) -> Any:
    """A NetCDF dataset. The library takes a URL too, so it is given an absolute local path."""
    with warnings.catch_warnings(action="ignore"):
        import netCDF4

    try:
        if str(path.absolute()).isascii():
            return netCDF4.Dataset(path.absolute())
        with suppress(OSError, UnicodeError):
            return netCDF4.Dataset(path.absolute())
        # On Windows the library cannot open such a path, but Python can. A mapping reads only
        # the parts that are used, and ends when the dataset lets go of it.
        with path.open("rb") as file:
            content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return netCDF4.Dataset("mapped.nc", memory=content)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise GeoError(f"{path}: this is not sound NetCDF ({reason}).") from None


def read_netcdf(path: Path, request: Request) -> Window:
    """The variable asked for, else the one named like a depth, else the only grid."""
    name = str(path)
    with open_netcdf(path) as data:
        variable = _depth_variable(name, data, request.variable)
        along_x, along_y = _axes(name, variable, request)
        x_at, y_at = (variable.dimensions.index(axis.name) for axis in (along_x, along_y))

        def read(rows: slice, columns: slice) -> np.ndarray:
            parts = {x_at: columns, y_at: rows}
            try:
                cells = variable[tuple(parts.get(at, 0) for at in range(variable.ndim))]
            except (OSError, RuntimeError) as error:
                raise GeoError(f"{path}: the file is damaged ({error}). Export it again.") from None
            return cells.T if x_at < y_at else cells

        stated = _stated_crs(variable)
        x, y, crs = _coordinates(name, along_x, along_y, stated, request)
        is_flag = {"flag_values", "flag_masks", "flag_meanings"}.intersection(variable.ncattrs())
        label = f"{variable.name} {getattr(variable, 'standard_name', '')}".strip()
        label += " (flags)" if is_flag else ""
        place = f"{path}, variable {variable.name}"
        unit_m = request.unit_m(
            lambda fix: (
                stated_unit_m(_units(variable), place, fix) or mentioned_unit_m(variable.name)
            ),
            stated,
        )
        positive = str(getattr(variable, "positive", "")).lower() or None
        return Window(*cut(name, x, y, read, crs, request), crs, label, unit_m, positive)


def _units(variable: Any) -> str:
    return str(getattr(variable, "units", getattr(variable, "unit", "")))


def _grids(group: Any) -> Iterator[tuple[str, Any]]:
    """Every variable of two or more dimensions, in any group, by its path."""
    for key, variable in group.variables.items():
        if variable.ndim >= 2:
            yield f"{group.path}/{key}".lstrip("/"), variable
    for inner in group.groups.values():
        yield from _grids(inner)


def _depth_variable(name: str, data: Any, asked: str | None) -> Any:
    grids = dict(_grids(data))
    if asked in grids:
        return grids[asked]
    for wanted in map(column_key, [asked] if asked else VALUE_COLUMNS):
        if named := [grid for grid in grids.values() if column_key(grid.name) == wanted]:
            if len(named) == 1:
                return named[0]
            break
    if len(grids) == 1 and not asked:
        return next(iter(grids.values()))
    if not grids:
        raise GeoError(f"{name}: it holds no grid. Export the depths as a GeoTIFF or as XYZ.")
    raise GeoError(
        f"{name}: choose the variable that holds the depths among {', '.join(grids)}, "
        f"as in depth: {{file: NAME, variable: {next(iter(grids))}}}."
    )


def _groups_round(variable: Any) -> Iterator[Any]:
    group = variable.group()
    while group is not None:
        yield group
        group = group.parent


def _beside(variable: Any, name: object) -> Any:
    """The variable of this name in the same group or in one round it, or None."""
    groups = _groups_round(variable) if isinstance(name, str) else ()
    return next((group.variables[name] for group in groups if name in group.variables), None)


def _axes(name: str, variable: Any, request: Request) -> tuple[Any, Any]:
    found = (_beside(variable, dimension) for dimension in variable.dimensions)
    axes = {_direction_of(axis): axis for axis in found if axis is not None and axis.ndim == 1}
    if not {"x", "y"} <= axes.keys():
        raise GeoError(
            f"{name}: {variable.name} has the dimensions {', '.join(variable.dimensions)}, "
            "not coordinates x and y or lon and lat. Export it as a GeoTIFF or as XYZ."
        )
    if max(axes["x"].size, axes["y"].size) > MAX_AXIS:
        raise GeoError(f"{name}: a grid may be {MAX_AXIS:,} cells across. Clip it.")
    for dimension, size in zip(variable.dimensions, variable.shape, strict=True):
        if size > 1 and dimension not in (axes["x"].name, axes["y"].name):
            request.warnings.append(
                f"{name}: {variable.name} has {size} grids along {dimension}, and the first was "
                "read. If another is meant, save it on its own."
            )
    return axes["x"], axes["y"]


def _direction_of(axis: Any) -> str | None:
    words = [axis.name, getattr(axis, "axis", ""), getattr(axis, "standard_name", "")]
    keys = {column_key(str(word).replace("projection", "")) for word in words}
    for direction, aliases in (("x", (*X, *LON)), ("y", (*Y, *LAT))):
        if not keys.isdisjoint(map(column_key, aliases)):
            return direction
    return None


def _coordinates(
    name: str, along_x: Any, along_y: Any, stated: object, request: Request
) -> tuple[np.ndarray, np.ndarray, str]:
    """The axes in the units of their CRS, and that CRS."""
    x, y = (np.ma.filled(axis[:].astype(float), np.nan) for axis in (along_x, along_y))
    unit = _units(along_x).casefold()
    is_named = column_key(along_x.name) in map(column_key, LON) and not mentioned_unit_m(unit)
    if is_named or "deg" in unit:
        x, y = (np.degrees(values) if unit.startswith("rad") else values for values in (x, y))
        x = x * hemisphere_sign(f"{along_x.name} {unit}", "EW", x)
        y = y * hemisphere_sign(f"{along_y.name} {_units(along_y)}", "NS", y)
        return x, y, request.source_crs(name, stated, True, corners(x, y))
    fix = "Give the axis a unit such as m, km or degrees_east."
    x_m, y_m = (
        stated_unit_m(_units(axis), f"{name}, axis {axis.name}", fix) for axis in (along_x, along_y)
    )
    y_m = y_m or x_m
    crs = request.source_crs(name, stated, False, corners(x * (x_m or 1), y * (y_m or 1)))
    return x * scale_into(crs, x_m), y * scale_into(crs, y_m), crs


def _stated_crs(variable: Any) -> object:
    names = (getattr(variable, "grid_mapping", None), "crs", "spatial_ref")
    mappings = [found for name in names if (found := _beside(variable, name)) is not None]
    for holder in (*mappings, variable, *_groups_round(variable)):
        for key in ("crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "crs"):
            if key in holder.ncattrs():
                return holder.getncattr(key)
    for mapping in mappings:
        if "grid_mapping_name" in mapping.ncattrs():
            import pyproj

            try:
                return pyproj.CRS.from_cf(mapping.__dict__)
            except (KeyError, pyproj.exceptions.CRSError):
                return None
    return None
