"""The one reader for every table: CSV as people save it, and xlsx."""

import difflib
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import SupportsIndex

import numpy as np

from geo.errors import GeoError
from geo.files import check_file, first_bytes, read_text
from geo.tables.cells import Rows, Typed, cell_text, sheet_rows, text_rows
from geo.tables.numerals import decimal_marks, is_number, parse_number, reads_two_ways

_BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "null", "none"))
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|°|%|m|km|ft|a|mw|kw|deg\w*|knots|kn|mm[2²]|\D+/\D+", re.I)


def column_key(header: str) -> str:
    """A header without case, spaces and punctuation: `Cost per km` is `cost_per_km`."""
    return re.sub(r"[\W_]+", "", header.casefold().replace("²", "2"))


def is_blank(text: str) -> bool:
    """True for an empty cell, and for the usual ways to write that there is no value."""
    return text.casefold() in _BLANKS


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of text. Look a header up with `find` or `require`, then read its cells.

    `row_numbers` are those that an editor or a spreadsheet shows. `delimiter` is empty unless the
    table was delimited text.
    """

    name: str
    headers: list[str]
    rows: list[list[str]]
    row_numbers: Sequence[int]
    delimiter: str = ""
    row_noun: str = "row"
    decimal: str | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *aliases: str) -> str | None:
        """The header that matches the earliest alias, with or without its bracketed unit."""
        for key in map(column_key, aliases):
            matches = [header for header in self.headers if key and key in _keys_of(header)]
            if len(matches) > 1:
                raise GeoError(
                    f"{self.name}: the columns {matches[0]!r} and {matches[1]!r} mean the same. "
                    "Remove or rename one."
                )
            if matches:
                return matches[0]
        return None

    def require(self, *aliases: str) -> str:
        """Like `find`, but a missing column is an error."""
        header = self.find(*aliases)
        if header is None:
            by_key = {column_key(header): header for header in self.headers}
            near = difflib.get_close_matches(column_key(aliases[0]), by_key, 1, 0.75)
            fix = f"Is {by_key[near[0]]!r} meant to be it?" if near else "Add it."
            raise GeoError(
                f"{self.name}: there is no column {aliases[0]!r} among "
                f"{', '.join(filter(None, self.headers))[:300]}. {fix}"
            )
        return header

    def unit(self, header: str) -> str:
        """What the header has in brackets, in lower case: `cm/s` for `Speed (cm/s)`."""
        hints = _BRACKETED.findall(header)
        return hints[-1].strip().casefold() if hints else ""

    def place(self, index: SupportsIndex, header: str | None = None) -> str:
        """Where the row at `index` is, for a message."""
        column = f", column {header!r}" if header else ""
        return f"{self.name}, {self.row_noun} {self.row_numbers[int(index)]}{column}"

    def texts(self, header: str) -> list[str]:
        """The column as trimmed text: `007` stays `007`."""
        position = self.headers.index(header)
        return [str(row[position]) for row in self.rows]

    def numbers(self, header: str, blank: float | None = None) -> np.ndarray:
        """The column as finite numbers. Empty cells give `blank`, or are an error without it.

        Where `blank` is NaN, a cell that says NaN is empty too.
        """
        position = self.headers.index(header)
        cells = [row[position] for row in self.rows]
        mark = self._decimal_mark(header, cells)
        if mark == ".":
            try:
                values = np.array(cells, dtype=float)
                if np.isfinite(values).all():
                    return values
            except ValueError:
                pass
        values = np.empty(len(cells))
        for index, cell in enumerate(cells):
            number = parse_number(cell, "." if isinstance(cell, Typed) else mark)
            if number is not None and np.isfinite(number):
                values[index] = number
            elif blank is not None and (
                is_blank(cell) or (np.isnan(blank) and cell.casefold() == "nan")
            ):
                values[index] = blank
            else:
                problem = f"{cell[:60]!r} is not a number" if cell else "the cell is empty"
                raise GeoError(f"{self.place(index, header)}: {problem}. Give a plain number.")
        return values

    def _decimal_mark(self, header: str, cells: list[str]) -> str:
        """The mark that settles `1,234`: the column's other cells decide, then the table's."""
        if self.decimal:
            return self.decimal
        open_cells = (
            index
            for index, cell in enumerate(cells)
            if ("," in cell or cell[-4:-3] == ".")
            and not isinstance(cell, Typed)
            and reads_two_ways(cell)
        )
        first = next(open_cells, None)
        if first is None:
            return "."
        others = (cell for row in islice(self.rows, 5000) for cell in row)
        for evidence in (islice(cells, 5000), others):
            marks = decimal_marks(cell for cell in evidence if not isinstance(cell, Typed))
            if marks:
                break
        if len(marks) == 1:
            return marks.pop()
        if not marks and (self.delimiter == "," or ("." in cells[first] and self.delimiter != ";")):
            return "."
        raise GeoError(
            f"{self.place(first, header)}: {cells[first]!r} may have a decimal mark or a thousands "
            "separator, and the table does not show which. Write it without a separator, or with "
            "a fourth decimal."
        )


def read_table(
    path: str | Path,
    sheet: str | None = None,
    *,
    expect: Collection[str] = (),
    usual_sheet: str = "",
    encoding: str | None = None,
    decimal: str | None = None,
    unnamed: Sequence[str] = (),
) -> Table:
    """Read delimited text or a worksheet, skipping titles, comments and empty rows.

    `expect` lists column names that help to tell the header from the rows above it. `unnamed`
    names the columns of a table that may come without a header.
    """
    path = Path(path)
    check_file(path)
    start, keys = first_bytes(path), set(map(column_key, expect))
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise GeoError(f"{path}: this is an old or protected workbook. Save it as xlsx or CSV.")
    if start.startswith(b"PK\x03\x04"):
        rows, title = sheet_rows(path, sheet, usual_sheet, lambda row: _known(row, keys) > 1)
        name, delimiter = f"{path}, sheet {title}", ""
    else:
        name = str(path)
        rows, delimiter = text_rows(read_text(path, encoding=encoding), name)
    if not rows:
        raise GeoError(f"{name}: the file is empty. Give it a header and rows.")
    top = _header_position(rows, keys)
    headers, body = rows[top][1], _data_rows(rows[top + 1 :], len(rows[top][1]))
    if delimiter == " " and headers[0] == "#":
        headers = headers[1:]
    if len(headers) == len(unnamed) and all(map(is_number, headers)):
        headers, body = list(unnamed), rows[top:]
    elif all(is_number(header) for header in headers if header):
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
    return Table(name, headers, list(cells_by_row), numbers, delimiter, decimal=decimal)


def table_of(name: str, records: Iterable[Mapping[str, object]], row_noun: str = "row") -> Table:
    """A table from one mapping per row, such as a layer's attributes."""
    records = list(records)
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [[cell_text(record.get(key)) for key in keys] for record in records]
    return Table(name, [str(key) for key in keys], rows, range(1, len(rows) + 1), "", row_noun)


def _keys_of(header: str) -> tuple[str, str]:
    return column_key(header), column_key(_BRACKETED.sub("", header))


def _known(cells: list[str], keys: set[str]) -> int:
    return sum(not keys.isdisjoint(_keys_of(cell[:100])) for cell in cells)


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
