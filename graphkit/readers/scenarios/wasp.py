"""WAsP's observed wind climate, the `.tab` file, as a rose."""

from pathlib import Path

import numpy as np

from geo.files import check_file, first_bytes, read_text
from geo.tables.numerals import parse_number
from geo.tables.table import Table, table_of
from graphkit.errors import InputError

_MOST_SECTORS = 360


def read_wasp(path: Path) -> Table | None:
    """A row for each sector and speed class; None if the file is not laid out as WAsP's.

    A title and the mast's place come first. Line 3 has the number of sectors, a factor on the
    speeds and the first sector's centre, and line 4 each sector's frequency. Every further line
    has a class's upper speed, and its share of each sector.
    """
    check_file(path)
    if first_bytes(path).startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return None
    lines = [(at, line) for at, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
    # The title may be blank, and may have blank lines above it.
    start = next((at for at in (2, 1) if _is_sector_line(lines, at)), None)
    if start is None:
        return None
    count, factor, offset_deg = _numbers(lines[start][1])[:3]
    sectors, body = int(count), lines[start + 1 :]
    # Without line 4 the classes hold counts, which need no scaling.
    has_shares = len(_numbers(body[0][1])) == sectors
    shares = _row(path, *body.pop(0), sectors) if has_shares else None
    classes = np.array([_row(path, *line, sectors + 1) for line in body])
    limits, weights = np.append(0, classes[:, 0] * factor), classes[:, 1:]
    for at in np.flatnonzero(np.diff(limits) < 0):
        raise InputError(f"{path}, line {body[at][0]}: the speeds must rise. Put them in order.")
    if shares is not None:
        totals = weights.sum(axis=0)
        weights = weights * shares / np.where(totals > 0, totals, 1)
    return table_of(
        str(path),
        (
            {
                "direction (deg)": (offset_deg + 360 * sector / sectors) % 360,
                "speed_from": float(limits[at]),
                "speed_to": float(limits[at + 1]),
                "weight": float(weight),
            }
            for (at, sector), weight in np.ndenumerate(weights)
        ),
        "entry",
    )


def _numbers(line: str) -> list[float]:
    """The numbers on a line, or none if it has anything else."""
    numbers = [parse_number(word.replace(",", ".")) for word in line.split()]
    return [] if None in numbers else [number or 0.0 for number in numbers]


def _is_sector_line(lines: list[tuple[int, str]], at: int) -> bool:
    if len(lines) < at + 3:
        return False
    place, about, first, second = (_numbers(line) for _, line in lines[at - 1 : at + 3])
    if len(place) != 3 or len(about) not in (3, 4) or about[0] not in range(1, _MOST_SECTORS + 1):
        return False
    # A plain table of three columns has the same number of cells on every line.
    return len(first) - about[0] in (0, 1) and not len(about) == len(first) == len(second)


def _row(path: Path, number: int, line: str, count: int) -> np.ndarray:
    values = np.array(_numbers(line))
    if len(values) != count or (values < 0).any():
        raise InputError(
            f"{path}, line {number}: a WAsP table with these sectors has {count} numbers here, "
            "none of them negative. Mend the line, or export the file again."
        )
    return values
