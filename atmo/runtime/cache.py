"""The folder that keeps compiled kernels."""

import atexit
import contextlib
import functools
import os
import shutil
import stat
import tempfile
from pathlib import Path

CACHE_VARIABLE = "ATMO_CACHE_DIR"


def cache_folder() -> Path:
    """`$ATMO_CACHE_DIR` or the user's cache folder, and a temporary folder if that cannot be written."""
    base = os.environ.get("XDG_CACHE_HOME") or os.path.join("~", ".cache")
    return _usable(os.environ.get(CACHE_VARIABLE) or os.path.join(base, "atmo"))


@functools.cache
def _usable(wanted: str) -> Path:
    try:
        folder = Path(wanted).expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):  # RuntimeError: the user has no home
        return _temporary_cache()
    return folder


def _temporary_cache() -> Path:
    """A folder that later runs find again, unless others can write to it: cached kernels are code."""
    folder = Path(tempfile.gettempdir(), f"atmo-cache-{os.getuid()}")
    with contextlib.suppress(FileExistsError):
        folder.mkdir(mode=0o700)
    status = folder.lstat()
    if status.st_uid == os.getuid() and status.st_mode == stat.S_IFDIR | 0o700:
        return folder
    private = tempfile.mkdtemp(prefix="atmo-cache-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)
