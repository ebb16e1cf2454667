"""The `atmo` command with a log, for `benchmarks.startup`, which runs this file on other revisions too.

python startup_probe.py progress|compiling LOG ARGUMENTS...
"""

import json
import os
import sys
import time
from typing import Any

import atmo
from atmo.cli import main


def note(path: str, line: str) -> None:
    with open(path, "a") as log:
        log.write(f"{line}\n")


def log_progress(path: str) -> None:
    solve = atmo.solve

    def logged(*arguments: Any, on_progress: Any, **options: Any) -> Any:
        def report(progress: Any) -> None:
            if progress.stage == "colonies":
                note(path, json.dumps(vars(progress) | {"at": time.monotonic()}))
            on_progress(progress)

        return solve(*arguments, on_progress=report, **options)

    vars(sys.modules[solve.__module__])["solve"] = logged


def log_compiling(path: str) -> None:
    from atmo.kernels import compiler

    link = compiler.link

    def logged(kernel: Any, argument_types: Any, key: str) -> Any:
        note(path, f"{key} {os.getpid()}")
        return link(kernel, argument_types, key)

    compiler.link = logged


if __name__ == "__main__":
    {"progress": log_progress, "compiling": log_compiling}[sys.argv.pop(1)](sys.argv.pop(1))
    main()
