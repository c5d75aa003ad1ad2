"""A rose or a Weibull table with a row for each direction, however its file is laid out."""

import re
from dataclasses import replace
from os import PathLike

import numpy as np

from geo.tables.numerals import parse_number
from geo.tables.renaming import renamed
from geo.tables.table import Table, is_blank
from graphkit.errors import InputError
from graphkit.readers.scenarios.directions import COMPASS_DEG, goes_round
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import (
    DIRECTION_NAMES,
    SPEED_NAMES,
    WEIGHT_NAMES,
    Flow,
    open_table,
    speed_factor,
    unit_factor,
)
from graphkit.readers.scenarios.schema import FlowSpec
from graphkit.readers.scenarios.wasp import read_wasp

FROM_NAMES = ("speed_from", "speed_min", "min_speed")
TO_NAMES = ("speed_to", "speed_max", "max_speed")

_ANGLE = r"(\d+(?:[.,]\d+)?)\s*(?:°|\(?deg\w*\)?)?"
_SECTOR = re.compile(rf"{_ANGLE}(?:\s*(?:-|\u2013|to)\s*{_ANGLE})?(?:\s*[(\[][%-][)\]])?")


def open_rose(spec: FlowSpec, flow: Flow, origin: Origin) -> tuple[Table, str | None]:
    """The table, and the unit of its speeds unless its headers give that."""
    kind = "weibull" if spec.weibull is not None else "rose"
    source = getattr(spec, kind)
    if isinstance(source, str | PathLike) and (wasp := read_wasp(origin.resolve(source))):
        if kind == "weibull":
            raise InputError(f"{wasp.name}: this WAsP file is a rose. Write rose: {source}.")
        return wasp, spec.unit
    expect = (*DIRECTION_NAMES, *flow.direction_names, *WEIGHT_NAMES, "sector", *COMPASS_DEG)
    expect += (*SPEED_NAMES, *flow.speed_names, *spec.columns.values())
    table = open_table(source, f"scenarios.{flow.name}.{kind}", origin, expect)
    table = renamed(table, spec.columns)
    sectors = {h: degrees for h in table.headers if (degrees := _centre_deg(h)) is not None}
    header = table.find(*DIRECTION_NAMES, *flow.direction_names, "sector")
    if kind == "rose" and _is_compass(list(sectors)):
        # Speeds in cm/s may look like directions, but then a column has the real ones.
        if not (header and _is_compass(table.texts(header))):
            return _transposed(table, sectors, flow, spec.unit)
    elif not header and not table.headers[0]:
        table = replace(table, headers=["direction", *table.headers[1:]])
    return table, spec.unit


def _centre_deg(text: str) -> float | None:
    """The middle of a sector that is written as `NNE`, `30°` or `345-15`."""
    if (number := parse_number(text)) is not None:
        return number
    match = _SECTOR.fullmatch(text.casefold())
    if not match:
        return COMPASS_DEG.get(text.partition("(")[0].strip().upper())
    first, last = (parse_number(part.replace(",", ".")) or 0 for part in match.groups(match[1]))
    return (first + (last - first) % 360 / 2) % 360 if match[2] else first


def _is_compass(texts: list[str]) -> bool:
    centres = [degrees for degrees in map(_centre_deg, texts) if degrees is not None]
    return goes_round(np.array(centres, float))


def _transposed(
    table: Table, sectors: dict[str, float], flow: Flow, unit: str | None
) -> tuple[Table, str | None]:
    """A rose with a row for each speed, turned to have a column for each."""
    low, high = table.find(*FROM_NAMES), table.find(*TO_NAMES)
    header = low or table.find(*SPEED_NAMES, *flow.speed_names) or table.headers[0]
    if header in sectors:
        raise InputError(f"{table.name}: the rose has no column of speeds. Add one, called speed.")
    classes = table.texts(header)
    if low and high:
        pairs = zip(classes, table.texts(high), strict=True)
        classes = [f">{start}" if is_blank(end) else f"{start}-{end}" for start, end in pairs]
    for row in (row for row, text in enumerate(classes) if not text or text in classes[:row]):
        raise InputError(f"{table.place(row, header)}: give the row a speed of its own.")
    speed_factor(table, header, unit)  # refuses a unit that is unknown or contradicted
    rows = [
        [f"{degrees:g}", *map(str, table.numbers(name, blank=0))]
        for name, degrees in sectors.items()
    ]
    columns = [table.headers.index(name) + 1 for name in sectors]
    turned = Table(
        table.name, ["direction (deg)", *classes], rows, columns, "", "column", decimal="."
    )
    return turned, unit or (table.unit(header) if unit_factor(table.unit(header)) else None)
