"""`graphkit init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the study.")],
) -> None:
    """Write a complete, commented study to edit."""
    from graphkit.cli.terminal import say
    from graphkit.readers.study.template import write_template

    study = shlex.quote(str(write_template(folder)))
    say(f"Wrote a study to {folder}. Edit it and its tables, then run:\n  graphkit plan {study}")
