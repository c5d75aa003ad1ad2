"""A windIO wind resource as the scenarios of a study."""

from pathlib import Path
from typing import Any

import numpy as np

from geo.bathymetry.netcdf import open_netcdf
from graphkit.readers.windio.dimensions import POSITIONS, dimensions_of, sizes_in
from graphkit.readers.windio.entry import Entry

MAX_VALUES = 20_000_000

Field = tuple[tuple[str, ...], np.ndarray]

_NAMES = {
    "wind_direction": ("wind_direction", "direction"),
    "wind_speed": ("wind_speed", "speed"),
    **{name: (name,) for name in ("probability", "sector_probability", "weibull_a", "weibull_k")},
    "height": ("height",),
}
_FIX = "Give the study its own scenarios."


def scenarios_of(
    resource: Entry, hub_height_m: float | None, warnings: list[str]
) -> dict[str, Any]:
    """A Weibull table or a rose. A series becomes a rose in which every record weighs the same."""
    read = _from_netcdf if isinstance(resource.value, Path) else _from_yaml
    fields, units = read(resource)
    speed_unit = units.get("weibull_a" if "weibull_a" in fields else "wind_speed")
    options = {"unit": speed_unit} if speed_unit else {}
    direction = (
        f"direction ({units['wind_direction']})" if units.get("wind_direction") else "direction"
    )
    if "height" in fields and fields["height"][0] == ("height",):
        heights_m = fields.pop("height")[1]
        level = int(np.abs(heights_m - (hub_height_m or heights_m.mean())).argmin())
        fields = {name: _at_level(field, level) for name, field in fields.items()}
    sizes = {
        pair for own, values in fields.values() for pair in zip(own, values.shape, strict=True)
    }
    if len(sizes) > len(dict(sizes)):
        raise resource.error("its lists differ in length")
    if "wind_direction" not in fields:
        raise resource.error("it has no wind_direction", _FIX)

    def along(name: str, *dimensions: str) -> np.ndarray:
        if name not in fields:
            raise resource.error(f"it has no {name}", _FIX)
        own, values = fields[name]
        others = tuple(at for at, dimension in enumerate(own) if dimension not in dimensions)
        if others and values.size > 1:
            warnings.append("The plant's wind resource varies over the site; its mean is used.")
        kept = [dimension for dimension in own if dimension in dimensions]
        values = values.mean(others).transpose([kept.index(d) for d in dimensions if d in kept])
        return np.expand_dims(values, [at for at, d in enumerate(dimensions) if d not in kept])

    table = ("wind_direction", "wind_speed")
    if "weibull_a" in fields:
        names = ("wind_direction", "sector_probability", "weibull_a", "weibull_k")
        columns = [along(name, "wind_direction") for name in names]
        kind, keys = "weibull", [direction, "weight", "scale", "shape"]
    elif "probability" in fields:
        sectors = along("sector_probability", *table) if "sector_probability" in fields else None
        weight, rest = _joint(along("probability", *table), sectors)
        directions, speeds = (along(name, *table) for name in table)
        if rest.any():
            warnings.append(
                f"The plant's wind speeds cover {weight.sum() / (weight.sum() + rest.sum()):.0%} "
                "of the time. The rest is taken to yield nothing."
            )
            speeds, weight = np.append(speeds, [[0]], axis=1), np.append(weight, rest, axis=1)
        columns = [directions, speeds, weight]
        kind, keys = "rose", [direction, "speed", "weight"]
    else:
        if fields["wind_direction"][1].ndim > 1:
            warnings.append("The plant has several series of wind; their readings are pooled.")
        return {"wind": {"rose": _series(resource, fields, direction), "sector_deg": 0} | options}
    rows = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(keys)).tolist()
    return {"wind": {kind: [dict(zip(keys, row, strict=True)) for row in rows]} | options}


