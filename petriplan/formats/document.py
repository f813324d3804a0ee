"""YAML and JSON as trees of text, so that the ids `no`, `010` and `1.10` stay as typed."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from petri.errors import InputError, KeyPath
from petri.storage import FilePath, naming, read_text

DEEPEST = 40
MOST_VALUES = 5_000_000
_NULLS = ("", "~", "null", "Null", "NULL")
_TEXT_KEYS = ("task", "name", "mode")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass
class Document:
    """A file's content, and for YAML the line of each entry."""

    path: FilePath
    content: Any
    lines: dict[KeyPath, int] = field(default_factory=dict)

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Add the file, and the line of the nearest entry, to any input error."""
        try:
            with naming(self.path):
                yield
        except InputError as error:
            prefixes = (error.path[:length] for length in range(len(error.path), 0, -1))
            error.line = error.line or next((self.lines[path] for path in prefixes if path in self.lines), None)
            raise


def read_document(path: FilePath) -> Document:
    """Read a YAML or JSON file. A repeated key is an error."""
    text = read_text(path)
    with naming(path):
        if Path(path).suffix.lower() == ".json":
            return Document(path, _from_json(text))
        builder = _YamlBuilder()
        return Document(path, builder.build(text), builder.lines)


def from_flow(text: str, kind: type = object) -> Any:
    """The value that one line of YAML or JSON holds, which must be of that kind."""
    try:
        content = _YamlBuilder().build(text)
    except InputError as error:
        raise InputError(error.cause) from None
    if not isinstance(content, kind):
        raise InputError(f"expected keys and values in braces, not {text[:60]!r}")
    return content


def _from_json(text: str) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        content = dict(pairs)
        if len(content) < len(pairs):
            seen: set[str] = set()
            repeated = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise InputError(f"the key {repeated!r} appears twice in one object")
        return content

    try:
        content = json.loads(text, object_pairs_hook=mapping, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        ended = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file is cut off" if ended else f"{error.msg[0].lower()}{error.msg[1:]} at column {error.colno}"
        raise InputError(f"not valid JSON: {cause}", line=error.lineno) from None
    except RecursionError:
        raise InputError(f"nested more than {DEEPEST} levels deep") from None
    level = [content]
    for _ in range(DEEPEST + 1):
        groups = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [item for group in groups for item in group]
    if level:
        raise InputError(f"nested more than {DEEPEST} levels deep")
    return content


class _YamlBuilder:
    """Builds from the parser's events, where limits can act before an alias or a nesting grows."""

    def __init__(self) -> None:
        self.lines: dict[KeyPath, int] = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def build(self, text: str) -> Any:
        self.events = (event for event in yaml.parse(text, _Loader) if not isinstance(event, _FRAMES))
        try:
            first = next(self.events, None)
            content = first and self.node(first, ())
            if content is None:
                raise InputError("the file is empty")
            for extra in self.events:
                if getattr(extra, "value", None) != "":
                    raise InputError("a second YAML document begins here; keep one in each file", line=_line(extra))
        except yaml.MarkedYAMLError as error:
            raise _syntax_error(error, text) from None
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
        return content

    def node(self, event: Any, path: KeyPath) -> Any:
        if len(path) > DEEPEST:
            raise InputError(f"nested more than {DEEPEST} levels deep", line=_line(event))
        before = self.values
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"the alias *{event.anchor} has no complete anchor before it", path, line=_line(event))
            value, size = self.anchors[event.anchor]
        elif isinstance(event, yaml.ScalarEvent):
            value, size = _scalar(event, path), 1
        else:
            value, size = self.mapping(path) if isinstance(event, yaml.MappingStartEvent) else self.sequence(path), 1
        self.values += size
        if self.values > MOST_VALUES:
            raise InputError(f"the file holds more than {MOST_VALUES:,} values, counting aliases", line=_line(event))
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self.anchors[event.anchor] = value, self.values - before
        return value

    def sequence(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.lines[*path, len(items)] = _line(event)
            items.append(self.node(event, (*path, len(items))))
        return items

    def mapping(self, path: KeyPath) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError("a key must be plain text", path, line=_line(event))
            key = event.value
            if key in entries:
                cause = f"{key!r} appears twice; the first is on line {self.lines[*path, key]}"
                raise InputError(cause, path, line=_line(event))
            self.lines[*path, key] = _line(event)
            entries[key] = self.node(next(self.events), (*path, key))
        merged = entries.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise InputError("<< must merge a mapping", path, line=self.lines[*path, "<<"])
            entries |= {key: value for key, value in defaults.items() if key not in entries}
        return entries


_FRAMES = (yaml.StreamStartEvent, yaml.StreamEndEvent, yaml.DocumentStartEvent, yaml.DocumentEndEvent)


def _scalar(event: Any, path: KeyPath) -> str | None:
    if event.style or event.value not in _NULLS:
        return str(event.value)
    is_an_id = path and (isinstance(path[-1], int) or path[-1] in (*_TEXT_KEYS, "after"))
    return event.value if is_an_id and event.value.lower() == "null" and "changes" not in path[:1] else None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> InputError:
    mark = error.problem_mark
    line = mark.line + 1 if mark else None
    cause = f"not valid YAML: {error.problem}"
    rows = text.rstrip().split("\n")
    if mark and (mark.line, mark.column) >= (len(rows) - 1, len(rows[-1])):
        line, cause = len(rows), "not valid YAML: the file is cut off, or a bracket or quote is never closed"
    elif mark and rows[mark.line].lstrip(" ").startswith("\t"):
        cause = "not valid YAML: indent with spaces, not tabs"
    if error.context_mark and line and error.context_mark.line + 1 < line and "block" not in (error.context or ""):
        cause += f" (in what begins on line {error.context_mark.line + 1})"
    return InputError(cause, line=line)


def to_yaml(content: Any) -> str:
    """YAML that keeps the order of keys, with the innermost lists and mappings on one line."""
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(
        yaml.dump(content, Dumper=dumper, sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    )


def to_json(content: Any) -> str:
    """Indented JSON."""
    return json.dumps(content, indent=2, allow_nan=False) + "\n"
