"""Timetables as CSV."""

import csv
import io

from atmo.formats.files import FilePath, read_text, write_text
from atmo.timetabling.clock_times import format_time, parse_time
from atmo.timetabling.model import Instance
from atmo.timetabling.timetable import Row, Timetable


def load_timetable(path: FilePath, instance: Instance) -> Timetable:
    _, *lines = csv.reader(io.StringIO(read_text(path), newline=""))
    return Timetable(
        tuple(
            Row(group, int(train), place, parse_time(arrival), parse_time(departure), track, mode)  # type: ignore[arg-type]
            for group, train, place, arrival, departure, track, mode in lines
        )
    )


def timetable_text(timetable: Timetable) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Row._fields)
    writer.writerows(
        (group, train, location, format_time(arrival), format_time(departure), track, mode)
        for group, train, location, arrival, departure, track, mode in timetable.rows
    )
    return text.getvalue()


def save_timetable(timetable: Timetable, path: FilePath, *, overwrite: bool = False) -> None:
    write_text(path, timetable_text(timetable), overwrite=overwrite)
