"""A second opinion on timetables, for the tests and the benchmarks.

The referee applies the documented rules slowly and literally, and imports nothing of atmo, so that a mistake
in the package cannot hide in both. `rules.py` judges a timetable, and `delays.py` simulates delays on it.
"""

from tests.referee.delays import simulate, simulate_files
from tests.referee.rules import judge, judge_files

__all__ = ["judge", "judge_files", "simulate", "simulate_files"]
