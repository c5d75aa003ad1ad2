"""The one reader for every table: CSV as people save it, and xlsx."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from geo.errors import GeoError
from geo.files import check_file, first_bytes, read_text
from geo.tables.cells import Rows, sheet_rows, text_rows
from geo.tables.numerals import is_number
from geo.tables.table import Table, column_key, is_blank, keys_of

_UNIT_CELL = re.compile(r"[(\[].*[)\]]|°|%|m|km|ft|a|mw|kw|deg\w*|knots|kn|mm[2²]|\D+/\D+", re.I)


def read_table(
    path: str | Path,
    sheet: str | None = None,
    *,
    expect: Collection[str] = (),
    usual_sheet: str = "",
    encoding: str | None = None,
    decimal: str | None = None,
    unnamed: Sequence[str] = (),
    matrix: bool = False,
) -> Table:
    """Read delimited text or a worksheet, skipping titles, comments and empty rows.

    `expect` lists column names that help to tell the header from the rows above it. `unnamed`
    names the columns of a table that may come without a header. A `matrix` may have numbers for
    headers, after an empty corner.
    """
    path = Path(path)
    check_file(path)
    start, keys = first_bytes(path), set(map(column_key, expect))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise GeoError(f"{path}: this is an old or protected workbook. Save it as xlsx or CSV.")
    if start.startswith(b"PK\x03\x04"):
        rows, title, unread = sheet_rows(
            path, sheet, usual_sheet, lambda row: _known(row, keys) > 1
        )
        name, delimiter = f"{path}, sheet {title}", ""
    else:
        name, unread = str(path), ()
        rows, delimiter = text_rows(read_text(path, encoding=encoding), name)
    if not rows:
        raise GeoError(f"{name}: the file is empty. Give it a header and rows.")
    top = _header_position(rows, keys)
    headers, body = rows[top][1], _data_rows(rows[top + 1 :], len(rows[top][1]))
    if delimiter == " " and headers[0] == "#":
        headers = headers[1:]
    is_matrix = matrix and not headers[0]
    if len(headers) == len(unnamed) and all(map(is_number, headers)):
        headers, body = list(unnamed), rows[top:]
    elif all(is_number(header) for header in headers if header) and not is_matrix:
        raise GeoError(f"{name}, row {rows[top][0]}: there is no header. Name the columns.")
    if body and len(body) > 1 and _holds_units(body[0][1], body[1][1]):
        units = body.pop(0)[1] + [""] * len(headers)
        headers = [
            f"{header} ({unit.strip('()[]')})" if unit.strip("-") else header
            for header, unit in zip(headers, units, strict=False)
        ]
    body = [(number, cells) for number, cells in body if cells != headers]
    if not body:
        raise GeoError(f"{name}: there are no rows under the header. Add them.")
    width = len(headers)
    for number, cells in body:
        if delimiter and any(cells[width:]):
            raise GeoError(
                f"{name}, row {number}: it has {len(cells)} cells, but the header has {width}. "
                f"Put quotation marks round any cell that holds {delimiter!r}."
            )
        cells[width:] = [""] * (width - len(cells))
    numbers, cells_by_row = zip(*body, strict=True)
    return Table(
        name, headers, list(cells_by_row), numbers, delimiter, decimal=decimal, unread=unread
    )


def _known(cells: list[str], keys: set[str]) -> int:
    return sum(not keys.isdisjoint(keys_of(cell[:100])) for cell in cells)


def _header_position(rows: Rows, keys: set[str]) -> int:
    """The row that names most expected columns; else the first wide one that has no numbers."""
    top = [cells for _, cells in rows[:100]]
    known = [_known(cells, keys) for cells in top]
    if max(known):
        return max(range(len(top)), key=lambda at: (known[at], sum(map(bool, top[at])), -at))
    filled = [sum(map(bool, cells)) for cells in top]
    usual = Counter(reversed(filled)).most_common(1)[0][0]
    wide = [at for at, count in enumerate(filled) if count >= usual - 1 and count >= min(usual, 2)]
    worded = [at for at in wide if not any(map(is_number, top[at]))]
    return max(worded, key=lambda at: (filled[at], -at)) if worded else wide[0]


def _holds_units(cells: list[str], below: list[str]) -> bool:
    """True for a row that has a unit over a number, and no number of its own."""
    over_numbers = [cell for cell, under in zip(cells, below, strict=False) if is_number(under)]
    has_unit = any(_UNIT_CELL.fullmatch(cell) and not is_blank(cell) for cell in over_numbers)
    return set(cells) <= {"", "-"} or (has_unit and not any(map(is_number, cells)))


def _data_rows(rows: Rows, width: int) -> Rows:
    """The rows without comments, a closing total, and notes set apart under the table."""

    def is_remark(cells: list[str]) -> bool:
        return cells[0].startswith("# ") or (cells[0].startswith("#") and not any(cells[1:]))

    rows = [row for row in rows if not is_remark(row[1])]
    end = len(rows)
    while width > 1 and end > 1 and " " in rows[end - 1][1][0] and not any(rows[end - 1][1][1:]):
        end -= 1
        if rows[end][0] > rows[end - 1][0] + 1:
            rows = rows[:end]
    if len(rows) > 1 and column_key(rows[-1][1][0]) in ("total", "totals", "sum"):
        rows.pop()
    return rows
