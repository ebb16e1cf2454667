"""A pause for Python's garbage collector."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def no_garbage_collection() -> Iterator[None]:
    """For work that makes millions of objects that stay: the collector would visit them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():
                # This makes the new objects old without a visit. Or each generation would see them all.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
