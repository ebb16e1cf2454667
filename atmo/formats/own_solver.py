"""The keys by which a configuration names a user's own solver, and the files that go with it."""

import ast
import glob
import hashlib
import importlib.util
import inspect
import os
import re
import shutil
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from atmo.errors import InputError, shown
from atmo.formats.documents import Document
from atmo.runtime.user_code import File, UserCode

KEYS = ("function", "runner", "files", "directory")
MOST_BYTES, MOST_FILES = 50 * 10**6, 5000  # of one solver; they travel with each of its runs
_FUNCTION = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")


class FreeParameters(BaseModel):
    """Whatever the configuration sets. A user's own model could not travel without its module."""

    model_config = ConfigDict(extra="allow", frozen=True)


def read_code(document: Document, function: str | None = None, *, installed: bool = False) -> UserCode:
    """The function or the program of a configuration. `function` stands in for the key of that name."""
    data = document.data
    folder = Path(document.source).parent / os.path.expanduser(str(data.get("directory") or "."))
    if not os.path.isdir(folder):
        raise InputError(f"{document.where(('directory',))}: directory: there is no folder {folder}")
    key = next((key for key in ("runner", "function", "solver") if data.get(key)), "base")
    try:
        patterns = _words(data.get("files") or [], "files is a list of paths or patterns")
        if key == "runner":
            return _program(data[key], folder.resolve(), patterns)
        return _function(function or data[key], folder.resolve(), patterns, installed)
    except InputError as error:
        raise InputError(f"{document.where((key,))}: {key}: {error}") from None


def declared_parameters(code: UserCode) -> type[BaseModel]:
    model = getattr(code.load(), "parameters", None) if code.function else None
    return model if isinstance(model, type) and issubclass(model, BaseModel) else FreeParameters


def keys_of_code(code: UserCode) -> dict[str, Any]:
    """The keys that name it from a file in any folder."""
    named = {"function": code.function} if code.function else {"runner": list(code.command)}
    files = {"files": list(code.patterns)} if code.patterns else {}
    return named if code.installed else named | files | {"directory": code.folder}


def search_path() -> str:
    """Where programs are looked for. So `python3` is the Python that runs atmo, on every node."""
    return os.pathsep.join([os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)])


def hash_of_files(paths: Iterable[str]) -> str:
    """Of the contents of those that are readable files."""
    hashes = hashlib.sha256()
    for path in paths:
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with open(path, "rb") as file:
                hashes.update(hashlib.file_digest(file, "sha256").digest())
    return hashes.hexdigest()


def local_sources(script: Path, folder: Path) -> set[Path]:
    """A Python file, and all that it imports from a folder, directly or through others."""
    found, waiting = {script}, [script]
    while waiting:
        new = set(_imported(waiting.pop(), folder)) - found
        found |= new
        waiting += new
    return found


def _words(given: object, rule: str) -> tuple[str, ...]:
    words = given if isinstance(given, list) else [given]
    if not all(isinstance(word, str | int | float) and "\0" not in str(word) for word in words):
        raise InputError(f"{rule}, got {shown(given)}")
    return tuple(str(word).lower() if isinstance(word, bool) else str(word) for word in words)


def _program(given: object, folder: Path, patterns: tuple[str, ...]) -> UserCode:
    first, *rest = _words(given, "it is a program, or a list such as [python3, mine.py]")
    if os.path.isfile(path := folder / os.path.expanduser(first)):
        if not os.access(path, os.X_OK):
            raise InputError(f"{path} is not executable; allow it with chmod +x, or put python3 before it")
        first = first if os.sep in first else f".{os.sep}{first}"
    elif os.sep in first or not shutil.which(first, path=search_path()):
        advice = ". No shell is used: give a program and its arguments as a list" * (" " in first)
        raise InputError(f"there is no program {shown(first)} in {folder} or on the PATH{advice}")
    paths: set[Path] = set()
    for before, word in zip(["", first, *rest], [first, *rest], strict=False):
        if before == "-m":  # as in `python3 -m mine`
            paths |= _module_sources(folder, word) | _module_sources(folder, f"{word}.__main__")
        elif os.path.isfile(path := folder / word) and not os.path.isabs(word):
            paths |= local_sources(path, path.parent) if path.suffix == ".py" else {path}
        elif word.endswith(".py") and not word.startswith("-") and not os.path.isfile(path):
            raise InputError(f"there is no file {path}")
    command = (first, *rest)
    absolute = filter(os.path.isabs, map(os.path.expanduser, command))
    return UserCode(
        None, command, str(folder), _read(paths, patterns, folder), patterns, False, hash_of_files(absolute)
    )


