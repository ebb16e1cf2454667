"""Spaces by name or by file: atmo's own YAML, or irace's `parameters.txt`."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from atmo.campaign.campaign_file import Strict, read_fields
from atmo.errors import InputError, shown
from atmo.formats.config_file import shipped_folder
from atmo.formats.documents import Document, load_document
from atmo.tuning.expressions import Expression
from atmo.tuning.irace.parameters import read_parameters
from atmo.tuning.operators import as_number, as_text
from atmo.tuning.parameter import Parameter, Type, Value, read_bound
from atmo.tuning.space import Space

FORMAT = "atmo-space/1"
_OWN_SUFFIXES = (".yaml", ".yml", ".json")


class _ParameterFields(Strict):
    type: Type
    range: list[str] = Field(default_factory=list)
    values: list[str | bool] = Field(default_factory=list, max_length=1000)
    log: bool = False
    digits: int | None = Field(None, ge=1, le=15)
    when: str | None = None
    sets: list[str] = Field(default_factory=list)
    switch: str | None = None


class _Fields(Strict):
    format: str
    parameters: dict[str, _ParameterFields]
    forbidden: list[str] | None = None


def shipped_spaces() -> dict[str, Path]:
    folder = shipped_folder("spaces")
    files = sorted((folder if folder.is_dir() else folder.with_name("tuning")).glob("*.yaml"))
    return {path.stem: path for path in files if not path.stem.endswith("-scenario")}


def find_space(name: str, folder: Path = Path(), origin: str = "") -> Path:
    shipped = shipped_spaces()
    if name.casefold() in shipped:
        return shipped[name.casefold()]
    if os.path.exists(path := folder / os.path.expanduser(name)):
        return path
    raise InputError(f"{origin}{shown(name)} is neither a file nor one of the spaces {', '.join(shipped)}")


def is_irace_space(path: Path) -> bool:
    return path.suffix.lower() not in _OWN_SUFFIXES


def load_space(path: Path, forbidden: Sequence[Expression] = (), digits: int = 4) -> Space:
    """`forbidden` adds to the file's own rules, and `digits` holds where it names none."""
    if is_irace_space(path):
        return read_parameters(path, forbidden, digits)
    return read_space(load_document(path), forbidden, digits)


def read_space(document: Document, forbidden: Sequence[Expression], digits: int) -> Space:
    fields = read_fields(document, _Fields, FORMAT, nested={"parameters": _ParameterFields})
    rules = [
        Expression(text, document.where(("forbidden", at))) for at, text in enumerate(fields.forbidden or ())
    ]
    parameters = [_parameter(name, given, document, digits) for name, given in fields.parameters.items()]
    return Space(parameters, [*rules, *forbidden], document.source)


def _parameter(name: str, given: _ParameterFields, document: Document, digits: int) -> Parameter:
    origin, numeric = document.where(("parameters", name)), given.type in ("integer", "real")
    if given.values if numeric else given.range:
        raise InputError(
            f"{origin}: {shown(name)} is {given.type}, so it takes {'range' if numeric else 'values'} alone"
        )
    return Parameter(
        name,
        given.type,
        bounds=tuple(read_bound(end, origin) for end in given.range),
        choices=_choices(given.values),
        log=given.log,
        digits=given.digits or digits,
        condition=Expression(given.when, origin) if given.when else None,
        switch=f"--{name} " if given.switch is None else given.switch,
        sets=tuple(given.sets),
        origin=origin,
    )


def _choices(given: Sequence[Any]) -> tuple[Value, ...]:
    """Numbers if all are, so that a condition finds 100 above 20. Otherwise text."""
    texts = tuple(str(one).lower() if isinstance(one, bool) else one for one in given)
    numbers = [number for text in texts if (number := as_number(text)) is not None and abs(number) < 1e15]
    if len(numbers) < len(texts) or any(
        len(as_text(a)) < len(b.rstrip("0")) for a, b in zip(numbers, texts, strict=True)
    ):
        return texts  # 007 is a name
    return tuple(int(number) if number.is_integer() else number for number in numbers)
