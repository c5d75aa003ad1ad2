"""From a sweep file to the cases that it stands for."""

import itertools
import json
import math
import os
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geo.errors import GeoError
from graphkit.errors import InputError
from graphkit.examples import example_path
from graphkit.model.document import Document
from graphkit.model.plain import plain
from graphkit.model.validation import validated
from graphkit.readers.paths import local_path
from graphkit.readers.schema import StudySpec
from graphkit.sweeps.spec import PlanSpec, SweepSpec
from graphkit.wording import suggestion

MAX_CASES = 10_000
_OWN_KEYS = ("study", "example", "plan")


@dataclass(frozen=True, eq=False)
class Case:
    """One plan. `varied` holds, as written, the keys that tell it from the others."""

    name: str
    entry: str  # the name of its entry under `cases`
    varied: dict[str, Any]
    study: Path
    overrides: dict[str, Any]
    settings: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Sweep:
    name: str
    axes: dict[str, list[Any]]
    cases: list[Case]


def sweep_of(document: Document, folder: Path, settings: dict[str, Any]) -> Sweep:
    """Check the document and list its cases. `settings` win over its `plan`."""
    if not isinstance(document.data, dict) or "site" in document.data:
        raise InputError(
            f"{document.name}: this is not a sweep, which has `study: FILE` and a `grid` or a list "
            "of `cases`, as in `grid: {rules.max_feeders: [6, 8]}`."
        )
    given = {key: value for key, value in document.data.items() if value is not None}
    spec = validated(SweepSpec, given, document)
    validated(PlanSpec, settings, Document("the settings"))
    _check_keys(spec, document)
    count = math.prod(map(len, spec.grid.values())) * max(len(spec.cases), 1)
    if count > MAX_CASES:
        raise InputError(
            f"{document.place('grid')}: {count:,} cases are over the limit of {MAX_CASES:,}. "
            "Use fewer values, or several sweeps."
        )
    common = {f"plan.{key}": value for key, value in spec.plan if value is not None}
    common |= spec.set | {f"plan.{key}": value for key, value in settings.items()}
    cases = []
    for listed, point in itertools.product(
        spec.cases or [{}], itertools.product(*spec.grid.values())
    ):
        own = {key: value for key, value in listed.items() if key != "name"}
        entry = str(listed.get("name") or _label(own) or ("base" if spec.cases else ""))
        at = dict(zip(spec.grid, point, strict=True))
        name, varied = ", ".join(filter(None, (entry, _label(at)))), own | at
        study = _study_path(varied, spec, folder, document)
        cases.append(Case(name, entry, varied, study, *_split(common | varied, folder, document)))
    name, uses = Counter(case.name for case in cases).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{document.name}: the case {name!r} is there {uses} times. Keep one.")
    return Sweep(spec.name or Path(document.name).stem, spec.grid, cases)


def shown(value: Any) -> Any:
    """A value for one cell of a table."""
    value = plain(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _label(overrides: dict[str, Any]) -> str:
    endings = Counter(key.rpartition(".")[2] for key in overrides)
    short = {key: key.rpartition(".")[2] for key in overrides}
    return ", ".join(
        f"{key if endings[short[key]] > 1 else short[key]}={shown(value)}"
        for key, value in overrides.items()
    )


def _check_keys(spec: SweepSpec, document: Document) -> None:
    if not spec.grid and not spec.cases:
        raise InputError(f"{document.name}: nothing varies. Add a `grid` or a list of `cases`.")
    known = [*StudySpec.model_fields, *_OWN_KEYS]
    places: list[tuple[str | int, ...]] = [("set", key) for key in spec.set]
    places += [("grid", key) for key in spec.grid]
    places += [("cases", number, key) for number, case in enumerate(spec.cases) for key in case]
    for place in places:
        first = str(place[-1]).partition(".")[0]
        if first not in known:
            raise InputError(
                f"{document.place(*place)}: a study has no key {first!r}. Write the whole path, "
                f"as in rules.max_feeders. {suggestion(first, known)}"
            )
        if place[0] == "cases" and place[-1] in spec.grid:
            raise InputError(f"{document.place(*place)}: the grid sets this key too. Keep one.")
        if place[0] == "set" and place[-1] in ("study", "example"):
            raise InputError(f"{document.place(*place)}: this key belongs at the top level.")


def _study_path(varied: dict[str, Any], spec: SweepSpec, folder: Path, document: Document) -> Path:
    study, example = varied.get("study"), varied.get("example")
    if study is None and example is None:
        study, example = spec.study, spec.example
    if (study is None) == (example is None):
        raise InputError(f"{document.name}: give either `study: FILE` or `example: NAME`.")
    if example is not None:
        return example_path(example)
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"{document.place('study')}: give the path of a study file.")
    try:
        return local_path(folder, study)
    except GeoError as error:
        raise InputError(f"{document.place('study')}: {error}") from None


def _split(
    keys: dict[str, Any], folder: Path, document: Document
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The overrides of the study, and the settings of the plan."""
    overrides: dict[str, Any] = {}
    settings: dict[str, Any] = {}
    # Sorted, so that a section is replaced before a key inside it is.
    for key, value in sorted(keys.items()):
        first, _, rest = key.partition(".")
        if rest.startswith("method_options.") and first == "plan":
            option = {rest.partition(".")[2]: value}
            settings["method_options"] = (settings.get("method_options") or {}) | option
        elif first == "plan":
            settings[rest] = value
        elif first not in _OWN_KEYS:
            overrides[key] = _with_paths(value, folder)
    checked = validated(PlanSpec, settings, document, ("plan",))
    return overrides, {key: value for key, value in checked if value is not None}


def _with_paths(value: Any, folder: Path) -> Any:
    """A file beside the sweep file wins over one of that name beside the study."""
    if isinstance(value, dict):
        return {key: _with_paths(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_paths(item, folder) for item in value]
    if isinstance(value, str | os.PathLike) and "." in os.fspath(value):
        try:
            path = local_path(folder, value)
            return path.absolute() if path.is_file() else value
        except (GeoError, OSError):
            return value
    return value
