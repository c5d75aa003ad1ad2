"""The geometry of the report's charts. The template turns it into SVG."""

import math
from collections import Counter
from typing import Any

import numpy as np

from graphkit.writers.figures.scene import Stroke, round_step
from graphkit.writers.summary import amount
from graphkit.writers.tables import Row

# The plotting area within a chart of 440 x 250 units.
LEFT, RIGHT, TOP, BOTTOM = 46, 425, 12, 208
_SECTORS, _ROSE_RADIUS = 16, 100
_SPEED_COLOURS = ("#bcd9ec", "#7fb3d9", "#3f85bd", "#1d5a94", "#0d2f57")


def loading_histogram(cables: list[Row], strokes: dict[str | None, Stroke]) -> dict[str, Any]:
    """How many cables of each type fall in each tenth of their rating."""
    rated = [cable for cable in cables if cable["loading"]]
    if not rated:
        return {}
    counts = Counter((min(math.ceil(c["loading"] * 10 - 1e-9), 10) - 1, c["type"]) for c in rated)
    tallest = max(sum(counts[tenth, name] for name in strokes) for tenth in range(10))
    ticks = ticks_over(0, tallest, least_step=1)
    width, bars = (RIGHT - LEFT) / 10, []
    for tenth in range(10):
        below = 0
        for name, stroke in strokes.items():
            if count := counts[tenth, name]:
                top, base = y_of(below + count, ticks), y_of(below, ticks)
                box = round(LEFT + tenth * width + 2, 1), top, width - 4, round(base - top, 1)
                bars.append((box, stroke.colour, f"{name}: {count}"))
                below += count
    return {
        "bars": bars,
        "x_ticks": [(LEFT + tenth * width, f"{tenth * 10}%") for tenth in range(0, 11, 2)],
        "y_ticks": [(y_of(tick, ticks), f"{tick:g}") for tick in ticks],
        "mean": sum(cable["loading"] for cable in rated) / len(rated),
        "highest": max(rated, key=lambda cable: cable["loading"]),
    }


def progress_chart(progress: list[dict[str, Any]]) -> dict[str, Any]:
    """The best value and the bound against time, as percentages off the final value."""
    values = [row["value"] for row in progress if row.get("value") is not None]
    if len(progress) < 2 or not values or not values[-1]:
        return {}
    series = {
        key: [
            (row["time_s"], 100 * (row[key] - values[-1]) / abs(values[-1]))
            for row in progress
            if row.get(key) is not None
        ]
        for key in ("value", "bound")
    }
    # A first guess that is far off would flatten the part worth seeing, so it runs off the chart.
    offsets = [0.0, *(offset for points in series.values() for _, offset in points)]
    if not any(offsets) and not series["bound"]:
        return {}
    reach = max(10, 1.5 * max(abs(points[-1][1]) for points in series.values() if points))
    ticks = ticks_over(max(min(offsets), -reach), min(max(offsets), reach), least_step=0.01)
    end_s = max(row["time_s"] for row in progress)
    times = ticks_over(0, end_s, least_step=0.001)

    def x(time_s: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * time_s / times[-1], 1)

    def steps(points: list[tuple[float, float]]) -> str:
        (start_s, first), *rest = points
        later = "".join(f"H{x(time_s)}V{y_of(offset, ticks)}" for time_s, offset in rest)
        return f"M{x(start_s)},{y_of(first, ticks)}{later}H{x(end_s)}"

    return {
        "lines": {key: steps(points) for key, points in series.items() if points},
        "x_ticks": [(x(tick), f"{tick:g}") for tick in times],
        "y_ticks": [(y_of(tick, ticks), f"{tick:+g}%" if tick else "0") for tick in ticks],
        "first": amount(values[0]),
    }


def roses(assumptions: dict[str, Any]) -> list[dict[str, Any]]:
    """A rose of the scenarios for each flow that a turbine uses."""
    scenarios = assumptions.get("scenarios")
    if not scenarios or scenarios["rated"]:
        return []
    carried = [assumptions["generators"] or {}, *assumptions["turbine_models"].values()]
    return [
        _rose(scenarios["weight"], scenarios[f"{flow}_speed"], scenarios[f"{flow}_direction"])
        | {"title": title}
        for flow, title in (("wind", "Wind, coming from"), ("tidal", "Current, going to"))
        if any(flow in generators for generators in carried)
    ]


def _rose(weight: list[float], speed: list[float], direction: list[float]) -> dict[str, Any]:
    step = round_step(max(*speed, 0.1) / len(_SPEED_COLOURS), up=True)
    band = np.clip(np.ceil(np.array(speed) / step) - 1, 0, len(_SPEED_COLOURS) - 1).astype(int)
    sector = np.floor(np.array(direction) * _SECTORS / 360 + 0.5).astype(int) % _SECTORS
    share = np.zeros((_SECTORS, band.max() + 1))
    np.add.at(share, (sector, band), 100 * np.array(weight) / sum(weight))
    rings = ticks_over(0, share.sum(axis=1).max(), least_step=1, count=4)[1:]
    outer = share.cumsum(axis=1) * _ROSE_RADIUS / rings[-1]
    return {
        # The fastest band is the longest wedge, so it is drawn first and the slower ones over it.
        "wedges": [
            (_wedge(at, outer[at, level]), _SPEED_COLOURS[level])
            for at, level in np.argwhere(share)[::-1]
        ],
        "rings": [(_ROSE_RADIUS * ring / rings[-1], f"{ring:g}%") for ring in rings],
        "bands": [
            (_SPEED_COLOURS[level], f"{level * step:g} to {(level + 1) * step:g} m/s")
            for level in range(share.shape[1])
        ],
    }


def _wedge(sector: int, radius: float) -> str:
    start, end = (
        f"{radius * math.sin(angle):.1f},{-radius * math.cos(angle):.1f}"
        for angle in math.tau * (sector + np.array([-0.45, 0.45])) / _SECTORS
    )
    return f"M0,0L{start}A{radius:.1f},{radius:.1f} 0 0 1 {end}Z"


def ticks_over(low: float, high: float, least_step: float, count: int = 6) -> list[float]:
    step = round_step(max((high - low) / count, least_step), up=True)
    first = math.floor(low / step)
    return [tick * step for tick in range(first, max(math.ceil(high / step), first + 1) + 1)]


def y_of(value: float, ticks: list[float]) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * (value - ticks[0]) / (ticks[-1] - ticks[0]), 1)
