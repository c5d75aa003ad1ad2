"""Monte Carlo draws from a rose or a sector Weibull table."""

import math
import re

import numpy as np

from geo.tables.table import Table
from graphkit.errors import InputError
from graphkit.model.scenarios import Marginal
from graphkit.readers.scenarios.directions import read_directions, repeats_of_north
from graphkit.readers.scenarios.origin import Origin
from graphkit.readers.scenarios.quantities import (
    DIRECTION_NAMES,
    SPEED_NAMES,
    WEIGHT_NAMES,
    Flow,
    read_speeds,
    read_weights,
    refuse_rows,
    speed_factor,
)
from graphkit.readers.scenarios.rose_tables import FROM_NAMES, TO_NAMES, open_rose
from graphkit.readers.scenarios.schema import FlowSpec

_SCALE_NAMES = ("scale", "weibull_a", "weibull_scale", "a", "c", "lambda")
_SHAPE_NAMES = ("shape", "weibull_k", "weibull_shape", "k")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SPEED_CLASS = re.compile(
    rf"(?:{_NUMBER}\s*(?:-|\u2013|to)\s*{_NUMBER}|([<>≤≥])=?\s*{_NUMBER}|{_NUMBER}\s*(\+)?)"
    r"\s*[(\[]?([a-z][a-z/]*)?[)\]]?\s*(?:[(\[][%-][)\]])?",
    re.IGNORECASE,
)


def sample_flow(spec: FlowSpec, flow: Flow, origin: Origin, samples: int, seed: int) -> Marginal:
    """Equally likely draws. They are stratified, so each row gets its share to within one draw."""
    table, unit = open_rose(spec, flow, origin)
    centre = _sector_centres(table, flow, origin.warnings)
    random = np.random.default_rng([seed, flow.name == "tidal"])
    pick, quantile, across = (np.arange(samples) + random.random((3, samples))) / samples
    quantile, across = random.permutation(quantile), random.permutation(across)

    if spec.weibull is not None:
        weight = read_weights(table, table.require(*WEIGHT_NAMES))
        figures = np.array([weight, *_weibull_parameters(table, flow, unit)])
    else:
        has_classes = any(map(_SPEED_CLASS.fullmatch, table.headers))
        wide = (has_classes and not table.find_chosen("weight")) or not table.find(*WEIGHT_NAMES)
        figures = np.array((_classes_in_headers if wide else _listed_classes)(table, flow, unit))
        centre = np.resize(centre, figures.shape[1])
    kept = ~repeats_of_north(table, centre, figures.T, origin.warnings)
    centre, figures = centre[kept] % 360, figures[:, kept]
    row = _choose(figures[0], pick, figures[1], centre)
    if spec.weibull is not None:
        _, scale, shape = figures
        speed = scale[row] * (-np.log1p(-quantile)) ** (1 / shape[row])
    else:
        _, slowest, fastest = figures
        speed = slowest[row] + quantile * (fastest - slowest)[row]

    width_deg = _sector_width_deg(centre) if spec.sector_deg is None else spec.sector_deg
    direction = centre[row] + (across - 0.5) * width_deg
    if spec.convention not in (None, flow.convention):
        direction += 180
    return Marginal(np.full(samples, 1 / samples), speed, direction % 360)


def _choose(weight: np.ndarray, pick: np.ndarray, *keys: np.ndarray) -> np.ndarray:
    """The entry that each pick from 0 to 1 falls in. `keys` make the table's order irrelevant."""
    order = np.lexsort(keys)
    cumulative = np.cumsum(weight[order])
    return order[np.searchsorted(cumulative / cumulative[-1], pick, side="right")]


def _sector_centres(table: Table, flow: Flow, warnings: list[str]) -> np.ndarray:
    names = (*DIRECTION_NAMES, *flow.direction_names)
    header = table.find(*names) or table.require(*names, "sector")
    centre = read_directions(table, header, warnings)
    sectors = np.unique(centre)
    if 4 <= len(sectors) <= 72 and sectors[0] <= 1 and (np.diff(sectors) == 1).all():
        raise InputError(
            f"{table.name}: column {header!r} numbers the sectors. "
            "Give a column 'direction' with each sector's centre in degrees."
        )
    return centre


