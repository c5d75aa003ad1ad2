"""What is known and noted while one study is being read."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geo.errors import GeoError
from geo.files import check_file, sidecars
from graphkit.errors import InputError
from graphkit.model.document import Document
from graphkit.readers.paths import local_path

_WHOLE_HASH_BYTES = 500 * 10**6
_END_BYTES = 16 * 10**6


@dataclass
class Inputs:
    """`edits` holds overrides of table cells: by the table's key, the row's id and the column."""

    document: Document
    folder: Path = field(default_factory=Path)
    edits: dict[tuple[str, ...], dict[str, dict[str, Any]]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)

    @property
    def from_python(self) -> bool:
        return not self.document.files

    def locate(self, name: str | os.PathLike[str]) -> Path:
        """What a name means. One that the user passes, unlike a file's, may be on a share."""
        is_share = self.from_python and os.fspath(name).replace("\\", "/").startswith("//")
        return local_path(self.folder, Path(name) if is_share else name)

    def resolve(self, name: str | os.PathLike[str]) -> Path:
        """The path of a file that the study names, noted as one of its inputs."""
        path = self.locate(name)
        check_file(path, None)
        self.files += [path, *sidecars(path)]
        return path

    @contextmanager
    def reading(self, *keys: str | int) -> Iterator[None]:
        """Report bad data as bad input, with the file, line and key that led to it."""
        try:
            yield
        except GeoError as error:
            place, message = self.document.place(*keys), str(error)
            named = message.startswith(place)
            raise InputError(message if named else f"{place}: {message}") from None
        except InputError as error:
            key, _, problem = str(error).partition(": ")
            if not keys or key.split(".")[0] != keys[0]:
                raise
            raise InputError(f"{self.document.place(*key.split('.'))}: {problem}") from None

    def hashes(self) -> dict[str, str]:
        """The SHA-256 of every file read, by its name from the study's folder."""
        files = dict.fromkeys((*self.document.files, *self.files))
        return {self._relative(path): _digest(path) for path in files}

    def _relative(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self.folder)).as_posix()
        except ValueError:  # on another drive
            return path.as_posix()


def _digest(path: Path) -> str:
    """Of a world-wide grid only a window is read, so only its size and ends are hashed."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _WHOLE_HASH_BYTES:
            return hashlib.file_digest(file, "sha256").hexdigest()
        start = file.read(_END_BYTES)
        file.seek(-_END_BYTES, os.SEEK_END)
        return "ends:" + hashlib.sha256(b"%d" % size + start + file.read()).hexdigest()
