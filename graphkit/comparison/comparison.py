"""What a comparison returns."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx

from graphkit.api.result import Result
from graphkit.methods.settings import PAPER_METHODS
from graphkit.wording import counted
from graphkit.writers import summary
from graphkit.writers.figures.png import png_bytes
from graphkit.writers.figures.side_by_side import Panel, side_by_side_figure
from graphkit.writers.folder import write_files
from graphkit.writers.formats.spreadsheet import csv_bytes
from graphkit.writers.notebook import display_html, table_html
from graphkit.writers.tables import frame

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

COMPARISON_FILES = {"comparison.csv": "the table", "comparison.png": "the maps"}
HEADS = ("Method", "Value", "Over best", "Over bound", "Time (s)", "Valid")


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one method gave. Only a valid layout has a `result`; `failure` explains no layout."""

    method: str
    value: float | None = None
    time_s: float | None = None
    layout: nx.DiGraph | None = field(default=None, repr=False)
    violations: list[str] = field(default_factory=list)
    result: Result | None = field(default=None, repr=False)
    failure: str = ""

    @property
    def valid(self) -> bool:
        return self.result is not None


@dataclass(eq=False, repr=False, kw_only=True)
class Comparison:
    """Each method's outcome, by its label."""

    name: str
    objective: str
    outcomes: dict[str, Outcome]
    assumptions: dict[str, Any]

    @property
    def best(self) -> Result | None:
        """The best valid result."""
        results = [outcome.result for outcome in self.outcomes.values() if outcome.result]
        return min(results, key=lambda result: result.value, default=None)

    @property
    def bound(self) -> float | None:
        """The highest proven bound that covers every layout of the comparison.

        The paper's methods bound only layouts on the default routes, and `bound` only those of
        candidates. Where some method went beyond that, a wider bound is taken.
        """
        results = [outcome.result for outcome in self.outcomes.values() if outcome.result]
        least = min((result.value for result in results), default=0)
        has_auto = any(result.settings.get("method") == "auto" for result in results)
        bounds = [result.bound_all_pairs for result in results] + [
            result.bound
            for result in results
            if not (has_auto and result.settings.get("method") in PAPER_METHODS)
        ]
        return max(
            (bound for bound in bounds if bound is not None and bound <= least), default=None
        )

    def table(self) -> DataFrame:
        """One row for each method. `over_best` and `over_bound` are fractions."""

        return frame(rows_of(self))

    def plot(self) -> Figure:
        """The maps side by side, on a new pyplot figure."""
        from matplotlib import pyplot

        return _figure_of(self, pyplot.figure())

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write `comparison.csv` and `comparison.png`, and return the files."""

        contents = csv_bytes(rows_of(self)), png_bytes(_figure_of(self))
        return write_files(Path(folder), dict(zip(COMPARISON_FILES, contents, strict=True)))

    def __repr__(self) -> str:
        valid = sum(outcome.valid for outcome in self.outcomes.values())
        return f"<Comparison {self.name!r}: {', '.join(self.outcomes)}; {valid} valid>"

    def _repr_html_(self) -> str:

        table = table_html(HEADS, lines_of(self))
        return display_html(_figure_of(self), faults_of(self), table)


def rows_of(comparison: Comparison) -> list[dict[str, Any]]:
    best = comparison.best
    return [
        {
            "method": outcome.method,
            "value": outcome.value,
            "over_best": _excess(outcome.value, best.value if best else None),
            "over_bound": _excess(outcome.value, comparison.bound),
            "valid": outcome.valid,
            "time_s": outcome.time_s,
            "bound": outcome.result.bound if outcome.result else None,
            "faults": outcome.failure or "; ".join(outcome.violations),
        }
        for outcome in comparison.outcomes.values()
    ]


def lines_of(comparison: Comparison) -> list[tuple[str, ...]]:
    """The table as text, under `HEADS`."""
    return [
        (
            row["method"],
            summary.amount(row["value"]),
            summary.percent(row["over_best"], 2),
            summary.percent(row["over_bound"], 2),
            "-" if row["time_s"] is None else f"{row['time_s']:.2f}",
            "yes" if outcome.valid else "no layout" if outcome.failure else "NO",
        )
        for row, outcome in zip(rows_of(comparison), comparison.outcomes.values(), strict=True)
    ]


def faults_of(comparison: Comparison, most: int = 5) -> list[str]:
    """Why each method that has no valid layout has none."""
    failed: dict[str, list[str]] = {}
    for label, outcome in comparison.outcomes.items():
        failed.setdefault(outcome.failure, []).append(label)
    lines = [f"{', '.join(labels)}: {failure}" for failure, labels in failed.items() if failure]
    for label, outcome in comparison.outcomes.items():
        lines += [f"{label}: {fault}" for fault in outcome.violations[:most]]
        if (more := len(outcome.violations) - most) > 0:
            lines.append(f"{label}: and {counted(more, 'more violation')}")
    return lines


def _excess(value: float | None, reference: float | None) -> float | None:
    return (value - reference) / abs(reference) if value is not None and reference else None


def _figure_of(comparison: Comparison, figure: Figure | None = None) -> Figure:
    panels = [
        Panel(outcome.method, outcome.layout, outcome.value, outcome.violations, row["over_best"])
        for outcome, row in zip(comparison.outcomes.values(), rows_of(comparison), strict=True)
        if outcome.layout is not None
    ]
    return side_by_side_figure(
        comparison.name, comparison.objective, comparison.assumptions, panels, figure
    )
