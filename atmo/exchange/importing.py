"""What `atmo import` does, as functions."""

import datetime
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atmo.errors import InputError, shown, suggestion
from atmo.exchange.inference.building import build_instance
from atmo.exchange.inference.extras import Extra
from atmo.exchange.inference.network import route_trips
from atmo.exchange.inference.overrides import (
    Assumption,
    assumptions_text,
    direct_lines,
    read_overrides,
    read_table_of_tracks,
    station_named,
)
from atmo.exchange.published import Choice, Published
from atmo.exchange.readers.gtfs.trips import read_gtfs
from atmo.exchange.readers.netzgrafik import read_netzgrafik
from atmo.exchange.readers.railml import read_railml
from atmo.exchange.readers.rinf import read_rinf
from atmo.exchange.tables.reading import read_tables
from atmo.formats.files import FilePath, write_text
from atmo.formats.instance_file import parse_instance, save_instance
from atmo.formats.timetable_csv import save_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable

USUAL_WINDOW, USUAL_INTERVAL, MOST_MINUTES = 10, 30, 24 * 60
INSTANCE_SUFFIXES = (".yaml", ".yml", ".json")

_READERS = {"gtfs": read_gtfs, "netzgrafik": read_netzgrafik, "railml": read_railml}
KINDS = ("tables", *_READERS)


@dataclass(frozen=True)
class Imported:
    """`data` is the instance as its file will give it. Tables have no timetable and need no assumptions."""

    data: dict[str, Any]
    instance: Instance
    timetable: Timetable | None = None
    assumptions: Sequence[Assumption] = ()


def import_instance(
    kind: str,
    source: FilePath,
    *,
    date: datetime.date | None = None,
    routes: Sequence[str] = (),
    span: tuple[int | None, int | None] = (None, None),
    window: int | None = None,
    tracks: FilePath | None = None,
    extra: tuple[str, str] | None = None,
    every: int | None = None,
    infrastructure: FilePath | None = None,
) -> Imported:
    """Make an instance from `tables`, or from a `gtfs`, `netzgrafik` or `railml` timetable.

    Parameters
    ----------
    date, routes, span
        Take the trains of this day, by default the busiest; of these routes; and that start from the
        first second of the span and before its last. Other trains on the line in the span are fixed.
    window
        The width in minutes of the windows around the published times, 10 by default.
    tracks
        A table that overrides the tracks and headways inferred.
    extra, every
        Offer an optional train each way between two stations in every so many minutes, 30 by default.
    infrastructure
        ERA's register of infrastructure (RINF), as XML or a zip archive, for the tracks and lengths.

    Raises
    ------
    InputError
        If a file or an argument cannot be used.

    Examples
    --------
    >>> imported = atmo.import_instance("gtfs", "examples/valley-gtfs", span=(6 * 3600, 10 * 3600))
    >>> atmo.check_timetable(imported.instance, imported.timetable).passes
    True
    """
    if kind not in KINDS:
        raise InputError(f"there is no kind of source {shown(kind)}{suggestion(kind, KINDS)}")
    if kind == "tables":
        options = {"date": date, "route": routes or None, "from": span[0], "to": span[1], "window": window}
        for name, value in (
            options | {"tracks": tracks, "extra": extra, "every": every, "infrastructure": infrastructure}
        ).items():
            if value is not None:
                raise InputError(f"--{name} is for published timetables. Tables say all of that themselves.")
        return Imported(*read_tables(source))
    for name, minutes, least in (("window", window, 0), ("every", every, 1)):
        if minutes is not None and not least <= minutes <= MOST_MINUTES:
            raise InputError(
                f"--{name} must be from {least} to {MOST_MINUTES:,} minutes, got {shown(minutes)}"
            )
    if every and not extra:
        raise InputError("--every spaces the trains of --extra; give that too.")
    choice = Choice(date, routes, *span)
    published = _READERS[kind](source, choice)
    if not published.trips:
        raise InputError(
            f"{source}: no train is left to import. {' '.join([*published.warnings, *published.notes])}"
        )
    rows = read_table_of_tracks(tracks) if tracks else []
    offer = Extra(*_ends(published, extra), every or USUAL_INTERVAL) if extra else None
    register = read_rinf(infrastructure, published.date) if infrastructure else None
    routed = route_trips(published, direct_lines(rows, published.stations), register)
    seconds = 60 * (USUAL_WINDOW if window is None else window)
    built = build_instance(
        published, routed, choice, seconds, read_overrides(rows, published.stations), offer
    )
    return Imported(built.data, parse_instance(built.data, str(source)), built.timetable, built.assumptions)


def save_imported(imported: Imported, path: FilePath, *, overwrite: bool = False) -> list[Path]:
    """Write the instance, `NAME-published.csv` and `NAME-assumptions.csv`. Returns the paths.

    Examples
    --------
    >>> imported = atmo.import_instance("gtfs", "examples/valley-gtfs", span=(6 * 3600, 10 * 3600))
    >>> [path.name for path in atmo.save_imported(imported, "valley.yaml")]
    ['valley.yaml', 'valley-published.csv', 'valley-assumptions.csv']
    """
    paths = files_for(path, imported.timetable is not None, overwrite=overwrite)
    save_instance(imported.data, path, overwrite=overwrite)
    if imported.timetable is not None:
        save_timetable(imported.timetable, paths[1], overwrite=overwrite)
        write_text(paths[2], assumptions_text(imported.assumptions), overwrite=overwrite)
    return paths


def files_for(path: FilePath, published: bool, *, overwrite: bool) -> list[Path]:
    """The files that an import writes. It refuses here, so as never to leave only some of them."""
    instance = Path(path)
    if instance.suffix.lower() not in INSTANCE_SUFFIXES:
        raise InputError(f"--out {path}: name a .yaml or .json file.")
    endings = ("published", "assumptions") if published else ()
    paths = [instance, *(instance.with_name(f"{instance.stem}-{ending}.csv") for ending in endings)]
    for file in () if overwrite else filter(os.path.exists, paths):
        raise InputError(f"{file}: the file exists already. Choose another name, or add --overwrite.")
    return paths


def _ends(published: Published, names: tuple[str, str]) -> tuple[str, str]:
    try:
        one, other = (station_named(published.stations, name) for name in names)
    except ValueError as error:
        raise InputError(f"--extra: {error}") from None
    if one == other:
        raise InputError("--extra: name two different stations.")
    return one, other
