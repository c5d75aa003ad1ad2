"""The parts of a study that a script may give in the study file's own forms."""

import copy
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from graphkit.errors import InputError
from graphkit.model.cables import CableType, Configuration
from graphkit.model.document import Document
from graphkit.model.economics import Economics
from graphkit.model.generators import Generators
from graphkit.model.rules import Rules
from graphkit.model.section import Section
from graphkit.model.validation import validated


def _section(model: type[Section], given: Any, *keys: str) -> Any:
    # A dict may borrow a rotor from another model, which must not change along with this one.
    given = copy.deepcopy(given) if isinstance(given, dict) else given
    return validated(model, given, Document("study"), keys)


class _SectionList(list[Any]):
    """A list that checks and converts whatever is put in it."""

    model: ClassVar[type[Section]]
    key: ClassVar[str]

    def __init__(self, items: Iterable[Any] = ()) -> None:
        super().__init__([_section(self.model, item, self.key) for item in items])

    def __setitem__(self, at: Any, given: Any) -> None:
        items = type(self)(given) if isinstance(at, slice) else type(self)([given])[0]
        super().__setitem__(at, items)

    def __iadd__(self, items: Iterable[Any]) -> Self:  # type: ignore[misc]
        self.extend(items)
        return self

    def append(self, item: Any) -> None:
        self.extend([item])

    def extend(self, items: Iterable[Any]) -> None:
        super().extend(type(self)(items))

    def insert(self, at: Any, item: Any) -> None:
        self[at:at] = [item]


class _CableTypes(_SectionList):
    model, key = CableType, "cables"


class _Configurations(_SectionList):
    model, key = Configuration, "configurations"


class TurbineModels(dict[str, Generators]):
    """A mapping that checks and converts whatever is put in it."""

    def __setitem__(self, name: str, given: Any) -> None:
        super().__setitem__(name, _section(Generators, given, "turbine_models", str(name)))

    def __ior__(self, more: Any) -> Self:  # type: ignore[override, misc]
        self.update(more)
        return self

    def update(self, *more: Any, **named: Any) -> None:
        for name, given in dict(*more, **named).items():
            self[name] = given

    def setdefault(self, name: str, given: Any = None) -> Generators:
        if name not in self:
            self[name] = given
        return self[name]


_SECTIONS: dict[str, type[Section]] = {
    "rules": Rules,
    "economics": Economics,
    "generators": Generators,
}


def as_part(name: str, given: Any) -> Any:
    """What the study's attribute `name` holds once `given` is assigned to it."""
    if name in _SECTIONS and not (name == "generators" and given is None):
        return _section(_SECTIONS[name], given, name)
    if name == "name":
        return str(given)
    if name == "configurations":
        return _Configurations(given if isinstance(given, list | tuple) else [given])
    if name == "cables":
        if not isinstance(given, list | tuple):
            raise InputError(
                "study, cables: give a list with a dict for each type. To read a table, pass it "
                "to make_study, or to load_study as an override."
            )
        return _CableTypes(given)
    if name == "turbine_models":
        if not isinstance(given, Mapping):
            raise InputError("study, turbine_models: give a dict from each name to its generators.")
        models = TurbineModels()
        models.update(given)
        return models
    return given
