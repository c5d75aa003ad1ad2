"""Named columns of text, and the numbers in them."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import SupportsIndex

import numpy as np

from geo.errors import GeoError
from geo.tables.cells import Typed, cell_text
from geo.tables.numerals import decimal_marks, parse_number, reads_two_ways

_BLANKS = frozenset(("", "-", "--", "\u2013", "\u2014", "na", "n/a", "#n/a", "null", "none"))
_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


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
    table was delimited text. `chosen` are the headers that the user named, which win over others.
    `unread` names a workbook's other fitting sheets, if this one was not asked for.
    """

    name: str
    headers: list[str]
    rows: list[list[str]]
    row_numbers: Sequence[int]
    delimiter: str = ""
    row_noun: str = "row"
    decimal: str | None = field(default=None, kw_only=True)
    chosen: tuple[str, ...] = field(default=(), kw_only=True)
    unread: tuple[str, ...] = field(default=(), kw_only=True)

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *aliases: str) -> str | None:
        """The header that matches the earliest alias, with or without its bracketed unit."""
        if header := self.find_chosen(*aliases):
            return header
        keyed = [(header, keys_of(header)) for header in self.headers]
        for key in map(column_key, aliases):
            matches = [header for header, keys in keyed if key and key in keys]
            if len(matches) > 1:
                raise GeoError(
                    f"{self.name}: the columns {matches[0]!r} and {matches[1]!r} mean the same. "
                    "Remove or rename one."
                )
            if matches:
                return matches[0]
        return None

    def find_chosen(self, *aliases: str) -> str | None:
        """Like `find`, among the headers that the user named."""
        keys = map(column_key, aliases if self.chosen else ())
        return next((h for key in keys for h in self.chosen if key in keys_of(h)), None)

    def named(self, name: str) -> str:
        """The header that the user means. Its very spelling wins, which tells `mm` from `MM`."""
        exact = [header for header in self.headers if header == name] or [
            header for header in self.headers if _BRACKETED.sub("", header).strip() == name
        ]
        return exact[0] if len(exact) == 1 else self.require(name)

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


def table_of(name: str, records: Iterable[Mapping[str, object]], row_noun: str = "row") -> Table:
    """A table from one mapping per row, such as a layer's attributes."""
    records = list(records)
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows = [[cell_text(record.get(key)) for key in keys] for record in records]
    return Table(name, [str(key) for key in keys], rows, range(1, len(rows) + 1), "", row_noun)


def keys_of(header: str) -> tuple[str, str]:
    """The keys that a header answers to: with and without what it has in brackets."""
    return column_key(header), column_key(_BRACKETED.sub("", header))
