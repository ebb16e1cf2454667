"""Configurations: named sets of solver parameters, each building on another."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from atmo.errors import InputError, nearest, refuse_any, shown, suggestion
from atmo.formats.documents import Document, load_document
from atmo.formats.field_errors import explain
from atmo.formats.files import FilePath
from atmo.timetabling.parameters import Parameters

FORMAT = "atmo-config/1"
_KEYS = ("format", "base", "set")
_PACKAGE = Path(__file__).resolve().parents[1]


class Config(NamedTuple):
    name: str
    parameters: Parameters


class _Setting(NamedTuple):
    key: str  # as it was written
    value: Any
    origin: str  # how a message about it begins


def load_config(name_or_path: FilePath, changes: Mapping[str, object] = {}) -> Config:
    """A shipped configuration or a file, with its bases and then `changes` applied.

    Names of configurations and of parameters count in any letter case, and `-`, `_` and `+` in them are
    ignored. Values may be text, as from `--set name=value`.
    """
    path = _find(name_or_path, Path(), "")
    layers = [_file_settings(document) for document in _with_bases(path)]
    layers.append([_Setting(str(key), value, "--set") for key, value in changes.items()])
    settings: dict[str, _Setting] = {}
    for layer in layers:
        settings |= _by_parameter(layer)
    return Config(path.stem, _parameters(settings, str(name_or_path)))


def shipped_configs() -> dict[str, Path]:
    """The files of the configurations that come with atmo, by name."""
    in_wheel = _PACKAGE / "configs"
    folder = in_wheel if in_wheel.is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _folded(name: str) -> str:
    return re.sub(r"[-_+\s]", "", name).casefold()


def _find(name_or_path: FilePath, folder: Path, origin: str) -> Path:
    name, shipped = os.fspath(name_or_path), shipped_configs()
    for known, path in shipped.items():
        if _folded(name) == _folded(known):
            return path
    if name and os.path.exists(folder / name):
        return folder / name
    cause = f"{name!r} is neither a file nor one of the configurations {', '.join(shipped)}"
    raise InputError(origin + cause + (suggestion(name, shipped) if nearest(name, shipped) else ""))


def _with_bases(path: Path) -> list[Document]:
    """The documents of a configuration, its first base first."""
    chain: dict[Path, Document] = {}
    while True:
        chain[path.resolve()] = document = load_document(path)
        refuse_any(_shape_errors(document))
        if document.data.get("base") is None:
            return list(reversed(chain.values()))
        origin = f"{document.where(('base',))}: base: "
        path = _find(document.data["base"], path.parent, origin)
        if path.resolve() in chain:
            names = " → ".join(file.name for file in (*chain, path))
            raise InputError(f"{origin}the bases go round in a circle: {names}")


def _shape_errors(document: Document) -> Iterator[str]:
    data = document.data
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        found = shown(data.get("format") if isinstance(data, dict) else None)
        yield f"{document.where(('format',))}: a configuration has `format: {FORMAT}`, got {found}"
        return
    parameters = set(map(_folded, Parameters.model_fields))
    for key in data:
        if key not in _KEYS:
            fix = "; parameters go under set" if _folded(key) in parameters else suggestion(key, _KEYS)
            yield f"{document.where((key,))}: unknown key {shown(key)}{fix}"
    for key, kind, wanted in (
        ("base", str, "a name or a file"),
        ("set", dict, "a mapping such as {n_ants: 20}"),
    ):
        if not isinstance(data.get(key), kind | None):
            yield f"{document.where((key,))}: {key} must be {wanted}, got {shown(data[key])}"


def _file_settings(document: Document) -> list[_Setting]:
    given = document.data.get("set") or {}
    return [_Setting(key, value, document.where(("set", key))) for key, value in given.items()]


def _by_parameter(layer: list[_Setting]) -> dict[str, _Setting]:
    names = {_folded(name): name for name in Parameters.model_fields}
    refuse_any(
        f"{origin}: unknown parameter {shown(key)}{suggestion(key, names.values())}"
        for key, _, origin in layer
        if _folded(key) not in names
    )
    settings: dict[str, _Setting] = {}
    for setting in layer:
        if (first := settings.setdefault(names[_folded(setting.key)], setting)) is not setting:
            raise InputError(
                f"{setting.origin}: {setting.key!r} and {first.key!r} are one parameter; keep one"
            )
    return settings


def _parameters(settings: dict[str, _Setting], source: str) -> Parameters:
    try:
        return Parameters.model_validate(
            {name: _value(name, given.value) for name, given in settings.items()}
        )
    except ValidationError as error:
        lines = []
        for details in error.errors():
            name = str(details["loc"][0]) if details["loc"] else ""
            start = f"{settings[name].origin}: {name}" if name in settings else f"configuration {source}:"
            lines.append(f"{start} {explain(details)}")
        raise InputError("\n".join(lines)) from None


def _value(name: str, value: Any) -> Any:
    annotation = Parameters.model_fields[name].annotation
    kinds = (annotation, *get_args(annotation))
    if isinstance(value, bool) and bool not in kinds:
        return str(value).lower()  # pydantic would take a boolean for a number, but not this text
    if not isinstance(value, str):
        return value
    return None if NoneType in kinds and value.strip().lower() in ("none", "null") else value.strip()
