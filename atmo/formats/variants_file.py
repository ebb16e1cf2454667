"""Variants files: named lists of changes to an instance. Several files give every combination."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from atmo.errors import InputError, shown
from atmo.formats.documents import Document, load_document
from atmo.formats.instance_file import parse_instance
from atmo.formats.variant_changes import apply_change
from atmo.timetabling.model.changes.draft import Fields, editable, plain
from atmo.timetabling.model.instance import Instance

FORMAT = "atmo-variants/1"
MOST_VARIANTS, MOST_CHANGES = 1000, 1000


def variants_of(base: Instance, stem: str, paths: Sequence[Path]) -> Iterator[tuple[str, Fields]]:
    """The name and the validated data of each combination."""
    documents = [_variants(path) for path in paths]
    choices = [list(document.data["variants"]) for document in documents]
    if (total := math.prod(map(len, choices))) > MOST_VARIANTS:
        raise InputError(f"{paths[-1]}: that makes {total:,} variants, and the limit is {MOST_VARIANTS:,}.")
    for names in itertools.product(*choices):
        data = editable(base)
        for document, name in zip(documents, names, strict=True):
            for number, change in enumerate(document.data["variants"][name] or ()):
                try:
                    apply_change(data, change)
                except InputError as error:
                    raise InputError(
                        f"{document.where(('variants', name, number))}: {name}: {error}"
                    ) from None
        data["name"] = ", ".join([base.name or stem, *names])
        varied = parse_instance(plain(data), f"{' and '.join(map(str, paths))}: variant {', '.join(names)}")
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
