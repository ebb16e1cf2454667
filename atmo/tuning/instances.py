"""The instances of a scenario: as in a campaign, or from a list or a folder as in irace."""

import os
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from atmo.campaign.cases import MOST_CASES, matching_files, read_cases
from atmo.campaign.runs import Case, digest
from atmo.errors import InputError, shown
from atmo.formats.documents import Document
from atmo.tuning.irace.lists import read_instances
from atmo.tuning.irace.program import COST, Call, Program


def solver_cases(document: Document, key: str, objectives: Sequence[str] | None) -> list[Case]:
    entries: list[object] = []
    numbers: list[int] = []  # of the entry in the file that each comes from
    for number, entry in enumerate(_entries(document, key)):
        for origin, (file, *extra) in _listed(entry, document, key, number) if _is_list(entry) else ():
            if extra:
                raise InputError(
                    f"{origin}: only a target runner takes arguments after the instance,"
                    f" got {shown(extra[0])}"
                )
            entries.append(file)
        entries += [] if _is_list(entry) else [entry]
        numbers += [number] * (len(entries) - len(numbers))

    def line_of(place: Sequence[Any]) -> int:
        assert document.line_of
        return document.line_of(document.follow((key, *(numbers[at] for at in place[1:2])))[0])

    return read_cases(
        Document(document.source, {key: entries}, document.line_of and line_of), key, objectives
    )


def program_cases(document: Document, key: str, program: Call) -> list[Case]:
    """`program` is the call without an instance."""
    folder, lines = Path(document.source).parent, []
    for number, entry in enumerate(_entries(document, key)):
        if _is_list(entry):
            lines += [words for _, words in _listed(entry, document, key, number)]
            continue
        try:
            lines += [[os.path.abspath(path)] for path in matching_files(entry, folder)]
        except InputError as error:
            raise InputError(f"{document.where((key, number))}: {key}: {error}") from None
    if not 0 < len(lines) <= MOST_CASES:
        raise InputError(f"{document.where((key,))}: {key}: needs 1 to {MOST_CASES:,}, got {len(lines):,}")
    cases, names = [], set()
    for number, words in enumerate(lines, 1):
        name = shlex.join(
            [os.path.relpath(words[0], folder) if os.path.isabs(words[0]) else words[0], *words[1:]]
        )
        call = program._replace(instance_id=f"{number}{'t' * (key != 'instances')}", instance=tuple(words))
        unique = f"{name} ({number})" if name in names else name  # irace's users list one twice for two seeds
        cases.append(Case(unique, Program(), digest(name), (COST,), Case.pack(call)))
        names.add(name)
    return cases


def _entries(document: Document, key: str) -> list[Any]:
    given = document.data[key]
    return given if isinstance(given, list) else [given]


def _is_list(entry: object) -> bool:
    return isinstance(entry, dict) and bool({"list", "folder"} & set(entry))


def _listed(
    entry: dict[str, Any], document: Document, key: str, number: int
) -> Iterator[tuple[str, list[str]]]:
    origin, home = f"{document.where((key, number))}: {key}", Path(document.source).parent
    if set(entry) - {"list", "folder"} or not all(isinstance(value, str) for value in entry.values()):
        raise InputError(f"{origin}: this entry takes only the paths `list` and `folder`")
    folder = home / os.path.expanduser(entry["folder"]) if "folder" in entry else None
    if folder and not os.path.isdir(folder):
        raise InputError(f"{origin}: there is no folder {folder}")
    if "list" in entry:
        yield from read_instances(home / os.path.expanduser(entry["list"]), folder)
    elif folder:
        files = (
            path for path in sorted(folder.rglob("*")) if path.is_file() and not path.name.startswith(".")
        )
        yield from ((origin, [os.path.abspath(path)]) for path in files)
