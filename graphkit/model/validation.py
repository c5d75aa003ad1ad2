"""Validation errors as messages that name the file, the line, the key and the fix."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from graphkit.errors import InputError
from graphkit.model.document import Document, Keys
from graphkit.wording import nearest, suggestion

Model = TypeVar("Model", bound=BaseModel)

_MAX_SHOWN = 8


def validated(model: type[Model], data: Any, document: Document, at: Keys = ()) -> Model:
    """`data`, which stands under the keys `at` of the document, as a `model`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        lines = [
            f"{document.place(*at, *keys)}: {problem}".removeprefix(": ")
            for keys, problem in problems(model, data, error).items()
        ]
    more = [f"... and {len(lines) - _MAX_SHOWN} more."] if len(lines) > _MAX_SHOWN else []
    raise InputError("\n".join(lines[:_MAX_SHOWN] + more))


def problems(model: type[BaseModel], data: Any, error: ValidationError) -> dict[Keys, str]:
    """One sentence for each key at fault."""
    found: dict[Keys, str] = {}
    meant = set()
    for fault in error.errors(include_url=False)[:200]:
        keys = _written_keys(data, fault)
        if fault["type"] == "extra_forbidden":
            known = _fields_at(model, keys[:-1])
            found[keys] = _unknown_key(model, str(keys[-1]), known)
            meant.add((*keys[:-1], nearest(keys[-1], known)))
        else:
            found.setdefault(keys, _problem(fault))
    # A union complains once for each of its forms; the form that got furthest is the one meant.
    parents = {keys[:length] for keys in found for length in range(len(keys))}
    return {
        keys: problem
        for keys, problem in found.items()
        if keys not in parents and not (keys in meant and problem.startswith("this key is missing"))
    }


def assignment_problem(
    model: type[BaseModel], name: str, value: Any, error: ValidationError
) -> str:
    """Why a script cannot set the attribute `name` of a section to `value`."""
    if name not in model.model_fields:
        return f"{name}: this key is not known. {suggestion(name, model.model_fields)}"
    found = problems(model, {name: value}, error)
    return "\n".join(f"{'.'.join(map(str, keys)) or name}: {text}" for keys, text in found.items())


def _written_keys(data: Any, fault: Mapping[str, Any]) -> Keys:
    """The fault's location without the labels that pydantic adds for the forms of a union."""
    keys = []
    for key in fault["loc"]:
        if (isinstance(data, dict) and key in data) or (
            isinstance(data, list | tuple) and isinstance(key, int) and key < len(data)
        ):
            data = data[key]
            keys.append(key)
    if fault["type"] in ("missing", "extra_forbidden") and keys[-1:] != [fault["loc"][-1]]:
        keys.append(fault["loc"][-1])
    return tuple(keys)


def _problem(fault: Mapping[str, Any]) -> str:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    shown = "an empty value" if given is None else repr(given)[:60]
    if kind == "missing":
        return "this key is missing. Add it."
    if kind == "value_error":
        return str(context["error"]).rstrip(".") + ("" if "?" in fault["msg"] else ".")
    if kind == "literal_error":
        choices = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{shown} is not known. {suggestion(given, choices)}"
    if kind in ("model_type", "dict_type"):
        return f"{shown} stands where keys are expected. Write them as indented `key: value` lines."
    if kind in ("float_parsing", "int_parsing", "float_type", "int_type"):
        return f"{shown} is not a number. Write digits only, with no unit or thousands separator."
    if kind in ("bool_parsing", "bool_type"):
        return f"{shown} is neither true nor false. Write one of the two."
    return f"{shown} is not allowed. {fault['msg'].replace('Input should', 'It must')}."


def _unknown_key(root: type[BaseModel], key: str, known: list[str]) -> str:
    if "diameter" in key.lower() and "rotor_radius_m" in known:
        return "this key is not known. Give half the diameter as rotor_radius_m."
    homes = [name for name in root.model_fields if key in _fields_at(root, (name,))]
    if homes and not nearest(key, known, 0.85):
        return f"this key belongs under {homes[0]}. Move it there, indented."
    if key in root.model_fields and not nearest(key, known, 0.85):
        return "this key belongs at the top level. Remove its indentation."
    if not nearest(key, known):
        for home in root.model_fields:
            if near := nearest(key, _fields_at(root, (home,)), 0.8):
                return f"this key is not known. Did you mean {near!r}, under {home}?"
    return f"this key is not known. {suggestion(key, known)}"


def _fields_at(root: type[BaseModel], keys: Keys) -> list[str]:
    models = [root]
    for key in keys:
        fields = [model.model_fields[key] for model in models if key in model.model_fields]
        if fields:  # otherwise it is an index or a name of the user's
            models = [model for field in fields for model in _models_in(field.annotation)]
    return list(dict.fromkeys(name for model in models for name in model.model_fields))


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
