"""YAML with every value kept as the text it was written as.

YAML 1.1 would read `17:30` as 1050, `NO` as false and `010` as 8. Here each field converts its own
text instead. Building from the parser's events also bounds the work, and creates no other objects.
"""

import re
from collections.abc import Callable
from typing import Any

import yaml

from atmo.errors import shown
from atmo.formats.syntax import (
    DEEPEST_NESTING,
    MOST_VALUES,
    TOO_DEEP,
    TOO_MANY_VALUES,
    TextError,
    repeated_key,
)
from atmo.timetabling.model.validation import KeyPath

MOST_ALIASED_VALUES = 1_000_000

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_FIXES = {
    "^ *\t": "indent with spaces, not tabs",
    "\u00a0": "replace the no-break space on this line or the one before with a plain space",
    "^```": "remove the lines of backticks",
}
_NOTHING = ("", "~", "null")
_PLAIN_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ["str", "int", "float", "bool", "seq", "map"]
}


def parse_yaml(text: str) -> tuple[Any, Callable[[KeyPath], int]]:
    """The data, and a function that gives the line of a path in it. Raises `TextError`."""
    try:
        builder = _Builder(text)
        return builder.read(), builder.line_of
    except yaml.MarkedYAMLError as error:
        raise _explain(error, text) from None
    except yaml.reader.ReaderError:
        found = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, found.start() if found else 0) + 1
        raise TextError(line, "YAML allows no control characters; remove the one on this line") from None


def _explain(error: yaml.MarkedYAMLError, text: str) -> TextError:
    line = error.problem_mark.line if error.problem_mark else 0
    if "nesting depth" in str(error.problem):  # newer parsers look ahead and have a limit of their own
        return TextError(line + 1, TOO_DEEP)
    cause = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line != line:
        cause += f", {error.context} that starts on line {error.context_mark.line + 1}"
    nearby = "\n".join(text.split("\n")[max(0, line - 1) : line + 1])
    fixes = (fix for sign, fix in _FIXES.items() if re.search(sign, nearby, re.MULTILINE))
    return TextError(line + 1, f"{cause}; {next(fixes, 'check the indentation, brackets and quotes')}")


class _Builder:
    def __init__(self, text: str) -> None:
        self._next: Callable[[], Any] = _Parser(text).get_event
        self._anchors: dict[str, tuple[Any, int]] = {}  # each one's value and size
        self._lines: dict[int, Any] = {}  # by the id of a list or mapping: the line of each item
        self._written = self._aliased = 0
        self._data: Any = None
        self._first_line = 1

    def read(self) -> Any:
        self._next()
        while isinstance(self._next(), yaml.DocumentStartEvent):
            event = self._next()
            if (data := self._value(event, 1)) is not None:
                if self._data is not None:
                    raise TextError(_line(event), "a second YAML document starts here; keep one in a file")
                self._data, self._first_line = data, _line(event)
            self._next()
        return self._data

    def line_of(self, path: KeyPath) -> int:
        value, line = self._data, self._first_line
        for key in path:
            value, line = value[key], self._lines[id(value)][key]
        return line

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        size_before = self._written + self._aliased
        self._written += 1
        if self._written > MOST_VALUES or depth > DEEPEST_NESTING:
            raise TextError(_line(event), TOO_DEEP if depth > DEEPEST_NESTING else TOO_MANY_VALUES)
        if event.tag not in _PLAIN_TAGS:
            raise TextError(_line(event), f"the tag {shown(event.tag)} is not supported; write a plain value")
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if event.value in _NOTHING and not (event.style or event.tag) else event.value
        else:
            value = self._list(depth) if isinstance(event, yaml.SequenceStartEvent) else self._mapping(depth)
        if event.anchor:
            self._anchors[event.anchor] = value, self._written + self._aliased - size_before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise TextError(_line(event), f"*{event.anchor} needs a complete &{event.anchor} before it")
        value, size = self._anchors[event.anchor]
        self._aliased += size
        if self._aliased > MOST_ALIASED_VALUES:
            raise TextError(
                _line(event), f"aliases repeat more than the limit of {MOST_ALIASED_VALUES:,} values"
            )
        return value

    def _list(self, depth: int) -> list[Any]:
        items, lines = [], []
        while not isinstance(event := self._next(), yaml.SequenceEndEvent):
            items.append(self._value(event, depth + 1))
            lines.append(_line(event))
        self._lines[id(items)] = lines
        return items

    def _mapping(self, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        lines: dict[str, int] = {}
        while not isinstance(event := self._next(), yaml.MappingEndEvent):
            key, line = self._value(event, depth + 1), _line(event)
            if not isinstance(key, str):
                raise TextError(line, f"a key must be text, got {shown(key)}")
            if key in mapping:
                raise TextError(line, repeated_key(key, lines[key]))
            mapping[key], lines[key] = self._value(self._next(), depth + 1), line
            self._written -= 1  # a key is no value
        if "<<" in mapping:
            self._merge(mapping, lines)
        self._lines[id(mapping)] = lines
        return mapping

    def _merge(self, mapping: dict[str, Any], lines: dict[str, int]) -> None:
        """`<<: *other` supplies the keys that a mapping does not give itself."""
        sources, line = mapping.pop("<<"), lines.pop("<<")
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, dict):
                raise TextError(line, f"<< merges mappings, got {shown(source)}")
            for key, value in source.items():
                mapping.setdefault(key, value)
                lines.setdefault(key, self._lines[id(source)][key])


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
