"""File names as a study writes them."""

import os
import re
import unicodedata
from os import PathLike, fspath
from pathlib import Path

from geo.errors import GeoError


def local_path(folder: Path, name: str | PathLike[str]) -> Path:
    """The file that `name` means from `folder`, with either kind of slash.

    Text may come from a file, so it never means a remote one. A path object is the user's own.
    """
    text = fspath(name).strip().replace("\\", "/")
    if isinstance(name, str) and re.match(r"[A-Za-z][\w+.-]+://|//|/vsi|/\?\?/", text):
        raise GeoError(
            f"{name} is on a network, and only local files are read. Copy it beside the study."
        )
    if (
        not text
        or "\0" in text
        or max(len(os.fsencode(part)) for part in text.split("/")) > 250
        or len(text) > 1000
    ):
        raise GeoError(f"{text[:60]!r} is not a file name. Give a path relative to the study.")
    base, text = (Path.home(), text[2:].lstrip("/")) if text.startswith("~/") else (folder, text)
    # Text is read with its accents composed, but a name that came from macOS has them apart.
    apart = base / unicodedata.normalize("NFD", text)
    return apart if os.path.lexists(apart) and not os.path.lexists(base / text) else base / text
