"""The CP-SAT baseline and the referee, two programs that lie beside the benchmark instances."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

from atmo.formats.files import write_text


def run_cpsat(tools: Path, instance: Path, seconds: float, folder: Path, python: str) -> None:
    """Keep what the peer prints in `cpsat.json`, and its timetable, if it finds one, beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    command = [
        python,
        str(tools / "cpsat_peer.py"),
        str(instance),
        str(seconds),
        str(folder / "timetable.csv"),
    ]
    write_text(
        folder / "cpsat.json", subprocess.run(command, capture_output=True, text=True, check=True).stdout
    )


def referee(tools: Path, instance: Path, timetable: Path) -> dict[str, Any]:
    command = [sys.executable, str(tools / "referee.py"), str(instance), str(timetable)]
    verdict: dict[str, Any] = json.loads(subprocess.run(command, capture_output=True, text=True).stdout)
    return verdict
