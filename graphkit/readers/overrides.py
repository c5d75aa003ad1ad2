"""Values that replace those of a study file, by dotted key."""

import copy
from collections.abc import Mapping
from typing import Any

from graphkit.errors import InputError
from graphkit.readers.inputs import Inputs
from graphkit.readers.schema import LayerFile

_TABLES = (("site", "turbines"), ("site", "substations"), ("cables",))
# The key under which a value that was written in short form goes, when it gains a neighbour.
_SHORT_FORMS = {"configuration": "kind", "scenarios": "table"}


def apply_overrides(data: dict[str, Any], overrides: Mapping[str, Any], inputs: Inputs) -> None:
    """Change `data`. A cell of a table, such as `site.substations.OSS1.x`, goes to `inputs`."""
    for dotted, value in overrides.items():
        keys = tuple(str(dotted).split("."))
        value = value.item() if hasattr(value, "item") and not value.shape else value
        table = next((table for table in _TABLES if keys[: len(table)] == table), ())
        rest = keys[len(table) :]
        if table and len(rest) >= 2 and rest[0] not in LayerFile.model_fields:
            inputs.edits.setdefault(table, {}).setdefault(".".join(rest[:-1]), {})[rest[-1]] = value
        elif table and len(rest) == 1 and rest[0] not in LayerFile.model_fields:
            cells = (
                dict(zip("xy", value, strict=False)) if isinstance(value, list | tuple) else value
            )
            if not isinstance(cells, dict):
                raise InputError(
                    f"The override {dotted} names a row. Add a column, as in {dotted}.x"
                )
            inputs.edits.setdefault(table, {}).setdefault(rest[0], {}).update(cells)
        else:
            _assign(data, keys, copy.deepcopy(value), dotted)
            lines = inputs.document.lines
            for stale in [known for known in lines if known[: len(keys)] == keys]:
                del lines[stale]
            lines[keys] = f"{inputs.document.name}, override"


def _assign(holder: Any, keys: tuple[str, ...], value: Any, dotted: str) -> None:
    key, *below = keys
    slot: Any = key
    if isinstance(holder, list):
        kinds = [item.get("kind") if isinstance(item, dict) else item for item in holder]
        slot = kinds.index(key) if key in kinds else int(key) if key.isdecimal() else len(holder)
        if slot >= len(holder):
            raise InputError(
                f"The override {dotted} goes into a list of {len(holder)}. In place of {key!r} "
                "give a position from 0, or the kind of a configuration."
            )
    if not below:
        holder[slot] = value
        return
    child = holder[slot] if isinstance(holder, list) else holder.get(slot)
    if not isinstance(child, dict | list):
        short = _SHORT_FORMS.get(dotted.partition(".")[0], "file")
        child = holder[slot] = {short: child} if isinstance(child, str) else {}
    _assign(child, tuple(below), value, dotted)


def without_empty_keys(value: Any) -> Any:
    """A key with nothing after it is one that is not given. In `columns` it hides a column."""
    if type(value) is not dict:
        return value
    return {
        key: item if key == "columns" else without_empty_keys(item)
        for key, item in value.items()
        if item is not None
    }
