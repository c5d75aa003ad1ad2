"""Wind and tidal roses."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from graphkit.errors import InputError
from graphkit.model.scenarios import Marginal, Scenarios
from graphkit.writers.figures.png import notebook_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def plot_roses(scenarios: Scenarios) -> Figure:
    """A rose for each flow present: of the full input where there is one, else of the scenarios."""
    if not isinstance(scenarios, Scenarios | None):
        raise InputError("plot_roses draws scenarios. Give it study.scenarios.")
    if scenarios is None or not has_roses(scenarios):
        raise InputError("There is no wind or current to draw. Give scenarios with speeds.")
    flows = (
        ("Wind, blowing from", "YlGnBu", scenarios.wind, scenarios.full_wind),
        ("Tidal current, flowing to", "YlOrRd", scenarios.tidal, scenarios.full_tidal),
    )
    present = [flow for flow in flows if flow[2].speed.any() or flow[3] is not None]
    figure = notebook_figure(figsize=(4.8 * len(present), 5.4), layout="constrained")
    panels = figure.subfigures(1, len(present), squeeze=False)[0]
    for panel, (title, colours, listed, full) in zip(panels, present, strict=True):
        count = f"{len(listed):,} scenario{'s' * (len(listed) > 1)}"
        panel.suptitle(f"{title} ({count if full is None else 'full input'})", fontsize=11)
        _draw_rose(panel, listed if full is None else full, colours)
    return figure


def has_roses(scenarios: Scenarios) -> bool:
    """False for rated output and for PV alone."""
    return bool(scenarios.wind_speed.any() or scenarios.tidal_speed.any())


def _draw_rose(panel: SubFigure, states: Marginal, colours: str) -> None:
    from matplotlib import colormaps
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    sectors = _sector_count(states)
    width_deg = 360 / sectors
    edges = _speed_edges(states)
    sector = ((states.direction + width_deg / 2) % 360 // width_deg).astype(int)
    shares = np.zeros((len(edges), sectors))
    np.add.at(shares, (np.digitize(states.speed, edges) - 1, sector), states.weight)

    axes = panel.add_subplot(projection="polar", theta_offset=np.pi / 2, theta_direction=-1)
    angles = np.radians(width_deg * np.arange(sectors))
    labels = [f"{low:g}\u2013{high:g}" for low, high in pairwise(edges)] + [f"{edges[-1]:g}+"]
    shades = colormaps[colours](np.linspace(0.2, 0.95, len(edges)))
    floors = shares.cumsum(axis=0) - shares
    for share, floor, label, shade in zip(shares, floors, labels, shades, strict=True):
        axes.bar(angles, share, 0.9 * np.radians(width_deg), floor, color=shade, label=label)
    axes.set_xticks(np.radians(np.arange(0, 360, 45)), _COMPASS)
    axes.set_ylim(0, 1.05 * shares.sum(axis=0).max())
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="lower"))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    # The scale goes where the petals are shortest, so that it hides none.
    crowding = np.exp(4 * np.cos(angles[:, None] - angles)) @ shares.sum(axis=0)
    axes.set(rlabel_position=np.degrees(angles[crowding.argmin()]), axisbelow=True)
    axes.tick_params(axis="y", labelsize=8, labelcolor="0.35")
    axes.grid(color="0.85")
    axes.spines["polar"].set_color("0.7")
    panel.legend(loc="outside lower center", ncols=3, title="Speed (m/s)", frameon=False)


def _sector_count(states: Marginal) -> int:
    """Twelve, or more for a flow that keeps to a few directions, as a tide does."""
    by_sector = np.bincount(((states.direction + 15) % 360 // 30).astype(int), states.weight)
    return 36 if by_sector.max() > 0.25 and len(states) > 100 else 12


def _speed_edges(states: Marginal) -> np.ndarray:
    """Round lower edges of about six classes; the last is open, to take the rare extremes."""
    from matplotlib.ticker import MaxNLocator

    order = np.argsort(states.speed)
    fast = np.interp(0.99, states.weight[order].cumsum(), states.speed[order]) or 1
    edges = np.asarray(MaxNLocator(6, steps=[1, 2, 4, 5, 10]).tick_values(0, fast))
    return edges[(edges >= 0) & (edges < fast)]
