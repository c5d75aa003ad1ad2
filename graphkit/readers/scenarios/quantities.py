"""Speeds and weights in a table's columns, whatever their names and units."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Literal

import numpy as np

from geo.tables.reading import read_table
from geo.tables.table import Table, column_key, table_of
from graphkit.errors import InputError
from graphkit.readers.scenarios.origin import Origin

FlowName = Literal["wind", "tidal"]


@dataclass(frozen=True)
class Flow:
    """How wind and tide differ as inputs."""

    name: FlowName
    convention: str
    fastest: float
    speed_names: tuple[str, ...]
    direction_names: tuple[str, ...]


WIND = Flow(
    "wind",
    convention="from",
    fastest=90,
    speed_names=("wind_speed", "ws", "wspd", "wind_speeds"),
    direction_names=("wind_direction", "wind_dir", "wd", "wdir", "wind_directions"),
)
TIDAL = Flow(
    "tidal",
    convention="to",
    fastest=12,
    speed_names=("tidal_speed", "current_speed", "tide_speed", "tidal_current_speed"),
    direction_names=(
        *("tidal_direction", "current_direction", "tide_direction", "tidal_current_direction"),
        *("tidal_dir", "current_dir", "tide_dir"),
    ),
)
SPEED_NAMES = ("speed", "velocity", "spd")
DIRECTION_NAMES = ("direction", "dir", "sector_centre", "sector_center", "bearing", "heading")
WEIGHT_NAMES = (
    *("weight", "probability", "frequency", "sector_probability", "freq", "prob", "share"),
    *("freq_val", "freq_table"),  # as FLORIS has them
)

_METRES_PER_SECOND = {
    **dict.fromkeys(("ms", "ms1", "mps", "msec", "meterssecond", "metressecond"), 1.0),
    **dict.fromkeys(("meterspersecond", "metrespersecond", "metersecond1", "metresecond1"), 1.0),
    **dict.fromkeys(("cms", "cms1", "cmsec"), 0.01),
    **dict.fromkeys(("mms", "mms1", "mmsec"), 0.001),
    **dict.fromkeys(("knots", "knot", "kn", "kt", "kts"), 1852 / 3600),
    **dict.fromkeys(("kmh", "kmh1", "kph", "kmhr"), 1 / 3.6),
    **dict.fromkeys(("fts", "fts1", "fps", "ftsec"), 0.3048),
    "mph": 0.44704,
}
_OTHER_UNITS = ("deg", "degree", "degrees", "degt", "degtrue", "rad", "radian", "radians")
# What loggers write in place of a missing reading.
FILL_VALUES = (-99999, -9999, -999.9, -999, -99.9, -99, 99, 99.9, 999, 999.9, 9999, 99999)


def open_table(source: Any, label: str, origin: Origin, expect: Collection[str]) -> Table:
    """The table at a path, or the inline rows called `label`, with units put in brackets."""
    if isinstance(source, str | PathLike):
        table = read_table(origin.resolve(source), expect=expect, matrix=True)
    else:
        table = table_of(label, source)
    return replace(table, headers=[_unit_in_brackets(header) for header in table.headers])


def _unit_in_brackets(header: str) -> str:
    """`speed_cm_s` and `Speed, knots` become `speed (cm_s)` and `Speed (knots)`."""
    header = unicodedata.normalize("NFKC", header)
    if re.search(r"[(\[]", header):
        return header
    for gap in re.finditer(r"[\s_,]+(?:in\s+)?", header):
        unit = header[gap.end() :]
        if column_key(unit) in (*_METRES_PER_SECOND, *_OTHER_UNITS):
            return f"{header[: gap.start()]} ({unit})"
    return header


def speed_factor(table: Table, header: str, unit: str | None) -> float:
    """What turns the column into m/s: the unit given, else the header's, else m/s."""
    hints = [hint for hint in re.findall(r"[(\[]([^()\[\]]+)[)\]]", header) if hint.strip("- ")]
    known = [factor for factor in map(unit_factor, hints) if factor]
    if unit is None:
        is_height = [re.fullmatch(r"[\d.]+\s*m", hint) for hint in hints]
        if known or all(is_height):
            return known[0] if known else 1.0
        unit = hints[-1]
    factor = unit_factor(unit)
    if factor is None:
        raise InputError(
            f"{table.name}, column {header!r}: {unit!r} is not a unit of speed known here. "
            "Use m/s, cm/s, mm/s, km/h, knots, mph or ft/s."
        )
    if known and known[0] != factor:
        raise InputError(
            f"{table.name}: the header {header!r} disagrees with unit: {unit}. Correct one of them."
        )
    return factor


def unit_factor(unit: str) -> float | None:
    """The m/s in a unit of speed, if it is one."""
    return _METRES_PER_SECOND.get(column_key(unicodedata.normalize("NFKC", unit)))


def read_speeds(
    table: Table,
    header: str,
    flow: Flow,
    unit: str | None = None,
    *,
    gaps: bool = False,
    signed: bool = False,
) -> np.ndarray:
    """The column in m/s. With `gaps`, empty cells and fill values give NaN."""
    written = table.numbers(header, np.nan if gaps else None)
    speed = written * speed_factor(table, header, unit)
    too_fast, negative = np.abs(speed) > flow.fastest, (speed < 0) & (not signed)
    missing = (too_fast | negative) & np.isin(written, FILL_VALUES) & gaps
    refuse_rows(table, header, negative & ~missing, "is negative. A speed is 0 or more.")
    refuse_rows(
        table,
        header,
        too_fast & ~missing,
        f"is too fast for {flow.name} flow (over {flow.fastest:g} m/s). "
        "If it is in another unit, name that in the header, as in 'speed (cm/s)'.",
    )
    return np.where(missing, np.nan, speed)


def read_weights(table: Table, header: str) -> np.ndarray:
    """The column scaled to sum to 1."""
    weight = table.numbers(header)
    refuse_rows(table, header, weight < 0, "is negative. A weight is 0 or more.")
    if not weight.any():
        raise InputError(f"{table.name}: every {header!r} is 0. Give at least one row a weight.")
    weight = weight / weight.max()
    return weight / weight.sum()


def refuse_rows(table: Table, header: str, wrong: np.ndarray, problem: str) -> None:
    """Name the first cell that is `wrong`."""
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError(f"{table.place(row, header)}: {table.texts(header)[row]} {problem}")
