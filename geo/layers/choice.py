"""Which part of a file to read, and how."""

from collections.abc import Collection
from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    """How to read a file. `part` is a layer or sheet; `usual` is tried when there are several.

    With `as_points`, a drawing's symbols and a map's outlines stand for their positions.
    """

    part: str | None = None
    usual: str = ""
    encoding: str | None = None
    decimal: str | None = None
    expect: Collection[str] = ()
    unnamed: tuple[str, ...] = ()
    as_points: bool = False

    def unread(self, names: Collection[str], chosen: Collection[str]) -> tuple[str, ...]:
        """The parts that were passed over without the user's word."""
        return () if self.part else tuple(name for name in names if name not in chosen)
