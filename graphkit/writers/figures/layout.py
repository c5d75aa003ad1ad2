"""The map of a layout."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from graphkit.model.plain import printable
from graphkit.model.result import ResultData, with_ties
from graphkit.writers import summary
from graphkit.writers.figures import ground, scene

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.path import Path


_MAP_IN = 7.5  # the longer side; a large farm gets more
_LEGEND_IN, _TITLE_IN, _EDGE_IN, _LEGEND_ROW_IN = 2.9, 0.95, 0.25, 0.22
_MOST_LABELLED = 130
_TIE = (0, (4, 3))
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
_TURBINE: dict[str, Any] = {"marker": "o", "mfc": "white", "mec": scene.INK, "ls": ""}
_SUBSTATION: dict[str, Any] = {"marker": "s", "mfc": "#ffd23f", "mec": scene.INK, "ls": ""}
_BOUNDARY: dict[str, Any] = {"fill": False, "ec": scene.BOUNDARY, "ls": "--", "lw": 1}
_STEEP: dict[str, Any] = {"fc": ground.STEEP + "30", "ec": ground.STEEP, "lw": 0.4, "hatch": "////"}
_CROSSING: dict[str, Any] = {"marker": "D", "ms": 5, "mfc": "white", "mec": ground.LINE, "ls": ""}
_EXCLUSION: dict[str, Any] = {"fc": scene.EXCLUSION + "40", "ec": scene.EXCLUSION, "lw": 0.7}


def plot_result(result: ResultData, ax: Axes | None = None) -> Axes:
    """The map and its legend on `ax`, or on a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        return result_figure(result, pyplot.figure()).axes[0]
    _draw_with_legend(ax, with_ties(result), scene.drawn_site(result))
    ax.set_title(shortened(result.name, 60), loc="left", **LITERAL)
    return ax


def result_figure(result: ResultData, figure: Figure | None = None) -> Figure:
    lines = f"{summary.value_line(result)}: {summary.proof_line(result)}", summary.farm_line(result)
    return layout_figure(with_ties(result), scene.drawn_site(result), result.name, lines, figure)


def layout_figure(
    layout: nx.DiGraph,
    assumptions: dict[str, Any],
    title: str,
    lines: tuple[str, ...],
    figure: Figure | None = None,
) -> Figure:
    """A page with the map, its legend and a heading.

    It is laid out by arithmetic, because matplotlib's layout engines draw everything twice.
    """
    from matplotlib.figure import Figure

    figure = figure or Figure(dpi=130, facecolor="white")
    size_m = np.ptp(scene.extent([layout], assumptions), axis=0)
    map_in = size_m / size_m.max() * _MAP_IN * np.clip(np.sqrt(len(layout) / 100), 1, 2)
    ax = figure.add_axes((0, 0, 1, 1))
    legend_rows = _draw_with_legend(ax, layout, assumptions, map_in.max())
    width_in = max(map_in[0] + _LEGEND_IN + _EDGE_IN, 8.5)
    height_in = max(map_in[1], legend_rows * _LEGEND_ROW_IN) + _TITLE_IN + _EDGE_IN
    figure.set_size_inches(width_in, height_in)
    left, bottom = _EDGE_IN / width_in, 1 - (_TITLE_IN + map_in[1]) / height_in
    ax.set_position((left, bottom, map_in[0] / width_in, map_in[1] / height_in))
    figure.text(left, 1 - 0.36 / height_in, shortened(title, 60), size=14, weight="bold", **LITERAL)
    for row, line in enumerate(lines):
        y = 1 - (0.6 + 0.2 * row) / height_in
        figure.text(left, y, shortened(line, 115), size=9.5, color=scene.INK, **LITERAL)
    return figure


