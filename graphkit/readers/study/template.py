"""A complete study to start from."""

import os
from pathlib import Path

from graphkit.errors import InputError

_STARTER = Path(__file__).with_name("starter")


def write_template(folder: str | os.PathLike[str]) -> Path:
    """Write a commented study and its tables, and return its path. Nothing is overwritten."""
    folder, sources = Path(folder), sorted(_STARTER.iterdir())
    if taken := [source.name for source in sources if os.path.lexists(folder / source.name)]:
        raise InputError(
            f"{folder}: it already has {', '.join(taken)}, and nothing is overwritten. "
            "Choose another folder."
        )
    written = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            with (folder / source.name).open("xb") as file:
                written.append(folder / source.name)
                file.write(source.read_bytes())
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(
            f"{folder}: it cannot be written to ({error.strerror}). Choose another folder."
        ) from None
    return folder / "study.yaml"
