"""Synthetic studies that come with the package, each a folder with a `study.yaml`."""

from pathlib import Path

from graphkit.errors import InputError

_FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    """The names that `load_example` takes."""
    names = [path.parent.name for path in _FOLDER.glob("*/study.yaml")]
    return sorted(names, key=lambda name: (name.rstrip("0123456789"), len(name), name))


def example_path(name: str) -> Path:
    """The example's study file."""
    if name not in example_names():
        raise InputError(f"There is no example {name!r}. Choose from {', '.join(example_names())}.")
    return _FOLDER / name / "study.yaml"
