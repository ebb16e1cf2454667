"""irace's lists of instances and tables of configurations."""

import os
import re
import shlex
import warnings
from collections.abc import Iterator
from pathlib import Path

from atmo.errors import InputError, InputWarning, shown
from atmo.formats.files import FilePath
from atmo.tuning.irace.lines import QUOTED, content_lines, unquoted
from atmo.tuning.parameter import Values
from atmo.tuning.space import ForbiddenError, Space


def read_instances(path: FilePath, folder: Path | None) -> Iterator[tuple[str, list[str]]]:
    """Each line's origin, and its arguments: the instance within `folder`, then any of its own."""
    for origin, line in content_lines(path):
        try:
            is_file = os.path.isfile((folder or Path(path).parent) / line)  # its name may hold spaces
            first, *rest = [line] if is_file else shlex.split(line.replace("\\", "/"))
        except ValueError:
            raise InputError(f"{origin}: a quotation mark is not closed in {shown(line)}") from None
        yield origin, [os.path.abspath(folder / first) if folder else first, *rest]


def read_configurations(path: FilePath, space: Space) -> list[Values]:
    """A header of names, and a row for each configuration. R may have put a number before each row."""
    lines = [(origin, re.findall(rf"{QUOTED}|\S+", line)) for origin, line in content_lines(path)]
    if len(lines) < 2:
        raise InputError(f"{path}: needs a line of parameter names, and a line for each configuration.")
    names, configurations = list(map(unquoted, lines[0][1])), []
    if len(set(names)) < len(names):
        raise InputError(f"{lines[0][0]}: a name stands twice in the header")
    numbered = all(len(words) == len(names) + 1 and unquoted(words[0]).isdecimal() for _, words in lines[1:])
    for origin, words in lines[1:]:
        if len(words) - numbered != len(names):
            raise InputError(
                f"{origin}: the header has {len(names)} names between spaces, and this row"
                f" {len(words)} values"
            )
        row = zip(names, words[numbered:], strict=True)
        given = {name: None if word in ("NA", "<NA>") else unquoted(word) for name, word in row}
        given = {name: value for name, value in given.items() if name not in (".ID.", ".PARENT.")}
        try:
            configurations.append(space.read(given, origin))
        except ForbiddenError as error:  # irace goes on too
            warnings.warn(f"{error}, so it is left out.", InputWarning, stacklevel=1)
    return configurations
