"""Messages about an instance file: its line, the place in the planner's terms, and the cause."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

from atmo.errors import InputError, refuse_any, shown
from atmo.formats.documents import Document
from atmo.formats.field_errors import explain, keys_of, root_causes
from atmo.timetabling.model.instance import (
    Call,
    Closure,
    Crossing,
    Curve,
    Delay,
    Demand,
    Group,
    HeadwayRule,
    Instance,
    Link,
    Location,
    Run,
    Section,
    Track,
)
from atmo.timetabling.model.validation import Flaw, KeyPath

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_PARTS: dict[str | int, tuple[str, type[BaseModel]]] = {
    "locations": ("location", Location),
    "tracks": ("track", Track),
    "sections": ("section", Section),
    "headway_rules": ("headway rule", HeadwayRule),
    "runs": ("run", Run),
    "curves": ("curve", Curve),
    "groups": ("group", Group),
    "calls": ("call", Call),
    "demand": ("demand", Demand),
    "links": ("link", Link),
    "closures": ("closure", Closure),
    "delays": ("delay", Delay),
}
_NUMBERED = ("run", "headway rule", "curve", "demand", "link", "closure", "delay")


def message(document: Document, flaw: Flaw) -> str:
    """Such as `line.yaml, line 9: group 'local', call 2 at B, dwell: ...`."""
    place = ", ".join(_place_words(document, flaw.path))
    return ": ".join(filter(None, [document.where(flaw.path), place, flaw.text]))


def validated(document: Document) -> Instance:
    """The instance, if each of its fields is well formed. Raises `InputError` otherwise."""
    # Editors find a file's schema by this key.
    fields = {key: value for key, value in document.data.items() if key != "$schema"}
    try:
        return Instance.model_validate(fields)
    except ValidationError as error:
        refuse_any(message(document, flaw) for flaw in _field_flaws(document, error))
        raise InputError(f"{document.source}: {error}") from None


def _field_flaws(document: Document, error: ValidationError) -> Iterator[Flaw]:
    """The malformed fields, in the order of the file's parts."""
    seen = set()
    for details in _all_errors(document.data, error):
        path = details["loc"]
        if details["type"] != "missing":
            # Shorthand is spelled out before it is checked, so the path can go on where the file's ends.
            path = document.follow(tuple(key for key in path if key not in ("<one>", "<each>")))[0]
        if (flaw := Flaw(path, _cause(details))) not in seen:
            seen.add(flaw)
            yield flaw


def _all_errors(data: dict[str, Any], error: ValidationError) -> Iterator["ErrorDetails"]:
    """The long lists stop at their first bad part, so go on from there, one part at a time."""
    errors = error.errors(include_url=False)
    yield from root_causes([details for details in errors if len(details["loc"]) < 2], _keys_at)
    first_bad = {details["loc"][0]: int(details["loc"][1]) for details in errors if len(details["loc"]) > 1}
    for key, first in first_bad.items():
        parts = list(data[str(key)])
        for index in range(first, len(parts)):
            try:
                _PARTS[key][1].model_validate(parts[index])
            except ValidationError as part_error:
                errors = part_error.errors(include_url=False)
                for details in errors:
                    details["loc"] = (key, index, *details["loc"])
                yield from root_causes(errors, _keys_at)


def _cause(details: "ErrorDetails") -> str:
    path = details["loc"]
    cause = explain(details, _keys_at(path))
    if path[-1:] == ("direction",) and details["input"] == "both":
        return f"{cause}; for both, leave direction out"
    if path[-1:] == ("separation",) and "at least" in cause:
        return f"{cause}; with 0, trains could pass through each other"
    return cause


def _keys_at(path: KeyPath) -> list[str]:
    """The keys allowed beside the last one of a path."""
    if path[-3:-1] == ("crossing", "<each>"):
        return keys_of(Crossing)
    return keys_of(_PARTS[path[-3]][1] if len(path) > 2 and path[-3] in _PARTS else Instance)


def _place_words(document: Document, path: KeyPath) -> Iterator[str]:
    for depth, key in enumerate(path):
        if isinstance(key, int):
            if depth and path[depth - 1] in _PARTS:
                yield _part_name(_PARTS[path[depth - 1]][0], key + 1, document.follow(path[: depth + 1])[1])
        elif not (key in _PARTS and depth + 1 < len(path)):
            yield key if key.isidentifier() and len(key) < 60 else shown(key)


def _part_name(kind: str, number: int, part: Any) -> str:
    fields = part if isinstance(part, dict) else {"id": part} if kind == "track" else {}
    if kind == "call":
        return f"call {number} at {place}" if (place := _label(fields.get("location"))) else f"call {number}"
    if name := _label(fields.get("id")):
        return f"{kind} {name!r}"
    return f"{kind} {number}" if kind in _NUMBERED else f"{kind} number {number}"


def _label(value: Any) -> str | None:
    text = str(value) if type(value) in (str, int, float) else ""
    return text if text.isprintable() and 0 < len(text) <= 200 else None
