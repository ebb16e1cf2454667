"""Pydantic's errors in plain words."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from pydantic import BaseModel

from atmo.errors import MOST_REPORTED, nearest, shown, suggestion
from atmo.timetabling.model.validation import KeyPath

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_WANTED = {
    "bool": "true or false",
    "dict": "a mapping of keys to values",
    "finite": "a finite number",
    "float": "a number, with a point for decimals",
    "int": "a whole number",
    "list": "a list, in square brackets or with one '- ' item a line",
    "model": "a mapping of keys to values",
    "string": "text",
    "tuple": "a list, in square brackets or with one '- ' item a line",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}


def keys_of(model: type[BaseModel]) -> list[str]:
    return [field.alias or name for name, field in model.model_fields.items()]


def explain(error: "ErrorDetails", known_keys: Iterable[str] = ()) -> str:
    """The cause, and the value that was given. `known_keys` are those allowed where the error lies."""
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if kind in ("extra_forbidden", "invalid_key"):
        return "unknown key" + suggestion(str(error["loc"][-1]), known_keys)
    if kind == "missing":
        return "missing"
    if kind == "value_error":
        return str(context["error"])
    if kind == "too_long":
        return f"has {len(value):,} entries, and the limit is {context['max_length']:,}"
    if kind == "too_short":
        return f"needs at least {context['min_length']}, got {len(value)}"
    return f"must be {_wanted(error)}, got {shown(value)}"


def root_causes(
    errors: list["ErrorDetails"], keys_at: Callable[[KeyPath], list[str]]
) -> Iterator["ErrorDetails"]:
    """Leave out the errors that only follow from others. `keys_at` gives the keys allowed at a path."""
    for error in errors:
        if error["type"] == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]:
            continue  # pydantic counts the good entries only
        if error["type"] == "missing" and isinstance(error["input"], dict):
            known = keys_at(error["loc"])
            strange = islice((str(key) for key in error["input"] if key not in known), MOST_REPORTED)
            if any(nearest(key, known) == error["loc"][-1] for key in strange):
                continue
        yield error


def _wanted(error: "ErrorDetails") -> str:
    kind, context = error["type"], error.get("ctx", {})
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{words} {context[bound]:,.10g}"
    if kind == "literal_error":
        return str(context["expected"])
    if kind == "string_too_long":
        return f"text of at most {context['max_length']:,} characters"
    if kind == "string_too_short":
        return "text that is not empty"
    if kind in ("string_pattern_mismatch", "string_unicode"):
        return "text without line breaks, tabs or other control characters"
    return _WANTED.get(kind.split("_")[0], f"valid ({error['msg']})")
