"""The maps of a comparison."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import networkx as nx
import numpy as np

from graphkit.writers import summary
from graphkit.writers.figures import scene
from graphkit.writers.figures.layout import LITERAL, add_legend, cable_entry, draw_map, shortened
from graphkit.writers.figures.png import notebook_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_PANEL_IN, _CAPTION_IN, _GAP_IN, _LEGEND_IN, _TITLE_IN = 4.4, 0.6, 0.2, 2.3, 0.5


class Panel(NamedTuple):
    """One method's layout. `over_best` is a share of the best valid value."""

    method: str
    layout: nx.DiGraph
    value: float | None
    violations: list[str]
    over_best: float | None


def side_by_side_figure(
    name: str,
    objective: str,
    assumptions: dict[str, Any],
    panels: list[Panel],
    figure: Figure | None = None,
) -> Figure:
    """The panels all to one scale and in the same colours."""
    figure = figure or notebook_figure(dpi=120, facecolor="white")
    unit = summary.unit_of(objective, summary.currency_of(assumptions))
    title = shortened(name, 60)
    if not panels:
        figure.text(0.5, 0.5, f"{title}: no method gave a layout", ha="center", **LITERAL)
        return figure
    layouts = [panel.layout for panel in panels]
    strokes, corners = scene.cable_strokes(layouts), scene.extent(layouts, assumptions)
    map_in = _PANEL_IN * np.ptp(corners, axis=0) / np.ptp(corners, axis=0).max()
    cell_in = np.array([max(map_in[0], 3.3) + _GAP_IN, map_in[1] + _CAPTION_IN])
    columns = math.ceil(len(panels) / math.ceil(len(panels) / 3))
    page_in = cell_in * (columns, math.ceil(len(panels) / columns))
    page_in += (_LEGEND_IN + _GAP_IN, _TITLE_IN + _GAP_IN)
    page_in[1] = max(page_in[1], 0.22 * (len(strokes) + 15))  # room for the legend
    figure.set_size_inches(*page_in)
    for place, (method, layout, value, violations, over_best) in enumerate(panels):
        row, column = divmod(place, columns)
        corner_in = (_GAP_IN + column * cell_in[0], page_in[1] - _TITLE_IN - (row + 1) * cell_in[1])
        ax = figure.add_axes((*(corner_in / page_in), *(map_in / page_in)))
        others = draw_map(ax, layout, assumptions, strokes, corners, _PANEL_IN)
        verdict = summary.validity(violations)
        if not violations:
            verdict = f"{summary.percent(over_best, 2)} over the best" if over_best else "The best"
        price = "" if value is None else f": {summary.amount(value)} {unit}"
        caption = f"{shortened(method, 18)}{shortened(price, 32)}\n{verdict}"
        colour = scene.EXCLUSION if violations else scene.INK
        ax.set_title(caption, loc="left", size=10, color=colour, **LITERAL)
    entries = [
        cable_entry(stroke, shortened(name or "Cable", 22)) for name, stroke in strokes.items()
    ]
    anchor = (1 - _LEGEND_IN / page_in[0], 1 - (_TITLE_IN + _CAPTION_IN) / page_in[1])
    add_legend(figure, entries + others, loc="upper left", bbox_to_anchor=anchor, borderaxespad=0)
    figure.text(
        _GAP_IN / page_in[0], 1 - 0.38 / page_in[1], title, size=14, weight="bold", **LITERAL
    )
    return figure
