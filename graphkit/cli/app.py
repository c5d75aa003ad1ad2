"""The commands, and their exit statuses."""

import sys
from typing import Annotated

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


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="graphkit")
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except (InputError, NoLayoutError) as error:
        from graphkit.cli.terminal import say

        say(f"Error: {error}", "red", stderr=True)
        return BAD_INPUT if isinstance(error, InputError) else NO_VALID_LAYOUT
    return 0
