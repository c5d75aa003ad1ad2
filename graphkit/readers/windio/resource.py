"""A windIO wind resource as the scenarios of a study."""

from pathlib import Path
from typing import Any

import numpy as np

from geo.bathymetry.netcdf import open_netcdf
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
    fields = _from_netcdf(resource) if isinstance(resource.value, Path) else _from_yaml(resource)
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
        kind, keys = "weibull", ["direction", "weight", "scale", "shape"]
    elif "probability" in fields:
        weight = along("probability", *table)
        if "sector_probability" in fields and np.allclose(weight.sum(axis=1), 1, atol=0.02):
            weight = weight * along("sector_probability", *table)
        columns = [*(along(name, *table) for name in table), weight]
        kind, keys = "rose", ["direction", "speed", "weight"]
    else:
        return _series(resource, fields)
    rows = np.stack(np.broadcast_arrays(*columns), axis=-1).reshape(-1, len(keys)).tolist()
    return {"wind": {kind: [dict(zip(keys, row, strict=True)) for row in rows]}}


def _series(resource: Entry, fields: dict[str, Field]) -> dict[str, Any]:
    direction, speed = fields["wind_direction"][1], fields.get("wind_speed", ((), np.empty(0)))[1]
    if direction.shape != speed.shape:
        raise resource.error("it is no Weibull table, probability table or series", _FIX)
    records = np.column_stack([direction.ravel() % 360, speed.ravel()])
    records = records[np.isfinite(records).all(axis=1)]
    states, counts = np.unique(records.round(2), axis=0, return_counts=True)
    rose = [
        {"direction": direction, "speed": speed, "weight": count}
        for (direction, speed), count in zip(states.tolist(), counts.tolist(), strict=True)
    ]
    return {"wind": {"rose": rose, "sector_deg": 0}}


def _at_level(field: Field, level: int) -> Field:
    dimensions, values = field
    if "height" not in dimensions:
        return field
    rest = tuple(dimension for dimension in dimensions if dimension != "height")
    return rest, values.take(level, dimensions.index("height"), mode="clip")


def _from_yaml(resource: Entry) -> dict[str, Field]:
    fields = {}
    for name, aliases in _NAMES.items():
        if entry := resource.get(*aliases):
            labelled = isinstance(entry.value, dict)
            try:
                values = np.array((entry.get("data") if labelled else entry).value, dtype=float)
            except (OverflowError, TypeError, ValueError):
                values = np.empty(0)
            if not values.size or np.isinf(values).any():
                raise entry.error("expected a table of numbers here")
            named = [str(item.value) for item in entry.get("dims").items()] if labelled else [name]
            dimensions = tuple(named) if values.ndim else ()
            if len(set(dimensions)) != values.ndim or len(dimensions) != values.ndim:
                raise entry.error("its dims do not fit its data")
            fields[name] = dimensions, values
    return fields


def _from_netcdf(resource: Entry) -> dict[str, Field]:

    fields: dict[str, Field] = {}
    with open_netcdf(resource.value) as data:
        for name, aliases in _NAMES.items():
            for variable in [data[alias] for alias in aliases if alias in data.variables][:1]:
                if variable.size > MAX_VALUES:
                    raise resource.error(f"{name} has more than {MAX_VALUES:,} values", _FIX)
                fields[name] = (
                    variable.dimensions,
                    np.ma.filled(np.ma.array(variable[...], float), np.nan),
                )
    return fields
