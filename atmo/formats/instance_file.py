"""Instance files, in YAML or JSON."""

import json
import warnings
from collections.abc import Mapping
from itertools import chain, islice
from pathlib import Path
from typing import Any

import yaml

from atmo.errors import MOST_REPORTED, InputError, InputWarning, refuse_any, shown
from atmo.formats.documents import Document, load_document
from atmo.formats.files import FilePath, write_text
from atmo.formats.instance_errors import message, validated
from atmo.formats.short_form import spelled_out
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.validation import find_doubts, find_flaws, find_implausible

FORMAT = "atmo-instance/1"


def load_instance(path: FilePath) -> Instance:
    """Read an instance from a YAML or JSON file, and validate all of it.

    Raises `InputError` with the line, place and cause of each error. What is valid but doubtful
    gives an `InputWarning`.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/tutorial/line.yaml")
    >>> [location.id for location in instance.locations]
    ['Arna', 'Dale', 'Voss']
    """
    return read_instance(load_document(path))


def parse_instance(data: Mapping[str, Any], source: str = "instance") -> Instance:
    """Validate data shaped like an instance file, as `load_instance` does. Messages begin with `source`.

    Examples
    --------
    >>> data = atmo.generate("bb").data
    >>> atmo.parse_instance(data | {"name": "My line"}).name
    'My line'
    """
    return read_instance(Document(source, dict(data) if isinstance(data, Mapping) else data), typed=False)


def save_instance(data: Mapping[str, Any], path: FilePath, *, overwrite: bool = False) -> None:
    """Write instance data with a line for each call: as JSON if the name ends in `.json`, else as YAML.

    Examples
    --------
    >>> made = atmo.generate("bb")
    >>> atmo.save_instance(made.data, "bb.json")
    >>> atmo.load_instance("bb.json") == made.instance
    True
    """
    if Path(path).suffix.lower() == ".json":
        text = _json_text(dict(data)) + "\n"
    else:
        text = yaml.dump(dict(data), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=10_000)
    write_text(path, text, overwrite=overwrite)


def read_instance(document: Document, *, typed: bool = True) -> Instance:
    """If a person `typed` it, values that look like a mistaken unit get a warning too."""
    _require_instance_format(document)
    document = spelled_out(document)
    instance = validated(document)
    refuse_any(message(document, flaw) for flaw in find_flaws(instance))
    doubts = chain(find_implausible(instance) if typed else (), find_doubts(instance))
    for doubt in islice(doubts, MOST_REPORTED):
        warnings.warn(message(document, doubt), InputWarning, stacklevel=3)
    return instance


def _require_instance_format(document: Document) -> None:
    """Another kind of file gets one message, not one for each of its keys."""
    data = document.data
    if not isinstance(data, dict) or not data.keys() & {"format", "locations", "sections", "groups"}:
        raise InputError(
            f"{document.source}: this is not an instance, which is a YAML or JSON mapping with"
            f" `format: {FORMAT}`, locations, sections and groups."
        )
    if "format" not in data:
        raise InputError(f"{document.where(())}: format is missing; begin with `format: {FORMAT}`")
    if data["format"] != FORMAT:
        cause = f"this version of atmo reads instances of {FORMAT!r}, got {shown(data['format'])}"
        raise InputError(f"{document.where(('format',))}: format: {cause}")


def _fits_a_line(fields: dict[str, Any]) -> bool:
    return not any(fields.get(key) for key in ("groups", "calls", "runs"))


def _json_text(value: Any, indent: str = "") -> str:
    inner = indent + "  "
    if isinstance(value, dict) and not _fits_a_line(value):
        lines = [f"{inner}{json.dumps(key)}: {_json_text(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list | tuple) and value:
        return "[\n" + ",\n".join(inner + _json_text(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False)


class _Dumper(yaml.SafeDumper):
    """Indents its lists, and writes repeated values out."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, False)


_Dumper.add_representer(
    dict, lambda dumper, data: dumper.represent_mapping("tag:yaml.org,2002:map", data, _fits_a_line(data))
)
_Dumper.add_representer(
    list,
    lambda dumper, data: dumper.represent_sequence(
        "tag:yaml.org,2002:seq", data, not any(isinstance(item, dict) for item in data)
    ),
)
