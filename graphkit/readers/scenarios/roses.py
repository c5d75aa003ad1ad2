"""Monte Carlo draws from a rose or a sector Weibull table."""

import math
import re

import numpy as np

from geo.tables.table import Table
from graphkit.errors import InputError
from graphkit.model.scenarios import Marginal
from graphkit.readers.scenarios.quantities import (
    DIRECTION_NAMES,
    SPEED_NAMES,
    WEIGHT_NAMES,
    Flow,
    Resolve,
    open_table,
    read_directions,
    read_speeds,
    read_weights,
    refuse_rows,
    speed_factor,
)
from graphkit.readers.scenarios.schema import FlowSpec

_SCALE_NAMES = ("scale", "weibull_a", "weibull_scale", "a", "c", "lambda")
_SHAPE_NAMES = ("shape", "weibull_k", "weibull_shape", "k")
_FROM_NAMES = ("speed_from", "speed_min", "min_speed")
_TO_NAMES = ("speed_to", "speed_max", "max_speed")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_SPEED_CLASS = re.compile(
    rf"(?:{_NUMBER}\s*(?:-|\u2013|to)\s*{_NUMBER}|([<>≤≥])=?\s*{_NUMBER}|{_NUMBER}\s*(\+)?)"
    r"\s*[(\[]?([a-z][a-z/]*)?[)\]]?\s*(?:[(\[][%-][)\]])?",
    re.IGNORECASE,
)


def sample_flow(spec: FlowSpec, flow: Flow, resolve: Resolve, samples: int, seed: int) -> Marginal:
    """Equally likely draws. They are stratified, so each row gets its share to within one draw."""
    kind = "weibull" if spec.weibull is not None else "rose"
    expect = (*DIRECTION_NAMES, *flow.direction_names, *WEIGHT_NAMES, "sector")
    table = open_table(getattr(spec, kind), f"scenarios.{flow.name}.{kind}", resolve, expect)
    centre = _sector_centres(table, flow)
    random = np.random.default_rng([seed, flow.name == "tidal"])
    pick, quantile, across = (np.arange(samples) + random.random((3, samples))) / samples
    quantile, across = random.permutation(quantile), random.permutation(across)

    if kind == "weibull":
        scale, shape = _weibull_parameters(table, flow, spec.unit)
        row = _choose(read_weights(table, table.require(*WEIGHT_NAMES)), pick, scale, centre)
        speed = scale[row] * (-np.log1p(-quantile)) ** (1 / shape[row])
    else:
        wide = any(map(_SPEED_CLASS.fullmatch, table.headers)) or not table.find(*WEIGHT_NAMES)
        read_classes = _classes_in_headers if wide else _listed_classes
        weight, slowest, fastest = read_classes(table, flow, spec.unit)
        centre = np.resize(centre, len(weight))
        row = _choose(weight, pick, slowest, centre)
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


def _sector_centres(table: Table, flow: Flow) -> np.ndarray:
    names = (*DIRECTION_NAMES, *flow.direction_names)
    header = table.find(*names) or table.require(*names, "sector")
    centre = read_directions(table, header)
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
    if not table.find(*_FROM_NAMES):
        speed = read_speeds(table, table.require(*SPEED_NAMES, *flow.speed_names), flow, unit)
        return weight, speed, speed
    slowest = read_speeds(table, table.require(*_FROM_NAMES), flow, unit)
    header = table.require(*_TO_NAMES)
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
