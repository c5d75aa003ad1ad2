"""ORBIT's layout table, which gives each node its substation, its string and its place on it."""

from collections import defaultdict
from collections.abc import Iterator

from geo.errors import GeoError
from geo.tables.renaming import renamed
from geo.tables.table import Table

ORBIT_COLUMNS = ("id", "substation_id", "string", "order")


def is_orbit(table: Table) -> bool:
    """True if the table has ORBIT's columns, and a substation as ORBIT marks one."""
    return all(map(table.find, ORBIT_COLUMNS[::-1])) and "substation" in orbit_kinds(table)


def orbit_kinds(table: Table) -> list[str]:
    """A substation is a row that names itself as its substation."""
    ids, homes = (table.texts(table.require(name)) for name in ORBIT_COLUMNS[:2])
    return ["substation" if a == b else "turbine" for a, b in zip(ids, homes, strict=True)]


def in_kilometres(table: Table) -> Table:
    """ORBIT keeps the headers longitude and latitude for a plan in km."""
    return renamed(table, {"x (km)": "longitude", "y (km)": "latitude"})


def orbit_cables(table: Table) -> Iterator[tuple[int, int]]:
    """The row of each turbine, and that of the next node towards its substation."""
    ids, homes, strings = (table.texts(table.require(name)) for name in ORBIT_COLUMNS[:3])
    orders = table.numbers(table.require("order"), float("nan"))
    kinds = orbit_kinds(table)
    substations = {ids[row]: row for row, kind in enumerate(kinds) if kind == "substation"}
    rows_on: dict[tuple[str, str], dict[float, int]] = defaultdict(dict)
    for row in (row for row, kind in enumerate(kinds) if kind == "turbine"):
        on_string = rows_on[homes[row], strings[row].removesuffix(".0")]
        if homes[row] not in substations:
            raise GeoError(f"{table.place(row)}: {homes[row]!r} has no row of its own. Add one.")
        if not strings[row] or not orders[row] >= 0 or orders[row] in on_string:
            raise GeoError(
                f"{table.place(row)}: {ids[row]} has no place of its own on a string. "
                "Give it a string, and an order that no other turbine on that string has."
            )
        on_string[orders[row]] = row
    for (home, _), on_string in rows_on.items():
        rows = [on_string[order] for order in sorted(on_string)]
        yield from zip(rows, [substations[home], *rows], strict=False)
