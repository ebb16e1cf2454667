"""A folder of results in Python: its tables as DataFrames, and its solutions."""

import contextlib
import csv
import io
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from atmo.campaign.parquet import data_frames
from atmo.campaign.scoring import Plan
from atmo.campaign.store import Store
from atmo.errors import InputError, counted, shown
from atmo.formats.files import FilePath
from atmo.kinds.timetabling import Timetabling
from atmo.timetabling.model.clock_times import parse_time
from atmo.timetabling.model.timetable import Row, Timetable

DataFrame = Any  # of pandas


@dataclass(frozen=True, eq=False)
class CampaignTables:
    """The tables have the columns of the Parquet files of the same names."""

    folder: Path
    runs: DataFrame = field(repr=False)
    fronts: DataFrame = field(repr=False)
    traces: DataFrame = field(repr=False)
    curves: DataFrame = field(repr=False)
    bounds: DataFrame = field(repr=False)

    def solution(self, run: str, point: int = 1) -> str:
        """The text of a solution's file. `run` and `point` are those of a row of `fronts`."""
        return self._solution(run, point)[0]

    def timetable(self, run: str, point: int = 1) -> Timetable:
        """The same solution as a timetable."""
        text, suffix = self._solution(run, point)
        if suffix != Timetabling.solution_suffix:
            raise InputError(f"run {run} solved no timetabling instance. `solution` gives its file's text.")
        return Timetable(tuple(map(_row, csv.DictReader(io.StringIO(text, newline="")))))

    def _solution(self, run: str, point: int) -> tuple[str, str]:
        with contextlib.closing(Store(self.folder)) as store:
            if not isinstance(run, str) or (record := store.get(run)) is None:
                raise InputError(f"{self.folder}: has no run {shown(run)}. Give a value of the column `run`.")
            if point not in range(1, (size := len(record.outcome.front)) + 1):
                raise InputError(
                    f"run {run} has {counted(size, 'point')}, counted from 1; got {shown(point)}."
                )
            texts, suffix = store.solutions(run)
        return texts[int(point) - 1], suffix


def load_campaign_tables(folder: FilePath) -> CampaignTables:
    """Load the results of a campaign or a study, which may still be running. Nothing is written.

    Examples
    --------
    >>> _ = atmo.run_campaign("examples/dispatching/campaign.yaml", "study", workers=1, mlflow=False)
    >>> sorted(atmo.load_campaign_tables("study").runs["config"])
    ['default', 'fcfs']
    """
    with contextlib.closing(Store(folder)) as store:
        plan = _all_runs(store) if store.fact("study") else Plan.of(store)
        return CampaignTables(store.folder.absolute(), **data_frames(store, plan))


def _row(cells: dict[str, Any]) -> Row:
    """atmo wrote the text itself, so reading it needs no instance."""
    cells |= {name: parse_time(cells[name]) for name in ("arrival", "departure")}
    cells["train"] = int(cells["train"])
    return Row(**cells)


def _all_runs(store: Store) -> Plan:
    """A study has no plan, as it chooses its runs as it goes."""
    keys: dict[str, list[str]] = {}
    for record in filter(None, map(store.get, store.statuses())):
        keys.setdefault(record.conditions.instance, []).append(record.key)
    return Plan("", [], [], keys)