def _joint(probability: np.ndarray, sectors: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The probability of each direction and speed, and by direction that of speeds not listed.

    With `sector_probability`, a row of `probability` is usually the distribution within its
    sector, but some files give the joint one there too.
    """
    rows = probability.sum(axis=1, keepdims=True)
    within = probability / np.where(rows > 0, rows, 1)
    shares = rows if sectors is None else sectors / (sectors.sum() or 1)
    is_joint = sectors is None or rows.sum() <= 1.02 or (rows <= 1.3 * shares).all()
    covered = np.full_like(rows, rows.sum()) if is_joint else rows / (100 if rows.max() > 50 else 1)
    # Anything else is rounding, or weights on a scale of their own.
    is_partial = 0.5 * is_joint < covered.max() < 1.02 and covered[rows > 0].min() < 0.98
    listed = np.minimum(covered, 1) if is_partial and probability.shape[1] > 1 else 1
    return within * shares * listed, shares * (1 - listed)


def _series(resource: Entry, fields: dict[str, Field], header: str) -> list[dict[str, Any]]:
    direction, speed = fields["wind_direction"][1], fields.get("wind_speed", ((), np.empty(0)))[1]
    if direction.shape != speed.shape:
        raise resource.error("it is no Weibull table, probability table or series", _FIX)
    records = np.column_stack([direction.ravel(), speed.ravel()])
    records = records[np.isfinite(records).all(axis=1)]
    records = records.round(2)
    records[:, 0] = np.where(np.abs(records[:, 0]) < 360, records[:, 0], records[:, 0] % 360)
    states, counts = np.unique(records, axis=0, return_counts=True)
    return [
        {header: direction, "speed": speed, "weight": count}
        for (direction, speed), count in zip(states.tolist(), counts.tolist(), strict=True)
    ]


def _at_level(field: Field, level: int) -> Field:
    dimensions, values = field
    if "height" not in dimensions:
        return field
    rest = tuple(dimension for dimension in dimensions if dimension != "height")
    return rest, values.take(level, dimensions.index("height"), mode="clip")


def _from_yaml(resource: Entry) -> tuple[dict[str, Field], dict[str, str]]:
    """The tables, and the units that any of them state."""
    fields, units = {}, {}
    sizes = sizes_in(resource, ("time", "height", *POSITIONS))
    if "time" not in sizes:  # in a series these are readings, not coordinates
        sizes |= sizes_in(resource, ("wind_direction", "wind_speed"))
    for name, aliases in _NAMES.items():
        if entry := resource.get(*aliases):
            labelled = isinstance(entry.value, dict)
            try:
                values = np.array((entry.get("data") if labelled else entry).value, dtype=float)
            except (OverflowError, TypeError, ValueError):
                values = np.empty(0)
            if not values.size or np.isinf(values).any():
                raise entry.error("expected a table of numbers here")
            named = dimensions_of(entry, sizes) if labelled else (name,)
            dimensions = named if values.ndim else ()
            if labelled:
                units[name] = str(
                    entry.get("units").value or entry.get("attrs").get("units").value or ""
                )
            if len(set(dimensions)) != values.ndim or len(dimensions) != values.ndim:
                raise entry.error("its dims do not fit its data")
            fields[name] = dimensions, values
    return fields, units


def _from_netcdf(resource: Entry) -> tuple[dict[str, Field], dict[str, str]]:
    fields: dict[str, Field] = {}
    units = {}
    with open_netcdf(resource.value) as data:
        for name, aliases in _NAMES.items():
            for variable in [data[alias] for alias in aliases if alias in data.variables][:1]:
                if variable.size > MAX_VALUES:
                    raise resource.error(f"{name} has more than {MAX_VALUES:,} values", _FIX)
                fields[name] = (
                    variable.dimensions,
                    np.ma.filled(np.ma.array(variable[...], float), np.nan),
                )
                units[name] = str(getattr(variable, "units", ""))
    return fields, units
