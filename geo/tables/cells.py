"""A text file or a worksheet as numbered rows of cells."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from datetime import date, time
from itertools import islice
from pathlib import Path

from geo.errors import GeoError
from geo.files import MAX_FILE_MB, normalised, open_archive

MAX_ROWS = 2_000_000
MAX_SHEET_CELLS = 20_000_000

Rows = list[tuple[int, list[str]]]


class Typed(str):
    """The text of a cell that was stored as a number, so that its point is a decimal point."""


def cell_text(value: object) -> str:
    """A value from a workbook, a layer or a script, as the text of a cell."""
    if isinstance(value, str):
        return normalised(value).strip()
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, float):
        return Typed(int(value) if value.is_integer() else float(value))
    return Typed(value)


def text_rows(text: str, name: str) -> tuple[Rows, str]:
    """The rows of delimited text that hold anything, and the delimiter."""
    if text.count("\n") > MAX_ROWS:
        raise GeoError(f"{name}: a table may have {MAX_ROWS:,} rows at most. Thin it out.")
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_MB * 10**6))
    declared = re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter_of(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    for cells in reader:
        if cells and cells[-1].endswith("\n") and text.count('"') % 2:
            raise GeoError(f"{name}, row {line}: a quotation mark is never closed. Close it.")
        cells = [cell.strip() for cell in cells]
        if any(cells):
            rows.append((line, cells))
        line = reader.line_num + 1
    return rows, delimiter


def _delimiter_of(text: str) -> str:
    """The one that splits most rows evenly. Commas lose ties: they may be decimal marks."""

    def even_rows(delimiter: str) -> int:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(cells) for cells in islice(reader, 200) if len(cells) > 1)
        return max(widths.values(), default=0)

    lines = [line for line in text.split("\n", 300)[:300] if line.strip()]
    sample = "\n".join([line for line in lines if not line.startswith("#")] or lines)
    best = max("\t;|,", key=even_rows)
    if even_rows(best) < 2 and even_rows(" ") >= 2:
        return " "
    return best if even_rows(best) else ","


def sheet_rows(
    path: Path, sheet: str | None, usual: str, is_header: Callable[[list[str]], bool]
) -> tuple[Rows, str, tuple[str, ...]]:
    """The rows of a worksheet that hold anything, its name, and other sheets that would fit.

    Without `sheet` it is the only one with a fitting header, or else the one called `usual`.
    """
    import openpyxl

    open_archive(path).close()
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            for page in book.worksheets:
                page.reset_dimensions()  # some writers state them wrongly
            used = {
                page.title: page
                for page in book.worksheets
                if (sheet or page.sheet_state == "visible")
                and any(any(row) for row in islice(page.values, 1000))
            }
            fitting = [
                title
                for title, page in used.items()
                if not sheet
                and any(is_header([*map(cell_text, row)]) for row in islice(page.values, 100))
            ]
            title = pick_part(fitting or list(used), sheet, usual, str(path), "sheet")
            rows, count = [], 0
            for number, values in enumerate(used[title].values, 1):
                count += len(values) + 1
                if count > MAX_SHEET_CELLS:
                    raise GeoError(f"{path}: a sheet may span {MAX_SHEET_CELLS:,} cells at most.")
                cells = [cell_text(value) for value in values]
                if any(cells):
                    rows.append((number, cells))
    except GeoError:
        raise
    except Exception as error:  # openpyxl lets every kind of parsing error through
        raise GeoError(
            f"{path}: this cannot be read as a workbook ({error}). Save it as xlsx or CSV."
        ) from None
    return rows, title, tuple(other for other in fitting if other != title)


def part_key(name: str) -> str:
    """The name of a sheet or layer without its case and its plural."""
    return name.strip().casefold().removesuffix("s")


def pick_part(names: list[str], asked: str | None, usual: str, file: str, noun: str) -> str:
    """The sheet or layer `asked` for, else the only one, else the one named after `usual`."""
    if not names:
        raise GeoError(f"{file}: the file holds no data. Fill it in, or name another.")
    if asked is None and len(names) == 1:
        return names[0]
    if asked in names:
        return asked
    matches = [name for name in names if part_key(name) == part_key(asked or usual)]
    if len(matches) == 1:
        return matches[0]
    problem = f"it has several {noun}s" if asked is None else f"it has no {noun} {asked!r}"
    raise GeoError(
        f"{file}: {problem}. Choose among {', '.join(names)}, "
        f"as in {{file: {Path(file).name}, {noun}: {names[0]}}}."
    )
