"""YAML and JSON files as plain data that remembers its lines."""

import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from atmo.errors import InputError
from atmo.formats.files import FilePath, read_text
from atmo.formats.json_text import parse_json
from atmo.formats.syntax import MOST_VALUES, TOO_MANY_VALUES, TextError
from atmo.formats.yaml_text import parse_yaml
from atmo.timetabling.model.validation import KeyPath

_LOOKS_LIKE_JSON = re.compile(r'\s*\{\s*"')


class Document(NamedTuple):
    source: str
    data: Any
    line_of: Callable[[KeyPath], int] | None = None  # for a path that exists in the data

    def follow(self, path: KeyPath) -> tuple[KeyPath, Any]:
        """The longest start of a path that exists in the data, and the value there."""
        value = self.data
        for depth, key in enumerate(path):
            in_list = isinstance(value, list | tuple) and isinstance(key, int) and key < len(value)
            if not (in_list or (isinstance(value, dict) and key in value)):
                return path[:depth], value
            value = value[key]
        return path, value

    def where(self, path: KeyPath) -> str:
        """The file and the line, as a message begins."""
        if self.line_of is None:
            return self.source
        return f"{self.source}, line {self.line_of(self.follow(path)[0])}"


def load_document(path: FilePath) -> Document:
    """Read YAML or JSON, as the suffix says or else as the text begins."""
    if Path(path).suffix.lower() == ".xlsx":
        fix = f"atmo import tables {shlex.quote(str(path))} --out line.yaml"
        raise InputError(f"{path}: this is a workbook. If it holds stations and trains, first run: {fix}")
    text = read_text(path).replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise InputError(f"{path}: the file is empty.")
    if max(text.count(","), text.count("\n")) > MOST_VALUES:  # refused before the work of parsing it
        raise InputError(f"{path}: {TOO_MANY_VALUES}")
    suffix = Path(path).suffix.lower()
    is_json = suffix == ".json" or (suffix not in (".yaml", ".yml") and _LOOKS_LIKE_JSON.match(text))
    try:
        return Document(str(path), *(parse_json if is_json else parse_yaml)(text))
    except TextError as error:
        raise InputError(f"{path}, line {error.line}: {error.cause}") from None
