"""A study from its file."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from geo.errors import GeoError
from graphkit.errors import InputError
from graphkit.model.study import StudyData
from graphkit.readers.inputs import Inputs
from graphkit.readers.overrides import apply_overrides
from graphkit.readers.study.build import bare_study, complete
from graphkit.readers.windio.plant import is_plant, with_plant
from graphkit.readers.yaml_file import read_yaml


def read_study(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> StudyData:
    """The study in a study file or a windIO plant, with `overrides` applied before any check."""
    data, inputs = _read(Path(path), overrides or {})
    data = with_plant(data, inputs)
    data.setdefault("name", inputs.document.files[0].stem)
    return complete(*bare_study(data, inputs), inputs)


def input_files(
    path: str | PathLike[str], overrides: Mapping[str, Any] | None = None
) -> list[Path]:
    """Every file that `load_study` would read, the study first, sidecars and includes too.

    Only YAML is parsed, and nothing is validated. A file that is missing is left out.
    """
    data, inputs = _read(Path(path).absolute(), overrides or {})
    for text in _texts_in({key: data[key] for key in data if key != "name"}):
        with suppress(GeoError):
            name = inputs.locate(
                text.partition("|layername=")[0] if isinstance(text, str) else text
            )
            found = inputs.resolve(name / "result.json" if name.is_dir() else name)
            if found.suffix.lower() in (".yaml", ".yml"):
                inputs.files += read_yaml(found).files
    files = [*inputs.document.files, *inputs.files]
    return list({file.resolve(): file for file in files}.values())


def _read(path: Path, overrides: Mapping[str, Any]) -> tuple[dict[str, Any], Inputs]:
    if (path / "study.yaml").is_file():
        path = path / "study.yaml"
    document = read_yaml(path)
    if not isinstance(document.data, dict):
        raise InputError(
            f"{path}: this is not a study, which has keys such as `objective: length`. "
            "`graphkit init DIR` writes one to start from."
        )
    data, inputs = document.data, Inputs(document, path.parent)
    if is_plant(data):
        data, document.lines = {"windio": path.absolute()}, {}
    apply_overrides(data, overrides, inputs)
    return data, inputs


def _texts_in(value: Any) -> Iterator[str | PathLike[str]]:
    if isinstance(value, str | PathLike):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(item)
