"""YAML as people write it, read safely and with the line of every key.

Values are built from the parser's events, so no tag can construct an object, and the limits
hold before anything has been expanded.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from geo.errors import GeoError
from geo.files import check_file, read_text
from geo.tables.numerals import parse_number, reads_two_ways
from graphkit.errors import InputError
from graphkit.model.document import Document, Keys
from graphkit.readers.paths import local_path

MAX_YAML_MB = 20
MAX_NESTING = 40
MAX_VALUES = 2_000_000
MAX_INCLUDES = 200


# Under these keys `1.10` and `true` are names, and must come through letter for letter.
_TEXT_KEYS = frozenset(
    {"name", "id", "currency", "layer", "sheet", "model", "substation", "from", "to", "type"}
    | {"required", "forbidden", "existing", "turbine_identifiers", "farm"}
)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_NOT_FINITE = {".nan": "nan", ".inf": "inf", "+.inf": "inf", "-.inf": "-inf"}
_PLAIN_TAGS = {f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "bool", "seq", "map")}
# A backslash counts unless it spells a letter such as ø, as programs that write YAML do.
_QUOTED_WINDOWS_PATH = re.compile(
    r'"([^"\'\n]*\\(?!x[C-F][0-9A-F]|u[0-9A-Fa-f]{4})[^"\'\n]*\.[A-Za-z]\w{1,6})"'
)
_Parser = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_yaml(path: str | Path) -> Document:
    """Read a YAML file. `!include` gives the content of a YAML file, or the path of another."""
    reader = _Reader(Document(str(path)))
    try:
        reader.document.data = reader.read(Path(path), ())
    except GeoError as error:
        raise InputError(str(error)) from None
    return reader.document


@dataclass
class _Source:
    path: Path
    events: Iterator[Any]
    anchors: dict[str, tuple[Any, int]] = field(default_factory=dict)

    def line(self, event: Any) -> str:
        return f"{self.path}, line {event.start_mark.line + 1}"


@dataclass
class _Reader:
    document: Document
    open_files: list[Path] = field(default_factory=list)
    values: int = 0

    def read(self, path: Path, keys: Keys) -> Any:
        text = _tidied(read_text(path, MAX_YAML_MB))
        self.document.files.append(path)
        self.open_files.append(path.resolve())
        source = _Source(path, yaml.parse(text, _Parser))
        found = []
        try:
            for event in source.events:
                if isinstance(event, yaml.NodeEvent):
                    found.append(self._value(source, event, keys))
        except yaml.YAMLError as error:
            raise InputError(_syntax_message(path, error, text)) from None
        self.open_files.pop()
        found = [content for content in found if content is not None]
        if len(found) > 1:
            raise InputError(f"{path}: it holds several YAML documents. Remove the --- between.")
        return found[0] if found else None

    def _value(self, source: _Source, event: Any, keys: Keys) -> Any:
        before = self.values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in source.anchors:
                raise InputError(f"{source.line(event)}: define &{event.anchor} before this line.")
            value, size = source.anchors[event.anchor]
            self._count(size, source, event)
            return self._copied(value, len(keys), source.line(event))
        self._count(1, source, event)
        if len(keys) + len(self.open_files) > MAX_NESTING:
            raise InputError(f"{source.line(event)}: nesting is limited to {MAX_NESTING} levels.")
        if event.tag == "!include" and isinstance(event, yaml.ScalarEvent):
            value = self._included(source, event, keys)
        elif event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise InputError(
                f"{source.line(event)}: the tag {event.tag} is not allowed. Write a plain value, "
                "in quotation marks if it starts with !."
            )
        elif isinstance(event, yaml.ScalarEvent):
            named = next((key for key in reversed(keys) if isinstance(key, str)), None)
            literal = event.style or event.tag == "tag:yaml.org,2002:str"
            value = event.value if literal else _plain(event.value, named in _TEXT_KEYS)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(source.events), yaml.SequenceEndEvent):
                if not isinstance(item, yaml.ScalarEvent):
                    self.document.lines[*keys, len(value)] = source.line(item)
                value.append(self._value(source, item, (*keys, len(value))))
        else:
            value = self._mapping(source, keys)
        if event.anchor:
            source.anchors[event.anchor] = value, self.values - before
        return value

    def _mapping(self, source: _Source, keys: Keys) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        while not isinstance(event := next(source.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{source.line(event)}: a key must be a plain word.")
            key = event.value.strip()
            if key in own:
                raise InputError(
                    f"{source.line(event)}: the key {key!r} is given twice, first at "
                    f"{self.document.lines[*keys, key].rpartition(', ')[2]}. Keep one."
                )
            self.document.lines[*keys, key] = source.line(event)
            value = self._value(source, next(source.events), (*keys, key))
            if key != "<<":
                own[key] = value
                continue
            for base in value if isinstance(value, list) else [value]:
                if not isinstance(base, dict):
                    raise InputError(f"{source.line(event)}: << must be followed by a mapping.")
                merged = base | merged
        return merged | own

    def _included(self, source: _Source, event: Any, keys: Keys) -> Any:
        try:
            path = local_path(source.path.parent, event.value)
            check_file(path, None)
        except GeoError as error:
            raise InputError(f"{source.line(event)}: {error}") from None
        if path.resolve() in self.open_files:
            chain = " > ".join(file.name for file in (*self.open_files, path))
            raise InputError(f"{source.line(event)}: the includes form a cycle ({chain}). Cut it.")
        if len(self.document.files) > MAX_INCLUDES:
            raise InputError(f"{source.line(event)}: {MAX_INCLUDES} includes are the limit.")
        if path.suffix.lower() in (".yaml", ".yml"):
            return self.read(path, keys)
        self.document.files.append(path)
        return path.absolute()

    def _count(self, values: int, source: _Source, event: Any) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise InputError(
                f"{source.line(event)}: with its aliases and includes the file has more than "
                f"{MAX_VALUES:,} values, which is the limit. Move bulk data to a table."
            )

    def _copied(self, value: Any, depth: int, line: str) -> Any:
        """An alias gets a copy, so that an override of one use leaves the others alone."""
        if depth > MAX_NESTING:
            raise InputError(f"{line}: nesting is limited to {MAX_NESTING} levels.")
        if isinstance(value, dict):
            return {key: self._copied(item, depth + 1, line) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copied(item, depth + 1, line) for item in value]
        return value


def _tidied(text: str) -> str:
    """Undo what editors and web pages do to YAML, keeping every line where it was."""
    if "\t" in text:
        level = min(map(len, re.findall(r"(?m)^ +(?=[^\s#])", text)), default=2)
        text = re.sub(r"(?m)^[ \t]+", lambda indent: indent[0].expandtabs(min(level, 8)), text)
        text = re.sub(r"(?<=[:,-])\t", " ", text)
    if "\\" not in text:
        return text
    # In double quotes, the \t of "data\turbines.csv" would be a tab.
    return "\n".join(
        _QUOTED_WINDOWS_PATH.sub(r"'\1'", line) if len(line) < 1000 else line
        for line in text.split("\n")
    )


def _plain(text: str, is_name: bool) -> Any:
    """What an unquoted value means. `no` and `007` stay text until a field asks for more."""
    text = text.strip()
    if len(text) > 1 and text[0] in "\u201c\u2018" and text[-1] in "\u201d\u2019":
        return text[1:-1]
    word = text.casefold()
    if word in _WORDS and not (is_name and _WORDS[word] is not None):
        return _WORDS[word]
    if is_name or len(text) > 40 or re.fullmatch(r"0\d+", text):
        return text
    if word in _NOT_FINITE:
        return float(_NOT_FINITE[word])
    if re.fullmatch(r"[-+]?\d+(_\d+)*", text):
        return int(text)
    number = None if "," in text and reads_two_ways(text) else parse_number(text)
    return text if number is None else number


def _syntax_message(path: Path, error: yaml.YAMLError, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return f"{path}: this is not YAML ({str(error).splitlines()[0]}). Save it as plain text."
    lines = text.split("\n")
    shown = lines[min(mark.line, len(lines) - 1)].strip()[:80]
    return (
        f"{path}, line {mark.line + 1}: this is not valid YAML ({getattr(error, 'problem', '')}) "
        f"at {shown!r}. Check the indentation and brackets here and just above, put a space "
        "after each key's colon, and quote text that holds a colon."
    )
