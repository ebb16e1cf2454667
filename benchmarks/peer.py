"""Run the CP-SAT baseline on one instance and keep what it printed."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any


def run_cpsat(peer: Path, instance: Path, seconds: float, folder: Path, python: str) -> dict[str, Any]:
    """Return the peer's result, from `folder` if this run was finished before."""
    record = folder / "cpsat.json"
    if not record.exists():
        folder.mkdir(parents=True, exist_ok=True)
        command = [python, str(peer), str(instance), str(seconds), str(folder / "timetable.csv")]
        record.write_text(subprocess.run(command, capture_output=True, text=True, check=True).stdout)
    result: dict[str, Any] = json.loads(record.read_text())
    return result
