"""Writing to an output folder so that a failure leaves what was there."""

import os
import re
import secrets
import shutil
import tempfile
import time
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from graphkit.errors import InputError

_RETRY_AFTER_S = (0.05, 0.15)  # a virus scanner holds a new file for a moment


class FileInUseWarning(UserWarning):
    """New files went to another folder, because an earlier one could not be replaced."""


def check_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Make `folder`, and refuse now if files of these `names` could not be written to it later."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except (FileExistsError, NotADirectoryError):
        raise _unwritable(folder, "a file is in the way of the folder") from None
    except OSError as error:
        raise _unwritable(folder, error.strerror) from None
    for name in names:
        if (folder / name).is_dir():
            raise _unwritable(folder / name, "a folder has this name")


def write_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> list[Path]:
    """Put all `files` in `folder` and remove the `stale`, and return where the files are.

    Windows cannot replace a file that is open in Excel or QGIS. The earlier files then all stay as
    they were, and the new ones all go to a folder within, with a warning.
    """
    with _drafted(folder, files) as drafts:
        held = _swap(folder, drafts, stale)
    if held is None:
        return [folder / name for name in files]
    spare = next(path for n in count(1) if not os.path.lexists(path := folder / f"new-{n}"))
    if not try_write_files(spare, files):
        raise _unwritable(spare, "its files cannot be renamed")
    warnings.warn(
        f"{held} cannot be replaced: it is open in another program, or protected. The earlier "
        f"files are as they were, and all the new ones are in {spare}.",
        FileInUseWarning,
        stacklevel=2,
    )
    return [spare / name for name in files]


def try_write_files(folder: Path, files: Mapping[str, bytes], stale: Iterable[str] = ()) -> bool:
    """As `write_files`, but if a file is in use, nothing is written and the answer is false."""
    with _drafted(folder, files) as drafts:
        return _swap(folder, drafts, stale) is None


@contextmanager
def _drafted(folder: Path, files: Mapping[str, bytes]) -> Iterator[dict[str, Path]]:
    """Each file, complete on disk under a hidden name."""
    check_folder(folder, files)
    drafts = {name: _hidden(folder / name) for name in files}
    try:
        for name, draft in drafts.items():
            try:
                with draft.open("xb") as file:
                    file.write(files[name])
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                raise _unwritable(folder / name, error.strerror) from None
        yield drafts
    finally:
        _discard(drafts.values())


def _swap(folder: Path, drafts: Mapping[str, Path], stale: Iterable[str]) -> Path | None:
    """Make every change, or else undo them all and return the file that stood in the way."""
    changes: dict[Path, Path | None] = {folder / name: draft for name, draft in drafts.items()}
    changes |= {folder / name: None for name in stale if (folder / name).is_file()}
    # Copied and not moved aside, so that no file is missing if the process is killed now.
    copies = {path: _hidden(path) for path in list(changes)[:-1] if path.is_file()}
    changed: list[Path] = []
    try:
        for path, copy in copies.items():
            shutil.copy2(path, copy, follow_symlinks=False)
        for path, draft in changes.items():
            _put(draft, path)
            changed.append(path)
    except OSError:
        for earlier in reversed(changed):
            with suppress(OSError):
                _put(copies.get(earlier), earlier)
        return path
    finally:
        _discard(copies.values())
    return None


def _put(source: Path | None, path: Path) -> None:
    """Move `source` to `path`, or with no source remove `path`."""
    for wait_s in (*_RETRY_AFTER_S, None):
        try:
            if source is None:
                path.unlink(missing_ok=True)
            else:
                source.replace(path)
            return
        except PermissionError:
            if wait_s is None:
                raise
            time.sleep(wait_s)


def _hidden(path: Path) -> Path:
    return path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")


def _discard(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def remove_drafts(folder: Path) -> None:
    """Clear away what a run that was killed while writing left behind."""
    drafts = folder.glob(".*.partial")
    _discard(path for path in drafts if re.fullmatch(r"\..+\.[0-9a-f]{8}\.partial", path.name))


def _unwritable(path: Path, reason: str | None) -> InputError:
    return InputError(
        f"{path}: cannot be written ({reason}). Choose another output folder, or mend this one."
    )
