"""The commands, and their exit statuses."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

from graphkit.cli import interrupts
from graphkit.cli.compare import compare
from graphkit.cli.evaluate import evaluate
from graphkit.cli.init import init
from graphkit.cli.options import BAD_INPUT, NO_VALID_LAYOUT
from graphkit.cli.plan import plan
from graphkit.cli.sweep import sweep
from graphkit.errors import InputError, NoLayoutError
from graphkit.version import __version__
from graphkit.writers.folder import FileInUseWarning

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 a valid layout, 2 bad input, 3 no valid layout.",
)
for command in (plan, evaluate, compare, sweep, init):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"graphkit {__version__}")
        raise typer.Exit


@app.callback()
def graphkit(
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan the collector system of an offshore farm."""
    if context.invoked_subcommand == "sweep":
        interrupts.resume()  # it has workers to stop


@contextmanager
def _files_in_use_told() -> Iterator[None]:
    """Where displaced outputs went is said last, where it will be seen, and in plain words."""
    notes: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **keys: Any) -> None:
        if category is FileInUseWarning:
            notes.append(str(message))
        else:
            show_other(message, category, *place, **keys)

    try:
        with warnings.catch_warnings(action="always", category=FileInUseWarning):
            warnings.showwarning = show
            yield
    finally:
        if notes:
            from graphkit.cli.terminal import warn

            warn(notes)


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _files_in_use_told():
            app(arguments, prog_name="graphkit")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except (InputError, NoLayoutError) as error:
        from graphkit.cli.terminal import say

        say(f"Error: {error}", "red", stderr=True)
        return BAD_INPUT if isinstance(error, InputError) else NO_VALID_LAYOUT
    return 0
