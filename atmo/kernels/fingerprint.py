"""A hash of all the source code that a module's kernels can depend on.

Numba notices a change only in a kernel's own file. It would keep stale machine code when a kernel or a
constant in another file changes.
"""

import ast
import functools
import hashlib
from collections.abc import Iterator
from pathlib import Path


@functools.cache
def fingerprint(source: Path, package: Path) -> str:
    """Hash a module and every module of the package that it imports, directly or through others."""
    found, waiting = {source}, [source]
    while waiting:
        new = set(_imported(waiting.pop(), package)) - found
        found |= new
        waiting += new
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(found))).hexdigest()[:16]


@functools.cache
def _imported(source: Path, package: Path) -> list[Path]:
    """Only imports at the top level count, as kernels see no others."""
    statements = ast.parse(source.read_bytes()).body
    paths = (path for statement in statements for path in _named(statement, source, package.parent))
    files = (file for path in paths for file in (path.with_suffix(".py"), path / "__init__.py"))
    return [file for file in files if file.is_relative_to(package) and file.is_file()]


def _named(statement: ast.stmt, source: Path, root: Path) -> Iterator[Path]:
    """The paths, without a suffix, that an import statement can refer to."""
    if isinstance(statement, ast.Import):
        yield from (root.joinpath(*alias.name.split(".")) for alias in statement.names)
    elif isinstance(statement, ast.ImportFrom):
        base = source.parents[statement.level - 1] if statement.level else root
        module = base.joinpath(*(statement.module or "").split("."))
        yield module
        yield from (module / alias.name for alias in statement.names)
