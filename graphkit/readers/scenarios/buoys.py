"""The records of NDBC buoys, as the tables that other series are."""

from dataclasses import replace

from geo.tables.table import Table

_YEARS = ("#YY", "YY", "#YYYY", "YYYY")
# Only its case tells the month from the minute. The times are in UTC.
_CLOCK = {"MM": "month", "DD": "day", "hh": "hour (UTC)", "mm": "minute"}
_MISSING = "MM"


def is_buoy_record(table: Table) -> bool:
    """True if the table starts with NDBC's columns for the time."""
    names = _names(table)
    return names[0] in _YEARS and names[1:4] == [*_CLOCK][:3]


def without_buoy_marks(table: Table) -> Table:
    """The record with missing values empty, years in full, and no further header rows."""
    kept = [at for at, row in enumerate(table.rows) if row[0].isdigit()]
    rows = [["" if cell == _MISSING else cell for cell in table.rows[at]] for at in kept]
    for row in rows:
        row[0] = f"19{row[0]}" if len(row[0]) == 2 else row[0]  # so written until 1998
    return replace(table, rows=rows, row_numbers=[table.row_numbers[at] for at in kept])


def clock_columns(table: Table) -> dict[str, str]:
    """The header of each part of the time, by our name for it."""
    pairs = zip(_names(table), table.headers, strict=True)
    return {"year": table.headers[0]} | {_CLOCK[n]: header for n, header in pairs if n in _CLOCK}


def _names(table: Table) -> list[str]:
    return [header.partition(" (")[0] for header in table.headers]