def _sector_width_deg(centre: np.ndarray) -> float:
    """The least spacing. Fewer than four directions, such as flood and ebb, are taken as exact."""
    sectors = np.unique(centre)
    return float(np.diff(sectors, append=sectors[0] + 360).min()) if len(sectors) >= 4 else 0.0


def _weibull_parameters(
    table: Table, flow: Flow, unit: str | None
) -> tuple[np.ndarray, np.ndarray]:
    scale = read_speeds(table, table.require(*_SCALE_NAMES), flow, unit)
    header = table.require(*_SHAPE_NAMES)
    shape = table.numbers(header)
    implausible = (shape < 0.5) | (shape > (6 if flow.name == "wind" else 20))
    refuse_rows(
        table,
        header,
        implausible & (scale > 0),
        "is not a plausible Weibull shape, which is usually near 2. Are scale and shape swapped?",
    )
    return scale, np.where(implausible, 1, shape)


def _listed_classes(table: Table, flow: Flow, unit: str | None) -> tuple[np.ndarray, ...]:
    """A rose with a row for each direction and speed, or range of speeds."""
    weight = read_weights(table, table.require(*WEIGHT_NAMES))
    if table.find_chosen("speed") or not table.find(*FROM_NAMES):
        speed = read_speeds(table, table.require(*SPEED_NAMES, *flow.speed_names), flow, unit)
        return weight, speed, speed
    slowest = read_speeds(table, table.require(*FROM_NAMES), flow, unit)
    header = table.require(*TO_NAMES)
    fastest = read_speeds(table, header, flow, unit)
    refuse_rows(table, header, fastest < slowest, "is below the start of its range. Swap them.")
    return weight, slowest, fastest


def _classes_in_headers(table: Table, flow: Flow, unit: str | None) -> tuple[np.ndarray, ...]:
    """A rose with a row for each direction and a column for each speed class, such as `4-8`."""
    matches = {header: _SPEED_CLASS.fullmatch(header) for header in table.headers}
    classes = {header: match for header, match in matches.items() if match}
    if not classes:
        raise InputError(
            f"{table.name}: a rose needs the columns direction, speed and weight, or direction "
            f"and one column for each speed class, such as 4-8. It has {', '.join(table.headers)}."
        )
    for header in table.headers:
        if header not in classes and re.search(r"\d|^calm", header.casefold()):
            raise InputError(
                f"{table.name}: cannot read {header!r} as a speed class. "
                "Write it like 4-8, <4 or >20."
            )
    named_unit = next((match[7] for match in classes.values() if match[7]), "-")
    ranges = np.array([_speed_range(match) for match in classes.values()])
    ranges *= speed_factor(table, f"speed ({named_unit})", unit)
    # An open top class is given the width of the widest closed one.
    widths = np.diff(ranges)[:, 0]
    open_top = np.isinf(widths)
    ranges[open_top, 1] = ranges[open_top, 0] + widths[~open_top].max(initial=0)
    if ranges.max() > flow.fastest:
        raise InputError(
            f"{table.name}: speed classes up to {ranges.max():g} m/s are too fast for {flow.name} "
            "flow. If they are in another unit, set `unit`, as in unit: cm/s."
        )
    columns = [table.numbers(header, blank=0) for header in classes]
    for header, column in zip(classes, columns, strict=True):
        refuse_rows(table, header, column < 0, "is negative. A frequency is 0 or more.")
    if not np.any(columns):
        raise InputError(f"{table.name}: every frequency is 0. Fill in the rose.")
    return np.concatenate(columns), *np.repeat(ranges, len(table), axis=0).T


def _speed_range(match: re.Match[str]) -> tuple[float, float]:
    low, high, sign, limit, single, plus, _ = match.groups()
    first, last = (float(text.replace(",", ".")) for text in (low or limit or single, high or "0"))
    if low:
        return min(first, last), max(first, last)
    if sign in ("<", "≤"):
        return 0.0, first
    return first, math.inf if sign or plus else first
