"""Values as they were written, each with its place."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Keys = tuple[str | int, ...]


@dataclass
class Document:
    """Parsed values, where each was written, and every file that was read for them."""

    name: str
    data: Any = None
    lines: dict[Keys, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)

    def place(self, *keys: str | int) -> str:
        """`study.yaml, line 12, rules.max_feeders`, with the line of the nearest key written."""
        prefixes = (keys[:length] for length in range(len(keys), 0, -1))
        line = next((self.lines[known] for known in prefixes if known in self.lines), self.name)
        dotted = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
        return ", ".join(filter(None, (line, dotted.removeprefix("."))))
