"""Instance files, in YAML or JSON."""

import json
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from atmo.errors import InputError
from atmo.formats.files import FilePath, read_text, write_text
from atmo.timetabling.model import Instance


def load_instance(path: FilePath) -> Instance:
    text = read_text(path)
    is_json = Path(path).suffix.lower() == ".json"
    return parse_instance(json.loads(text) if is_json else yaml.load(text, yaml.BaseLoader), str(path))


def parse_instance(data: dict[str, Any], source: str = "instance") -> Instance:
    try:
        return Instance.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{source}: {error}") from None


def save_instance(data: dict[str, Any], path: FilePath, *, overwrite: bool = False) -> None:
    if Path(path).suffix.lower() == ".json":
        text = json.dumps(data, ensure_ascii=False) + "\n"
    else:
        text = yaml.safe_dump(data, sort_keys=False, allow_unicode=True, default_flow_style=None)
    write_text(path, text, overwrite=overwrite)
