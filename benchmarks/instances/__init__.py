"""The benchmark instances for timetabling, and a known conflict-free timetable for each synthetic one.

`known.csv` lists the instances with the values of their known timetables, which are a mark to beat and no
optimum. The real lines are converted from public data, so they are made by `benchmarks.public_data`.
"""

import csv
from pathlib import Path

from benchmarks.public_data import data_path

_FOLDER = Path(__file__).parent
KNOWN = {row["instance"]: row for row in csv.DictReader((_FOLDER / "known.csv").read_text().splitlines())}
LINKED = [name for name in KNOWN if name.endswith("-linked")]
SYNTHETIC = [name for name, row in KNOWN.items() if row["timetable"] and name not in LINKED]
REAL = [name for name, row in KNOWN.items() if not row["timetable"]]


def instance_path(name: str) -> Path:
    """For a real line that has not been made yet, it ends the program with the command that makes it."""
    if name in REAL:
        return data_path(f"lines/{name}.json")
    return _FOLDER / ("linked" if name in LINKED else "") / f"{name}.json"


def known_timetable_path(name: str) -> Path:
    """The known timetable of a synthetic instance."""
    return _FOLDER / KNOWN[name]["timetable"]
