"""Writing to an output folder so that a failure leaves what was there."""

import os
import re
import secrets
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from graphkit.errors import InputError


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
    """Write all `files` under hidden names, then move them into place and remove the `stale`."""
    check_folder(folder, files)
    token = secrets.token_hex(4)
    drafts = {folder / name: folder / f".{name}.{token}.partial" for name in files}
    path = folder
    try:
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(files[path.name])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
        for name in stale:
            path = folder / name
            path.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
    return list(drafts)


def remove_drafts(folder: Path) -> None:
    """Clear away what a run that was killed while writing left behind."""
    for draft in folder.glob(".*.partial"):
        if re.fullmatch(r"\..+\.[0-9a-f]{8}\.partial", draft.name):
            with suppress(OSError):
                draft.unlink()


def _unwritable(path: Path, reason: str | None) -> InputError:
    return InputError(
        f"{path}: cannot be written ({reason}). Choose another output folder, or mend this one."
    )
