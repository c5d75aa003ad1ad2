"""CSV that a spreadsheet opens without running any of it."""

import codecs
import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

from graphkit.model.plain import plain, utf8

# A spreadsheet that expects semicolons or tabs starts a new cell there, even inside quotes.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@])")
_SIGNED_NUMBER = re.compile(r"[+-]\d+(\.\d+)?")


def csv_bytes(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """Rows as CSV. Text is quoted and numbers are not, which tells `007` from 7."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    text = io.StringIO()
    csv.writer(text).writerow(map(_cell, columns))
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    # Without the mark, Excel reads UTF-8 in the local code page.
    mark = b"" if text.getvalue().isascii() else codecs.BOM_UTF8
    return mark + utf8(text.getvalue())


def _cell(value: Any) -> Any:
    value = plain(value)
    if isinstance(value, float):
        return float(f"{value:.12g}")
    if value is None or isinstance(value, int) or _SIGNED_NUMBER.fullmatch(str(value)):
        return value
    return _FORMULA_START.sub(r"\1'", str(value))
