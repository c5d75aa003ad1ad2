"""The arguments that several commands share."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from graphkit.errors import InputError

if TYPE_CHECKING:
    from graphkit.api.study import Study

BAD_INPUT, NO_VALID_LAYOUT = 2, 3


def _positive_seconds(seconds: float) -> float:
    if not 0 < seconds < math.inf:
        raise typer.BadParameter(f"give a number of seconds above 0, not {seconds:g}.")
    return seconds


StudyFile = Annotated[Path | None, typer.Argument(metavar="STUDY", help="The study's YAML file.")]
Example = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="A bundled study, such as floating-22, in place of STUDY."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="The output folder.  [default: out/ and the study's name]"),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        metavar="S", callback=_positive_seconds, help="Wall-clock seconds for the whole command."
    ),
]
AcCheck = Annotated[
    bool, typer.Option("--ac-check", help="Run AC power flows on the layout; needs pandapower.")
]
Gap = Annotated[float, typer.Option(metavar="G", help="Stop once this relative gap is proven.")]
Solver = Annotated[str, typer.Option(metavar="NAME", help="highs, scip, or another of linopy's.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The search's random seed.")]
Threads = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.  [default: all]")]
Iterations = Annotated[
    int | None,
    typer.Option(metavar="N", help="The search's budget; with a seed, a search repeats exactly."),
]


def chosen_study(path: Path | None, example: str | None) -> Study:
    """Load the study that the command line names."""
    if path is not None and example is None:
        from graphkit.api.study import load_study

        return load_study(path)
    from graphkit.api.study import load_example
    from graphkit.examples import example_names

    if path is not None or example is None:
        raise InputError(
            "Give either a study file or --example NAME. "
            f"The examples are {', '.join(example_names())}."
        )
    return load_example(example)


def output_folder(out: Path | None, study: Study) -> Path:
    """By default each study has a folder of its own, so that none replaces another's result."""
    if out is not None:
        return out
    return Path("out", re.sub(r"[^\w.-]+", "-", study.name)[:60].strip(".-") or "study")
