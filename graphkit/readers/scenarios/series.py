"""A measured record of wind or current, from its table."""

import numpy as np

from geo.tables.renaming import renamed
from geo.tables.table import Table
from graphkit.errors import InputError
from graphkit.metocean.series import Series
from graphkit.readers.scenarios.buoys import clock_columns, is_buoy_record, without_buoy_marks
from graphkit.readers.scenarios.directions import read_directions
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import (
    DIRECTION_NAMES,
    SPEED_NAMES,
    Flow,
    open_table,
    read_speeds,
)
from graphkit.readers.scenarios.schema import CLOCK_PARTS, FlowSpec
from graphkit.readers.scenarios.timestamps import TIME_NAMES, read_times

_EAST_NAMES = ("east", "u", "eastward", "east_velocity", "uo", "u100", "u10")
_NORTH_NAMES = ("north", "v", "northward", "north_velocity", "vo", "v100", "v10")


def load_series(spec: FlowSpec, flow: Flow, origin: Origin) -> Series:
    """Rows with a missing reading are left out, and so are repeats of a time."""
    expect = (*TIME_NAMES, *SPEED_NAMES, *DIRECTION_NAMES, *flow.speed_names)
    label = f"scenarios.{flow.name}.series"
    table = open_table(spec.series, label, origin, (*expect, *spec.columns.values()))
    clock = {role: name for role, name in spec.columns.items() if role in CLOCK_PARTS}
    if is_buoy_record(table):
        table, clock = without_buoy_marks(table), clock or clock_columns(table)
    speed, direction = _readings(table, spec, flow, origin.warnings)
    table = renamed(table, clock)
    time_header = table.named(spec.columns["time"]) if "time" in spec.columns else None
    seconds, zoned = read_times(table, time_header, spec.timezone, spec.time_format)
    # A vane gives no direction in a calm, and dropping those rows would raise the mean speed.
    direction = np.where(np.isnan(direction) & (speed == 0), 0, direction)
    complete = np.flatnonzero(np.isfinite(speed + direction))
    seconds, first = np.unique(seconds[complete], return_index=True)
    if len(seconds) < 2 or len(seconds) < len(complete) / 2 + 1:
        raise InputError(
            f"{table.name}: its {len(table)} rows hold complete readings for {len(seconds)} "
            "different times. Give one row for each time, with a speed and a direction, from one "
            "height or depth."
        )
    rows = complete[first]
    max_gap_hours = spec.max_gap_hours or max(3.0, 1.5 * float(np.median(np.diff(seconds))) / 3600)
    time = seconds.astype("datetime64[s]")
    return Series(table.name, time, speed[rows], direction[rows], max_gap_hours, zoned)


def _readings(
    table: Table, spec: FlowSpec, flow: Flow, warnings: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    names = {
        "speed": (*flow.speed_names, *SPEED_NAMES),
        "direction": (*flow.direction_names, *DIRECTION_NAMES),
        "east": _EAST_NAMES,
        "north": _NORTH_NAMES,
    }
    chosen = {role: table.named(name) for role, name in spec.columns.items() if role in names}

    def header(role: str) -> str | None:
        return chosen.get(role) or table.find(*names[role])

    if chosen.keys() & {"east", "north"} or (not header("speed") and header("east")):
        east, north = (
            read_speeds(
                table,
                header(axis) or table.require(*names[axis]),
                flow,
                spec.unit,
                gaps=True,
                signed=True,
            )
            for axis in ("east", "north")
        )
        speed, direction = np.hypot(east, north), np.degrees(np.arctan2(east, north))
        convention = "to"
    else:
        for role in ("speed", "direction"):
            chosen[role] = header(role) or ""
            if not chosen[role]:
                raise InputError(
                    f"{table.name}: which of {', '.join(table.headers)[:300]} is the {role}? "
                    f"Name it with columns: {{{role}: ...}}."
                )
        speed = read_speeds(table, chosen["speed"], flow, spec.unit, gaps=True)
        direction = read_directions(table, chosen["direction"], warnings, gaps=True)
        convention = spec.convention or flow.convention
    return speed, (direction + 180 * (convention != flow.convention)) % 360
