"""Printing. Text is never read as markup, and a closed pipe never ends a run."""

import os
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import groupby
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from graphkit.model.plain import printable

_PIPED_WIDTH = 1000


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Go on unheard, where rich would exit: the files matter more than the reader."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


@cache
def console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    width = None if stream and stream.isatty() else _PIPED_WIDTH
    return _Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def say(text: object = "", style: str = "", stderr: bool = False) -> None:
    """Print lines. On a terminal they break between words, and never inside a number or path."""
    out, lines = console(stderr), map(printable, str(text).split("\n"))
    with suppress(OSError):
        shown = [_wrapped(line, out.width) for line in lines] if out.is_terminal else lines
        out.print(Text("\n".join(shown), style), soft_wrap=True)


def _wrapped(line: str, width: int) -> str:
    if line.startswith(" "):  # a command to copy, or a column of figures
        return line
    return textwrap.fill(line, width, break_long_words=False, break_on_hyphens=False)


def show_table(
    heads: Sequence[str], rows: Sequence[Sequence[str]], words: Iterable[int] = (0,)
) -> None:
    """Print a table, if it has rows. Columns hold numbers, but for those numbered in `words`."""
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, head in enumerate(heads):
        justify = "left" if column in words else "right"
        table.add_column(printable(head), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*map(printable, row))
    say()
    with suppress(OSError):
        console().print(table)


def show_accounts(
    costs: dict[str, float], energy: dict[str, float], unit: str, currency: str
) -> None:
    """The cost table, the energy table and the LCOE."""
    from graphkit.writers import summary

    show_table(("Cost", unit, "Share"), summary.cost_lines(costs))
    show_table(("Energy", "MWh a year", "Of gross"), summary.energy_lines(energy))
    if lcoe := summary.lcoe_lines(energy, currency):
        say("\n" + "\n".join(" ".join(line) for line in lcoe))


def show_files(paths: Sequence[Path], purposes: dict[str, str]) -> None:
    for folder, within in groupby(paths, lambda path: path.parent):
        say(f"\nWritten to {folder}:")
        for path in within:
            say(f"  {path.name:<23}{purposes[path.name]}")


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}", "yellow", stderr=True)
