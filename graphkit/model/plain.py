"""Python values as strict JSON and as text."""

import json
import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` in JSON's types. NaN and infinity become `None`, and unknown objects their text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    return getattr(value, "__name__", None) or str(value)


def labels_of(nodes: Iterable[Hashable]) -> dict[Hashable, str]:
    """A distinct text for each node. A string keeps its own, so `1` gives way to `"1"`."""
    labels: dict[Hashable, str] = {node: node for node in nodes if isinstance(node, str)}
    taken = set(labels.values())
    for node in nodes:
        if node not in labels:
            label = str(as_id(plain(node)))
            while label in taken:
                label += "'"
            labels[node] = label
            taken.add(label)
    return labels


def as_id(stored: Any) -> Hashable:
    """A node id back from JSON, where a tuple is a list."""
    if isinstance(stored, list):
        return tuple(map(as_id, stored))
    return str(stored) if isinstance(stored, dict) else stored


def json_text(document: Mapping[str, Any]) -> str:
    """Strict JSON with a line for each node, cable or entry: short, and easy to compare."""

    def line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def block(value: Any) -> str:
        if value and isinstance(value, list):
            return "[\n  " + ",\n  ".join(map(line, value)) + "\n ]"
        if value and isinstance(value, dict):
            return (
                "{\n  " + ",\n  ".join(f"{line(k)}: {line(v)}" for k, v in value.items()) + "\n }"
            )
        return line(value)

    entries = (f" {line(key)}: {block(value)}" for key, value in plain(document).items())
    return "{\n" + ",\n".join(entries) + "\n}\n"


def utf8(text: str) -> bytes:
    """Encode `text`, spelling out the stray bytes that a file's name may have brought in."""
    return text.encode("utf-8", "backslashreplace")


def printable(text: object) -> str:
    """`text` on one line, without the control characters that a terminal or a font would act on."""
    return "".join(character if character.isprintable() else " " for character in str(text))
