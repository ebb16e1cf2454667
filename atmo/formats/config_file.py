"""Configuration files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from pydantic import ValidationError

from atmo.errors import InputError
from atmo.formats.files import FilePath, read_text
from atmo.timetabling.parameters import Parameters


class Config(NamedTuple):
    name: str
    parameters: Parameters


def load_config(name_or_path: FilePath, changes: Mapping[str, object] = {}) -> Config:
    try:
        parameters = Parameters.model_validate(_settings(name_or_path) | dict(changes))
    except ValidationError as error:
        raise InputError(str(error)) from None
    return Config(Path(name_or_path).stem, parameters)


def _settings(name_or_path: FilePath) -> dict[str, Any]:
    shipped = Path(__file__).parents[2] / "configs" / f"{str(name_or_path).lower()}.yaml"
    data = yaml.safe_load(read_text(shipped if shipped.is_file() else name_or_path))
    return (_settings(data["base"]) if "base" in data else {}) | dict(data.get("set", {}))
