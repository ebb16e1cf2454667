"""The folder that keeps compiled kernels."""

import os
from pathlib import Path

CACHE_VARIABLE = "ATMO_CACHE_DIR"


def cache_folder() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "atmo"
