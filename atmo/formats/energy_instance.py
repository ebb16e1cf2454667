"""Putting curves or passengers into an instance's file. All else keeps its spelling."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from atmo.errors import InputWarning
from atmo.formats.documents import load_document
from atmo.formats.files import FilePath
from atmo.formats.instance_file import parse_instance, read_instance, save_instance
from atmo.formats.short_form import spelled_out
from atmo.timetabling.energy.coverage import merged
from atmo.timetabling.model.instance import Curve, Demand

Data = dict[str, Any]

_NUMBER = re.compile(r"-?[1-9]\d{0,14}|0|(-?\d{1,15}\.\d{1,15})", re.ASCII)
_SWITCHES = ("one_way", "locked", "estimated", "public", "holds_track")


class Draft:
    """An instance's file, read to be changed. `instance` follows each change."""

    def __init__(self, path: FilePath) -> None:
        document = load_document(path)
        self.instance = read_instance(document)
        self._data: Data = _plain(spelled_out(document).data)

    def add_curves(self, curves: Iterable[tuple[str, Curve]]) -> None:
        """Each comes with the id of its section."""
        new = defaultdict(list)
        for name, curve in curves:
            new[name].append(curve)
        for fields, section in zip(self._data["sections"], self.instance.sections, strict=True):
            if section.id in new:
                fields["curves"] = _dumped(merged(section.curves, new[section.id]))
        self._validate()

    def replace_demand(self, by_group: Mapping[str, Sequence[Demand]]) -> None:
        for fields, group in zip(self._data["groups"], self.instance.groups, strict=True):
            fields.pop("demand", None)
            if group.id in by_group:
                fields["demand"] = _dumped(by_group[group.id])
        self._validate()

    def save(self, path: FilePath, *, overwrite: bool = False) -> None:
        save_instance(self._data, path, overwrite=overwrite)

    def _validate(self) -> None:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # they came on reading
            self.instance = parse_instance(self._data, "the new instance")


def _dumped(parts: Iterable[BaseModel]) -> list[Data]:
    return [part.model_dump(mode="json", exclude_defaults=True) for part in parts]


def _plain(value: Any, key: str = "") -> Any:
    """A copy. YAML is read as text, so numbers that are spelt the usual way become numbers again."""
    if isinstance(value, dict):
        return {name: _plain(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if key in _SWITCHES and value in ("true", "false"):
        return value == "true"
    if isinstance(value, str) and (match := _NUMBER.fullmatch(value)):
        number = float(value) if match[1] else int(value)
        return number if str(number) == value else value
    return value
