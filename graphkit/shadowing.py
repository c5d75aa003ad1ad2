"""Keeps a user's own `geo` or `formulations` from being taken for our packages of those names."""

import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path

_ROOT = Path(__file__).absolute().parents[1]
_SIBLINGS = ("formulations", "geo")
_BAD_INPUT = 2


def claim_packages() -> None:
    """Import our other packages, before `sys.path` can change, or say which file is in the way."""
    for name in _SIBLINGS:
        # The spec is asked first, so that the user's file is not run.
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if origin and _is_foreign(name, origin):
            _refuse(name, Path(origin))
        elif not origin and name in sys.modules:  # a plain folder, imported before we could be
            _refuse(name, Path(next(iter(getattr(sys.modules[name], "__path__", ())), name)))
        import_module(name)


def child_import_path() -> list[str]:
    """`sys.path` for a process of ours: a folder that would shadow our packages comes last."""
    # Python passes over whatever is not text, such as a `Path`.
    entries = [str(Path(entry).absolute()) for entry in sys.path if isinstance(entry, str)]
    return sorted(dict.fromkeys([*entries, str(_ROOT)]), key=_shadows)


def _shadows(folder: str) -> bool:
    specs = (PathFinder.find_spec(name, [folder]) for name in ("graphkit", *_SIBLINGS))
    return any(spec and spec.origin and _is_foreign(spec.name, spec.origin) for spec in specs)


def _is_foreign(name: str, origin: str) -> bool:
    return Path(origin).resolve().parent != (_ROOT / name).resolve()


def _refuse(name: str, origin: Path) -> None:
    culprit = origin.parent if origin.stem == "__init__" else origin
    message = (
        f"{culprit.absolute()} hides the package {name!r}, which is part of graphkit. "
        f"Rename it, for example to my_{culprit.name}."
    )
    if _is_the_command():  # which is still being imported, and so cannot catch an error
        print(f"Error: {message}", file=sys.stderr)
        raise SystemExit(_BAD_INPUT)
    raise ImportError(message, name=name, path=os.fspath(culprit))


def _is_the_command() -> bool:
    program = next(iter(sys.argv), "")
    # While `python -m` looks for its module, the first argument is "-m".
    return Path(sys.orig_argv[-len(sys.argv)] if program == "-m" else program).stem == "graphkit"
