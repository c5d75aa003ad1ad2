"""`graphkit sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from graphkit.cli import interrupts, options


def sweep(
    sweep_file: Annotated[Path, typer.Argument(metavar="SWEEP", help="The sweep's YAML file.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The output folder.  [default: out/ and the file's name]"),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="A Dask scheduler, such as tcp://host:8786."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Local processes.  [default: one per core]"),
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="S", help="Seconds for each case, in place of plan.time_limit."),
    ] = None,
) -> None:
    """Plan many variants of a study. Run it again to resume."""
    from graphkit.cli.sweep_display import SweepDisplay
    from graphkit.cli.terminal import say, show_files
    from graphkit.sweeps.sweep import PLOT_FILE, TABLE_FILE, run_sweep
    from graphkit.sweeps.task import BAD_INPUT

    folder = out or Path("out", sweep_file.stem)
    settings = {} if time_limit is None else {"time_limit": time_limit}
    display = SweepDisplay()
    try:
        with display.bar:
            table, written = run_sweep(
                sweep_file,
                folder,
                settings,
                scheduler=scheduler,
                workers=workers,
                on_progress=display.show,
            )
    except KeyboardInterrupt:
        say(f"Finished cases are kept in {folder}. Run the sweep again to resume.", stderr=True)
        raise typer.Exit(interrupts.report()) from None
    interrupts.hold()
    purposes = {TABLE_FILE: "a row for each case", PLOT_FILE: "the plot", "cases": "each result"}
    show_files(written, purposes)
    if missing := sum(row["value"] is None for row in table):
        say(
            f"{missing} of {len(table)} cases have no layout: see {TABLE_FILE}.", "red", stderr=True
        )
        bad_input = any(row["status"] == BAD_INPUT for row in table)
        raise typer.Exit(options.BAD_INPUT if bad_input else options.NO_VALID_LAYOUT)
