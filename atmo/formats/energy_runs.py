"""Tables of measured runs."""

from typing import Literal

from atmo.errors import shown
from atmo.formats.energy_cells import Known, bounded, duration, read_rows
from atmo.formats.files import FilePath
from atmo.formats.tables import Columns, Record, load_table
from atmo.timetabling.energy.coverage import Subject
from atmo.timetabling.energy.learning import Measurement
from atmo.timetabling.model.instance import EVENTS, Event, Instance, Section

_COLUMNS = Columns(
    ("section", "stock", "run_time", "energy"),
    ("mass", "planned_run_time", "direction", "from", "event"),
    {
        **dict.fromkeys(("run time s", "running time", "actual run time", "seconds"), "run_time"),
        **dict.fromkeys(("energy kwh", "kwh", "consumption"), "energy"),
        **dict.fromkeys(("mass t", "tonnes", "weight"), "mass"),
        **dict.fromkeys(("planned", "planned time", "planned run time s"), "planned_run_time"),
        "rolling stock": "stock",
    },
)
_MOST_KWH, _MOST_TONNES = 1e6, 1e5


def load_runs(path: FilePath, instance: Instance, skipped: list[str] | None = None) -> list[Measurement]:
    """Read a CSV file or a workbook. With `skipped`, faulty rows are left out and their errors put there."""
    return read_rows(load_table(path, _COLUMNS, "runs"), _Reader(instance).read, skipped)


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self._sections = {section.id: section for section in instance.sections}
        self._section = Known("section", self._sections)
        self._location = Known("location", (location.id for location in instance.locations))
        self._stock = Known("stock", (run.stock for section in instance.sections for run in section.runs))

    def read(self, record: Record) -> Measurement:
        section = self._sections[record.read("section", self._section)]
        stock = record.read("stock", self._stock)
        if all(run.stock != stock for run in section.runs):
            raise record.error("stock", f"section {section.id!r} has no run for {stock!r}")
        return Measurement(
            Subject(section.id, stock, self._direction(record, section), record.read("event", _event)),
            duration(record, "run_time"),
            bounded(record, "energy", -_MOST_KWH, _MOST_KWH, "kWh"),
            bounded(record, "mass", 1, _MOST_TONNES, "tonnes") if record["mass"] else None,
            duration(record, "planned_run_time") if record["planned_run_time"] else None,
            record.row,
        )

    def _direction(self, record: Record, section: Section) -> Literal["both", "forward", "backward"]:
        column, word = "direction", record["direction"].casefold()
        if word not in ("", "both", "forward", "backward"):
            raise record.error(column, f"must be forward or backward, got {shown(record[column])}")
        if record["from"]:
            column, start = "from", record.read("from", self._location)
            way = {section.to: "backward", section.from_: "forward"}.get(start)
            if way is None:
                raise record.error(column, f"section {section.id!r} joins {section.from_} and {section.to}")
            if word not in ("", "both", way):
                raise record.error(column, f"a run from {start} goes {way}, but the direction is {word}")
            word = way
        if word == "backward" and section.one_way:
            raise record.error(column, f"section {section.id!r} is one_way, so no train runs backward")
        if word in ("", "both") or section.one_way:
            return "both"
        return "forward" if word == "forward" else "backward"


def _event(cell: str) -> Event | None:
    event = next((event for event in EVENTS if event == cell.casefold()), None)
    if cell and not event:
        raise ValueError(f"must be pp, ps, sp or ss (pass or stop at each end), got {shown(cell)}")
    return event
