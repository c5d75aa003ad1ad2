"""How results show in Jupyter: a map and tables, with no script."""

from __future__ import annotations

import base64
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

from graphkit.model.result import EvaluationData, ResultData, with_ties
from graphkit.writers import summary
from graphkit.writers.figures.layout import layout_figure, result_figure
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.report.page import schedule_table
from graphkit.writers.tables import cable_rows, labelled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def result_html(result: ResultData) -> str:
    lines = [*summary.siting_lines(result), summary.saving_line(result), *result.warnings]
    return display_html(result_figure(result), lines, _tables(result))


def evaluation_html(evaluation: EvaluationData) -> str:
    value = () if evaluation.value is None else (f"Value {summary.amount(evaluation.value)}",)
    figure = layout_figure(
        with_ties(evaluation), {}, summary.validity(evaluation.violations), value
    )
    tables = "" if evaluation.value is None else _tables(evaluation)
    return display_html(figure, evaluation.violations, tables)


def display_html(figure: Figure, lines: Iterable[str], tables: str) -> str:
    """The classes keep MathJax from typesetting a name with `$` in it."""
    picture = base64.b64encode(png_bytes(figure)).decode()
    items = "".join(f"<li>{escape(line)}</li>" for line in lines if line)
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f'<img alt="Map of the cables" width="{figure.get_figwidth() * 80:.0f}" '
        f'src="data:image/png;base64,{picture}"><ul>{items}</ul>{tables}</div>'
    )


def table_html(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row("td", cells) for cells in rows)
    return f"<table><thead>{row('th', heads)}</thead><tbody>{body}</tbody></table>" if rows else ""


def _tables(priced: ResultData | EvaluationData) -> str:
    currency = summary.currency_of(getattr(priced, "assumptions", {}))
    energy = summary.energy_lines(priced.energy) + summary.lcoe_lines(priced.energy, currency)
    schedule = schedule_table(
        labelled(cable_rows(with_ties(priced)), priced.layout), {"cost": "Cost"}
    )
    return (
        table_html(("Term", "Cost", "Share"), summary.cost_lines(priced.costs))
        + table_html(("Energy", "MWh a year", "Of gross"), energy)
        + "<details><summary>Cable schedule</summary>"
        + table_html(schedule["heads"], schedule["rows"])
        + "</details>"
    )