def _function(name: object, folder: Path, patterns: tuple[str, ...], installed: bool) -> UserCode:
    if not isinstance(name, str) or not _FUNCTION.fullmatch(name) or ".py:" in name:
        raise InputError(f"write it as module:function, such as mine:search for mine.py, got {shown(name)}")
    module = name.partition(":")[0]
    package = module.partition(".")[0]
    if not installed and (paths := _module_sources(folder, module)):
        if package in sys.stdlib_module_names or package == "atmo":
            raise InputError(f"Python has a module {package} already; give yours another name")
        code = UserCode(name, (), str(folder), _read(paths, patterns, folder), patterns)
    else:
        home, paths = _installed(package, folder)
        code = UserCode(name, (), str(home), _read(paths, (), home), installed=True)
    try:
        found = code.load()
    except (Exception, SystemExit) as error:
        own = [
            frame
            for frame in traceback.extract_tb(error.__traceback__)
            if frame.filename.startswith(code.folder)
        ]
        place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
        raise InputError(f"cannot load {name}: {type(error).__name__}: {error}{place}") from None
    if not hasattr(found, "search") and not _takes_one_argument(found):
        raise InputError(f"{name} must be a function of one argument, the run, or an atmo.Solver")
    return code


def _takes_one_argument(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    except ValueError:  # compiled code may have no signature
        pass
    return True


def _installed(package: str, folder: Path) -> tuple[Path, set[Path]]:
    """Where an installed package lies, and all its files."""
    spec = None if package == "__main__" else importlib.util.find_spec(package)
    places = spec and (list(spec.submodule_search_locations or ()) or [str(spec.origin)] * spec.has_location)
    if not places:
        raise InputError(f"there is no {package}.py in {folder}, and no such package is installed")
    place = Path(places[0])
    if package == "atmo":  # every node has it
        return place.parent, set()
    return place.parent, set(_files_in(place))


def _files_in(path: Path) -> Iterator[Path]:
    found = path.rglob("*") if path.is_dir() else [path]
    return (file for file in found if file.is_file() and "__pycache__" not in file.parts)


def _module_sources(folder: Path, module: str) -> set[Path]:
    return {path for file in _module_files(folder, module) for path in local_sources(file, folder)}


def _module_files(folder: Path, module: str) -> Iterator[Path]:
    """The files that importing it runs, those of its packages included."""
    for part in filter(None, module.split(".")):
        folder /= part
        yield from filter(os.path.isfile, (folder / "__init__.py", folder.with_name(f"{folder.name}.py")))


def _imported(source: Path, folder: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(source.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError):  # running it will tell
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _module_files(folder, alias.name)
        elif isinstance(node, ast.ImportFrom) and node.level <= len(source.parents):
            for alias in node.names:
                home = source.parents[node.level - 1] if node.level else folder
                yield from _module_files(home, f"{node.module or ''}.{alias.name}")


def _read(paths: set[Path], patterns: Sequence[str], folder: Path) -> tuple[File, ...]:
    for pattern in patterns:
        if not (names := glob.glob(pattern, root_dir=folder, recursive=True)) or os.path.isabs(pattern):
            raise InputError(f"no file matches {shown(pattern)} of `files`, counted from {folder}")
        paths |= {file for name in names for file in _files_in(folder / name)}
    named = {os.path.relpath(path, folder): path for path in paths}
    try:
        if len(named) > MOST_FILES or sum(path.stat().st_size for path in named.values()) > MOST_BYTES:
            raise InputError(
                f"its files exceed the limit of {MOST_FILES:,} or {MOST_BYTES // 10**6} MB."
                " Put the large ones on every node, and name them by absolute paths"
            )
        return tuple(
            File(name, path.read_bytes(), os.access(path, os.X_OK)) for name, path in sorted(named.items())
        )
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
