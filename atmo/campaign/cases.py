"""The problems that a campaign or a tuning scenario lists."""

import glob
import hashlib
import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from atmo import kinds
from atmo.campaign.runs import Case, digest
from atmo.errors import MOST_REPORTED, InputError, refuse_any, shown, suggestion
from atmo.formats.documents import Document, load_document
from atmo.formats.instance_file import load_instance, save_instance
from atmo.formats.variants_file import variants_of
from atmo.kinds.generated import PLANTED, write_generated

MOST_CASES = 10_000


def read_cases(document: Document, key: str, objectives: Sequence[str] | None) -> list[Case]:
    """Load and check every problem listed under a key. Paths are relative to the document."""
    given = document.data[key]
    entries = given if isinstance(given, list) else [given]
    found: dict[tuple[str, str, str], Case] = {}
    errors: list[str] = []
    for number, entry in enumerate(entries):
        origin = f"{document.where((key, number))}: {key}"
        try:
            with tempfile.TemporaryDirectory(prefix="atmo-") as scratch:
                for path, options in _files(entry, Path(document.source).parent, Path(scratch)):
                    case = load_case(path, options, objectives)
                    found.setdefault(
                        (case.name, case.hash, "" if scratch in str(path) else str(path.parent)), case
                    )
                    if len(found) > MOST_CASES:
                        raise InputError(f"there are more than {MOST_CASES:,}, which is the limit")
        except InputError as error:
            errors.append(f"{origin}: {error}")
            if len(errors) > MOST_REPORTED or len(found) > MOST_CASES:
                break
    refuse_any(errors)
    if not found:
        raise InputError(f"{document.where((key,))}: {key}: name at least one file.")
    return _named_apart(found, f"{document.where((key,))}: {key}")


def load_case(path: Path, options: Mapping[str, Any] = {}, objectives: Sequence[str] | None = None) -> Case:
    """`options` are a `name`, and the side files and switches of the problem's kind."""
    document = load_document(path)
    kind = kinds.kind_of(document)
    known = ("name", *kind.side_files, *kind.switches)
    for option in options:
        if option not in known:
            raise InputError(f"unknown key {shown(option)} for {path}{suggestion(str(option), known)}")
    files = {name: Path(options[name]) for name in kind.side_files if name in options}
    switches = {name: options[name] for name in kind.switches if name in options}
    problem = kind.load(document, files, switches)
    contents = {name: hashlib.sha256(file.read_bytes()).hexdigest() for name, file in files.items()}
    name = str(options.get("name", path.stem))
    try:
        chosen = kind.objectives(problem, objectives)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return Case(name, kind, digest([document.data, contents, switches]), chosen, Case.pack(problem))


def _files(entry: object, folder: Path, scratch: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    if isinstance(entry, dict) and "format" in entry:  # the instance itself
        save_instance(entry, path := scratch / "instance.json", overwrite=True)
        yield path, {"name": entry.get("name") or path.stem}
        return
    options = dict(entry) if isinstance(entry, dict) else {"file": entry}
    variants = options.pop("variants", [])
    changes = [folder / str(name) for name in (variants if isinstance(variants, list) else [variants])]
    side_files = {name for kind in kinds.KINDS for name in kind.side_files}
    if "generate" in options:
        own = {"name", *side_files, *(name for kind in kinds.KINDS for name in kind.switches)}
        settings = {name: options.pop(name) for name in list(options) if name not in own}
        paths = write_generated(str(settings.pop("generate")), settings, scratch)
    else:
        paths = matching_files(options.pop("file", None), folder)
    varied = ((base, path) for base in paths for path in _varied(base, changes, scratch))
    for base, path in varied:
        own_options = dict(options)
        for name in {"name", *side_files} & set(options):
            text = str(options[name]).replace("{name}", path.stem)
            if name == "name":
                own_options[name] = text
            elif text == PLANTED and base.parent == scratch:
                own_options[name] = base.with_suffix(f".{PLANTED}")
            else:
                own_options[name] = folder / os.path.expanduser(text)
        yield path, own_options


def _varied(base: Path, changes: Sequence[Path], scratch: Path) -> Iterator[Path]:
    if not changes:
        yield base
        return
    for name, data in variants_of(load_instance(base), base.stem, changes):
        save_instance(data, path := scratch / f"{name}.json", overwrite=True)
        yield path


def matching_files(pattern: object, folder: Path) -> Iterator[Path]:
    if not isinstance(pattern, str) or not pattern.strip():
        raise InputError(f"an entry is a path, or a mapping with `file` or `generate`, got {shown(pattern)}")
    for spelling in (os.path.expanduser(pattern), pattern.replace("\\", "/")):
        if os.path.isfile(folder / spelling):  # its name may hold brackets
            return iter([folder / spelling])
        paths = [folder / name for name in sorted(glob.glob(spelling, root_dir=folder, recursive=True))]
        if files := [path for path in paths if path.is_file()]:
            return iter(files)
    fix = (
        f"; it is a folder, so write {pattern.rstrip('/')}/*.json" if os.path.isdir(folder / pattern) else ""
    )
    raise InputError(f"no file matches {pattern!r}, counted from {os.path.abspath(folder)}{fix}")


def _named_apart(found: dict[tuple[str, str, str], Case], origin: str) -> list[Case]:
    """Files of one name in different folders take their folder's name too."""
    uses = Counter(name for name, _, _ in found)
    cases = [
        replace(case, name=f"{Path(os.path.abspath(folder)).name}/{name}")
        if uses[name] > 1 and folder
        else case
        for (name, _, folder), case in found.items()
    ]
    name, count = Counter(case.name for case in cases).most_common(1)[0]
    if count > 1:
        raise InputError(f"{origin}: {count} different ones are called {name!r}; give each a `name`.")
    return cases
