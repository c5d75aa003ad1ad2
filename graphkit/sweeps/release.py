"""A mark of the code that plans, as two installs from git may share a version number."""

import hashlib
from functools import cache
from pathlib import Path

import formulations
import geo

_FOLDERS = (Path(__file__).parents[1], Path(formulations.__path__[0]), Path(geo.__path__[0]))


@cache
def source_digest(folders: tuple[Path, ...] = _FOLDERS) -> str:
    """The SHA-256 of the source, wherever it is installed and whatever its line endings."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
