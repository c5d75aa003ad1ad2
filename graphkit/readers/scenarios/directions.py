"""Directions in a table's column, in degrees, radians or compass points."""

from dataclasses import replace

import numpy as np

from geo.tables.table import Table
from graphkit.readers.scenarios.quantities import FILL_VALUES, refuse_rows

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
COMPASS_DEG = {point: 22.5 * index for index, point in enumerate(_POINTS.split())}

_DEGREES_IN = {"rad": 180 / np.pi, "gon": 0.9, "deg": 1.0, "°": 1.0}
_FULL_TURN_RAD = 6.3
_NORTH_DEG = 0.2


def read_directions(
    table: Table, header: str, warnings: list[str], *, gaps: bool = False
) -> np.ndarray:
    """The column in degrees from 0 to 360. A full turn stays 360, so that it can be told from 0."""
    points = [COMPASS_DEG.get(text.upper()) for text in table.texts(header)]
    if any(point is not None for point in points):
        at = table.headers.index(header)
        rows = [
            row if point is None else [*row[:at], f"{point:g}", *row[at + 1 :]]
            for row, point in zip(table.rows, points, strict=True)
        ]
        table = replace(table, rows=rows, decimal=".")
    written = table.numbers(header, np.nan if gaps else None)
    is_fill = np.isin(written, FILL_VALUES) & gaps
    factor = _DEGREES_IN.get(table.unit(header)[:3]) or _unstated_factor(
        written[np.isfinite(written) & ~is_fill], f"{table.name}, column {header!r}", warnings
    )
    degrees = written * factor
    # 2π is often rounded up to 6.3.
    outside = (degrees < -360) | (degrees > 360.01 + (factor > 1))
    missing = outside & is_fill
    refuse_rows(table, header, outside & ~missing, "is not a direction. Give degrees, 0 to 360.")
    is_full_turn = degrees > 360 - (_NORTH_DEG if factor > 1 else 1e-9)
    return np.where(missing, np.nan, np.where(is_full_turn, 360, degrees % 360))


def goes_round(degrees: np.ndarray) -> bool:
    """True for four or more directions that are evenly spaced round the whole compass."""
    sectors = np.unique(np.where(degrees > 358, 0, degrees) % 360)
    if len(sectors) < 4:
        return False
    steps = np.diff(sectors, append=sectors[0] + 360)
    return bool(np.ptp(steps) < 0.25 * steps.mean())


def _unstated_factor(written: np.ndarray, place: str, warnings: list[str]) -> float:
    """Degrees, unless the numbers all fit in one turn of radians and are spread like them."""
    values = np.unique(written)
    if len(values) < 2 or np.abs(values).max() > _FULL_TURN_RAD or not (values % 1).any():
        return 1.0
    # A fine sweep of degrees is evenly spaced too, but does not close the circle.
    is_precise = (values.round(1) != values).mean() > 0.5
    is_measured = len(values) >= (8 if is_precise else 20) and np.ptp(np.diff(values)) > 0.02
    is_radians = is_measured or goes_round(np.degrees(values))
    warnings.append(
        f"{place}: every direction is within 2π, so they look like radians, "
        f"{'and were read as such' if is_radians else 'but were read as degrees'}. "
        "Name the unit in the header, as in 'direction (rad)' or 'direction (deg)'."
    )
    return _DEGREES_IN["rad"] if is_radians else 1.0


def repeats_of_north(
    table: Table, degrees: np.ndarray, figures: np.ndarray, warnings: list[str]
) -> np.ndarray:
    """The rows at 360° if they only close the circle, by repeating the `figures` of those at 0°."""
    first, last = (sorted(figures[degrees == north].tolist()) for north in (0, 360))
    is_repeat = bool(first) and first == last
    if first and last:
        warnings.append(
            f"{table.name}: north is given as both 0° and 360°, "
            + ("alike, and was counted once." if is_repeat else "and the two were added up.")
            + " Keep one of them."
        )
    return (degrees == 360) & is_repeat
