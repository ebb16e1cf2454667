"""Variants files: named lists of changes to an instance. Several files give every combination."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from atmo.errors import InputError, shown, suggestion
from atmo.formats.documents import Document, load_document
from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model.changes import Fields, add_track, chosen, double_track
from atmo.timetabling.model.instance import Instance

FORMAT = "atmo-variants/1"
MOST_VARIANTS, MOST_CHANGES = 1000, 1000
_PARTS = ("locations", "sections", "groups")
_VERBS = ("double_track", "add_track", "remove_groups", *_PARTS)


def variants_of(base: Instance, stem: str, paths: Sequence[Path]) -> Iterator[tuple[str, Fields]]:
    """The name and the validated data of each combination."""
    documents = [_variants(path) for path in paths]
    choices = [list(document.data["variants"]) for document in documents]
    if (total := math.prod(map(len, choices))) > MOST_VARIANTS:
        raise InputError(f"{paths[-1]}: that makes {total:,} variants, and the limit is {MOST_VARIANTS:,}.")
    for names in itertools.product(*choices):
        data = base.model_dump(mode="json", by_alias=True, exclude_none=True)
        for document, name in zip(documents, names, strict=True):
            for number, change in enumerate(document.data["variants"][name] or ()):
                try:
                    _apply(data, change)
                except InputError as error:
                    raise InputError(
                        f"{document.where(('variants', name, number))}: {name}: {error}"
                    ) from None
        data["name"] = ", ".join([base.name or stem, *names])
        varied = parse_instance(data, f"{' and '.join(map(str, paths))}: variant {', '.join(names)}")
        yield "-".join([stem, *names]), varied.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def _variants(path: Path) -> Document:
    document = load_document(path)
    data = document.data
    if not isinstance(data, dict) or data.get("format") != FORMAT or set(data) != {"format", "variants"}:
        raise InputError(f"{path}: a variants file has `format: {FORMAT}` and `variants`, and nothing else.")
    if not isinstance(data["variants"], dict) or not data["variants"]:
        raise InputError(f"{document.where(('variants',))}: give each variant as NAME: [changes]")
    for name, changes in data["variants"].items():
        where = document.where(("variants", name))
        if not re.fullmatch(r"\w[\w+. -]{0,49}", name):
            raise InputError(
                f"{where}: a name has up to 50 letters, digits, spaces and +.-, got {shown(name)}"
            )
        if changes is not None and not (isinstance(changes, list) and len(changes) <= MOST_CHANGES):
            raise InputError(f"{where}: {name}: give a list of up to {MOST_CHANGES:,} changes")
    return document


def _apply(data: Fields, change: object) -> None:
    keys = [key for key in change if key != "set"] if isinstance(change, dict) else []
    if not isinstance(change, dict) or len(keys) != 1:
        raise InputError(f"a change has one of {', '.join(_VERBS)}, got {shown(change)}")
    if (verb := keys[0]) not in _VERBS:
        raise InputError(f"unknown change {shown(verb)}{suggestion(verb, _VERBS)}")
    if isinstance(change.get("set"), dict) != (verb in _PARTS) or "id" in (change.get("set") or ()):
        raise InputError("`set` goes with locations, sections and groups, and names their fields but for id")
    wanted = _selection(change[verb])
    if verb == "double_track":
        if not isinstance(wanted, list) or len(wanted) != 2:
            raise InputError(f"double_track takes its two ends, such as [Voss, Myrdal], got {shown(wanted)}")
        double_track(data, *wanted)
    elif verb == "add_track":
        for location in chosen(data, "locations", wanted):
            add_track(data, location)
    elif verb == "remove_groups":
        gone = {group["id"] for group in chosen(data, "groups", wanted)}
        data["groups"] = [group for group in data["groups"] if group["id"] not in gone]
    else:
        for item in chosen(data, verb, wanted):
            item |= change["set"]
        # Later changes count on valid fields, in their usual form.
        data |= parse_instance(data, "after it").model_dump(mode="json", by_alias=True, exclude_none=True)


def _selection(given: object) -> Any:
    """JSON may hold an id as a number."""
    if isinstance(given, dict):
        return given
    return [str(name) for name in (given if isinstance(given, list) else [given])]