def draw_map(
    ax: Axes,
    layout: nx.DiGraph,
    assumptions: dict[str, Any],
    strokes: dict[str | None, scene.Stroke],
    corners: np.ndarray,
    side_in: float,
) -> list[Artist]:
    """Draw on `ax`, about `side_in` inches across. Returns legend entries for all but cables."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    site_entries = _draw_ground(ax, layout, assumptions) + _draw_site(ax, assumptions)
    # Symbols shrink with the room that each node has on the page.
    scale = float(np.clip(side_in / np.sqrt(len(layout)) / 0.9, 0.65, 1.15))
    cables = [cable for *_, cable in layout.edges(data=True)]
    drawn = [strokes[cable.get("type")] for cable in cables]
    lines = LineCollection(
        [cable["route"] for cable in cables],
        colors=[stroke.colour for stroke in drawn],
        linewidths=[1.35 * scale * stroke.weight for stroke in drawn],
        linestyles=[_dashes(cable) for cable in cables] or "-",
        zorder=3,
    )
    ax.add_collection(lines, autolim=False)
    turbines, substations = (scene.positions(layout, kind) for kind in ("turbine", "substation"))
    ax.plot(*zip(*turbines.values(), strict=True), ms=5.5 * scale, mew=scale, zorder=4, **_TURBINE)
    ax.plot(*zip(*substations.values(), strict=True), ms=9.5 * scale, zorder=5, **_SUBSTATION)
    point_m = np.ptp(corners, axis=0).max() / (72 * side_in)
    sides = scene.label_sides(layout, corners, {"turbine": 4 * point_m, "substation": 5 * point_m})
    if side_in >= _MAP_IN and len(turbines) <= _MOST_LABELLED:
        _label(ax, turbines, sides, 4.5 * scale, size=6 * max(scale, 0.9), color="#44515e")
    backing = {"fc": "#ffffffcc", "ec": "none", "pad": 0.8}
    _label(
        ax, substations, sides, 10 * scale, size=7.5, weight="bold", color=scene.INK, bbox=backing
    )
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal", xticks=[], yticks=[])
    ax.spines[:].set_color("#c5ced6")
    _draw_scale_bar(ax, corners)
    entries: list[Artist] = [
        Line2D([], [], ms=5.5, label="Turbine", **_TURBINE),
        Line2D([], [], ms=8, label="Substation", **_SUBSTATION),
    ]
    if any(cable.get("existing") for cable in cables):
        entries.insert(0, Line2D([], [], color=scene.BOUNDARY, dashes=(2, 1), label="Existing"))
    if any(cable.get("tie") for cable in cables):
        entries.insert(0, Line2D([], [], color=scene.BOUNDARY, ls=_TIE, label="Tie, normally open"))
    return entries + site_entries


def _dashes(cable: dict[str, Any]) -> Any:
    return _TIE if cable.get("tie") else (0, (2, 1)) if cable.get("existing") else "-"


def cable_entry(stroke: scene.Stroke, label: str) -> Artist:
    from matplotlib.lines import Line2D

    return Line2D([], [], color=stroke.colour, lw=1.5 * stroke.weight, label=label)


def add_legend(owner: Axes | Figure, entries: list[Artist], **placing: Any) -> None:
    # Labels go in afterwards: matplotlib hides one that starts with `_`, and typesets `$`.
    legend = owner.legend(entries, ["-"] * len(entries), frameon=False, fontsize=9, **placing)
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set(text=entry.get_label(), **LITERAL)


def shortened(text: object, most: int) -> str:
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def _draw_with_legend(
    ax: Axes, layout: nx.DiGraph, assumptions: dict[str, Any], side_in: float = 5
) -> int:
    strokes, entries = scene.cable_strokes([layout]), []
    cables = [cable for *_, cable in layout.edges(data=True)]
    for name, stroke in strokes.items():
        length_km = sum(c.get("length_km", 0) for c in cables if c.get("type") == name)
        label = "Cable" if name is None else f"{shortened(name, 22)}: {length_km:,.1f} km"
        entries.append(cable_entry(stroke, label))
    corners = scene.extent([layout], assumptions)
    entries += draw_map(ax, layout, assumptions, strokes, corners, side_in)
    add_legend(ax, entries, loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0)
    return len(entries)


def _draw_ground(ax: Axes, layout: nx.DiGraph, assumptions: dict[str, Any]) -> list[Artist]:
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch, PathPatch

    areas: list[tuple[str, dict[str, Any], Any]] = [
        (label, {"fc": colour, "lw": 0, "alpha": 0.85}, rings)
        for label, colour, rings in ground.zone_patches(assumptions)
    ]
    areas.append(("Too steep", _STEEP, scene.rings_of(assumptions, "steep_ground")))
    entries: list[Artist] = []
    for label, style, rings in (area for area in areas if area[2]):
        ax.add_artist(PathPatch(_outline(rings), zorder=1.5, **style))
        entries.append(Patch(label=label, **style))
    for label, lines, colour, width, dashes in (
        ("Other owner's line", ground.other_lines(assumptions), ground.LINE, 1.3, "-."),
        ("Export cable", assumptions.get("export_routes"), scene.INK, 2.2, ":"),
        ("Mooring line", assumptions.get("mooring_lines"), ground.MOORING, 0.8, "-"),
    ):
        if lines:
            style = {"color": colour, "lw": width, "ls": dashes}
            ax.add_collection(LineCollection(lines, zorder=2.5, **style), autolim=False)
            entries.append(Line2D([], [], label=label, **style))
    if points := ground.crossing_points(layout):
        ax.plot(*zip(*points, strict=True), zorder=4, **_CROSSING)
        entries.append(Line2D([], [], label="Crossing", **_CROSSING))
    return entries


def _draw_site(ax: Axes, assumptions: dict[str, Any]) -> list[Artist]:
    from matplotlib.patches import Patch, PathPatch

    entries: list[Artist] = []
    for key, style, label in (
        ("boundary", _BOUNDARY, "Boundary"),
        ("exclusions", _EXCLUSION, "Exclusion zone"),
    ):
        if rings := scene.rings_of(assumptions, key):
            ax.add_artist(PathPatch(_outline(rings), zorder=2, **style))
            entries.append(Patch(label=label, **style))
    bands = scene.depth_bands(assumptions)
    ax.set_facecolor(scene.NO_DEPTH if bands else scene.SEA)
    for band in bands:
        if band.rings:
            ax.add_artist(PathPatch(_outline(band.rings), color=band.colour, lw=0.3, zorder=1))
            label = f"Depth {band.from_m:g} to {band.to_m:g} m"
            entries.append(Patch(fc=band.colour, ec="#c5ced6", lw=0.5, label=label))
    if bands and any(None in row for row in assumptions["depth_grid"]["depth_m"]):
        entries.append(Patch(fc=scene.NO_DEPTH, ec="#c5ced6", lw=0.5, label="Land or no depth"))
    return entries


def _outline(rings: list[np.ndarray]) -> Path:
    from matplotlib.path import Path

    return Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))


def _label(
    ax: Axes,
    nodes: dict[Any, tuple[float, float]],
    sides: dict[Any, tuple[int, int]],
    offset_pt: float,
    **font: Any,
) -> None:
    from matplotlib.transforms import offset_copy

    figure: Any = ax.figure.figure
    placing: dict[tuple[int, int], dict[str, Any]] = {
        (east, north): {
            "transform": offset_copy(ax.transData, figure, east * away, north * away, "points"),
            "ha": ("right", "center", "left")[east + 1],
            "va": ("top", "center", "bottom")[north + 1],
        }
        for east, north in set(sides.values())
        for away in [offset_pt / np.hypot(east, north)]
    }
    for node, (x, y) in nodes.items():
        ax.text(x, y, shortened(node, 16), zorder=6, **placing[sides[node]], **font, **LITERAL)


def _draw_scale_bar(ax: Axes, corners: np.ndarray) -> None:
    size_m = np.ptp(corners, axis=0)
    length_m = scene.round_step(size_m[0] / 4)
    x, y = corners[0] + 0.018 * size_m.max()
    ax.plot([x, x + length_m], [y, y], color=scene.INK, lw=2.5, solid_capstyle="butt", zorder=7)
    label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    ax.text(x + length_m + 0.01 * size_m.max(), y, label, va="center", size=8.5, color=scene.INK)
