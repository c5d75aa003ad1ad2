"""The option `columns`: our names for a file's columns."""

import re
from collections.abc import Mapping
from dataclasses import replace

from geo.tables.table import Table, column_key, keys_of
from geo.units import mentioned_unit_m

_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")
_HEMISPHERE = re.compile(r"(?:lon|lat|lng).*[\W_](w|west|s|south)", re.IGNORECASE)
_LENGTH = re.compile(r"[xyz]|east|north|depth|water|elev|buffer", re.IGNORECASE)


def renamed(table: Table, columns: Mapping[str, str | None]) -> Table:
    """The table with each column under our name for it. None hides the one that has our name."""
    taken = {column_key(_BRACKETED.sub("", ours)) for ours in columns}
    headers = ["" if taken & set(keys_of(header)) else header for header in table.headers]
    chosen = {
        table.headers.index(header := table.named(theirs)): _with_unit(ours, header)
        for ours, theirs in columns.items()
        if theirs
    }
    headers = [chosen.get(position, header) for position, header in enumerate(headers)]
    return replace(table, headers=headers, chosen=tuple(chosen.values()))


def _with_unit(ours: str, header: str) -> str:
    """What the file says about the unit is kept, unless our name gives one in brackets."""
    if _BRACKETED.search(ours):
        return ours
    if hints := _BRACKETED.findall(header):
        return " ".join([ours, *hints])
    if hemisphere := _HEMISPHERE.fullmatch(header):
        return f"{ours} ({hemisphere[1]})"
    ending = re.findall(r"[\W_]([^\W_]+)$", header)
    says_unit = ending and mentioned_unit_m(ending[0]) and _LENGTH.match(ours)
    return f"{ours} ({ending[0]})" if says_unit else ours
