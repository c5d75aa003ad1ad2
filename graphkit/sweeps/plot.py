"""The picture of a sweep: curves over a numeric key of the grid, or else a mark for each case."""

from __future__ import annotations

from collections import defaultdict
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from graphkit.model.plain import printable
from graphkit.sweeps.cases import Sweep, shown
from graphkit.sweeps.table import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_CURVES, _MOST_NAMED = 10, 60


def sweep_figure(sweep: Sweep, table: list[Row], quantity: str = "Value") -> Figure:
    """`quantity` names the values, with their unit."""
    import matplotlib
    from matplotlib.figure import Figure

    bars = "\nBars reach to the bound" * any(row["bound"] is not None for row in table)
    with matplotlib.rc_context({"text.parse_math": False, "text.usetex": False}):
        figure = Figure(figsize=(9, 5), dpi=130, layout="constrained")
        ax = figure.add_subplot()
        numeric = [key for key, values in sweep.axes.items() if _is_numeric(values)]
        along = max(numeric, key=lambda key: len(sweep.axes[key]), default=None)
        if along and len(table) <= _MOST_CURVES * len(sweep.axes[along]):
            _draw_curves(ax, sweep, table, along)
            ax.set_ylabel(_label(quantity) + bars)
        elif len(table) <= _MOST_NAMED:
            figure.set_figheight(1.6 + 0.3 * len(table))
            _draw_named(ax, table)
            ax.set_xlabel(_label(quantity) + bars)
        else:
            ax.plot(np.arange(len(table)) + 1, _column(table, "value"), ".")
            ax.set(xlabel="row of the table", ylabel=_label(quantity))
            _in_thousands(ax.yaxis)
        missing = sum(row["value"] is None for row in table)
        note = f"  ({missing} of {len(table)} cases have no layout)" if missing else ""
        figure.suptitle(_label(sweep.name, 60) + note, x=0.01, ha="left")
        ax.grid(alpha=0.3)
        ax.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_curves(ax: Axes, sweep: Sweep, table: list[Row], along: str) -> None:
    curves = defaultdict(list)
    for case, row in zip(sweep.cases, table, strict=True):
        others = [
            f"{key.rpartition('.')[2]}={shown(case.varied[key])}"
            for key in sweep.axes
            if key != along
        ]
        curves[", ".join(filter(None, [case.entry, *others]))].append(row)
    lines = []
    for rows in curves.values():
        rows.sort(key=lambda row: row[along])
        x, values = _column(rows, along), _column(rows, "value")
        lines += ax.plot(x, values, "o-")
        ax.vlines(x, _column(rows, "bound"), values, lines[-1].get_color(), lw=4, alpha=0.3)
    if len(curves) > 1:
        ax.figure.legend(
            lines, list(map(_label, curves)), loc="outside right center", frameon=False
        )
    if len(sweep.axes[along]) <= 10:
        ax.set_xticks(sweep.axes[along], [f"{value:.10g}" for value in sweep.axes[along]])
    ax.set_xlabel(_label(along, 80))
    _in_thousands(ax.yaxis)


def _draw_named(ax: Axes, table: list[Row]) -> None:
    places, values = np.arange(len(table)), _column(table, "value")
    ax.hlines(places, _column(table, "bound"), values, lw=4, alpha=0.3)
    ax.plot(values, places, "o")
    for place in places[np.isnan(values)]:
        status = table[place]["status"]
        ax.text(0.01, place, status, va="center", color="grey", transform=ax.get_yaxis_transform())
    ax.set_yticks(places, [_label(row["case"]) for row in table])
    ax.set_ylim(len(table) - 0.5, -0.5)
    _in_thousands(ax.xaxis)


def _in_thousands(axis: Any) -> None:
    from matplotlib.ticker import EngFormatter

    axis.set_major_formatter(EngFormatter(usetex=False, useMathText=False))


def _is_numeric(values: list[Any]) -> bool:
    return len(values) > 1 and all(
        isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))
        for value in values
    )


def _column(rows: list[Row], key: str) -> np.ndarray:
    return np.array([row[key] for row in rows], float)


def _label(text: str, most: int = 45) -> str:
    text = printable(text)
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-most // 2 :]}"
