"""What Windows does and Linux does not."""

import errno
import os


def hold_open(monkeypatch, held):
    """As Excel or QGIS would: the file may be read, but not replaced, renamed or removed."""
    held = os.path.realpath(held)

    def guarded(call):
        def change(*paths, **keys):
            if held in map(os.path.realpath, paths):
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return call(*paths, **keys)

        return change

    for name in ("replace", "rename", "unlink", "remove"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    monkeypatch.setattr("graphkit.writers.folder._RETRY_AFTER_S", (0,))


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
