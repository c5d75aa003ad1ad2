"""Where the tables of scenarios come from, and where remarks on them go."""

from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    """`resolve` turns the name of a file into its path."""

    resolve: Callable[[str | PathLike[str]], Path] = Path
    warnings: list[str] = field(default_factory=list)
