"""JSON, with repeated keys refused. Lines are only looked for when a message needs one."""

import json
import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from atmo.formats.syntax import DEEPEST_NESTING, TOO_DEEP, TextError, repeated_key
from atmo.timetabling.model.validation import KeyPath

_TOKEN = re.compile(r'("(?:[^"\\]++|\\.)*+")(\s*+:)?|[][{}]')  # a string or a key, or a bracket
_FILLER = re.compile(r"[\s,:]*")
_COMMENT, _BEFORE_END = re.compile(r"//|/\*|#"), re.compile(r",?\s*[]}]")


class _RepeatedKeyError(Exception):
    pass


def parse_json(text: str) -> tuple[Any, Callable[[KeyPath], int]]:
    """The data, and a function that gives the line of a path in it. Raises `TextError`."""
    try:
        return json.loads(text, object_pairs_hook=_mapping, parse_int=_whole_number), _line_finder(text)
    except json.JSONDecodeError as error:
        raise TextError(error.lineno, _explain(error)) from None
    except (_RepeatedKeyError, RecursionError):
        raise _structure_error(text) from None


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _RepeatedKeyError
    return mapping


def _whole_number(digits: str) -> int | float:
    return int(digits) if len(digits) < 300 else float(digits)  # `int` raises on thousands of digits


def _explain(error: json.JSONDecodeError) -> str:
    cause = f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}"
    if _COMMENT.match(error.doc, error.pos):
        return f"{cause}; JSON has no comments, but YAML has"
    if _BEFORE_END.match(error.doc, error.pos) and error.doc[: error.pos + 1].rstrip("]} \t\n").endswith(","):
        return f"{cause}; remove the comma after the last item"
    return cause + ("; the file ends too soon" if not error.doc[error.pos :].strip() else "")


def _structure_error(text: str) -> TextError:
    """The first repeated key or too deep a level, in text that is valid JSON up to there."""
    open_keys: list[dict[str, int]] = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("[", "{"):
            open_keys.append({})
            if len(open_keys) > DEEPEST_NESTING:
                return TextError(_line(text, token.start()), TOO_DEEP)
        elif token[0] in ("]", "}"):
            open_keys.pop()
        elif token[2]:
            key = json.loads(token[1])
            if (first := open_keys[-1].setdefault(key, token.start())) != token.start():
                return TextError(_line(text, token.start()), repeated_key(key, _line(text, first)))
    return TextError(1, TOO_DEEP)


def _line_finder(text: str) -> Callable[[KeyPath], int]:
    @cache
    def children(start: int) -> dict[str | int, int]:
        return dict(_children(text, start))

    def line_of(path: KeyPath) -> int:
        start = _next_token(text, 0)
        for key in path:
            start = children(start)[key]
        return _line(text, start)

    return line_of


def _children(text: str, start: int) -> Iterator[tuple[str | int, int]]:
    """Where each value of the object or array at `start` begins."""
    decode = json.JSONDecoder(parse_int=str).raw_decode
    at, index = _next_token(text, start + 1), 0
    while text[at] not in "]}":
        key: str | int = index
        if text[start] == "{":
            key, end = decode(text, at)
            at = _next_token(text, end)
        yield key, at
        at, index = _next_token(text, decode(text, at)[1]), index + 1


def _next_token(text: str, at: int) -> int:
    filler = _FILLER.match(text, at)
    return filler.end() if filler else at


def _line(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1
