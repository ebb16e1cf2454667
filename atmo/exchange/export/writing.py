"""What `atmo report` and `atmo export` do, as functions."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from atmo.errors import InputError, InputWarning, shown
from atmo.exchange.export.book import book_pages
from atmo.exchange.export.fonts import fonts_for
from atmo.exchange.export.gtfs import Feed, gtfs_feed
from atmo.exchange.export.pages import printed
from atmo.exchange.export.picture import train_graph_file
from atmo.exchange.export.poster import departures, poster_pages
from atmo.exchange.export.public import public_journeys
from atmo.exchange.export.selection import Selection, location_id, select
from atmo.exchange.export.simulation import as_solved
from atmo.exchange.export.sources import one_or_two_variants
from atmo.exchange.export.workbook import timetable_workbook
from atmo.formats.files import FilePath, write_bytes, write_text
from atmo.report.page import render_variants
from atmo.report.variant import Variant
from atmo.timetabling.analysis.vehicles import vehicles_of
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable

FORMATS = {".xlsx": "xlsx", ".zip": "gtfs", ".svg": "svg", ".png": "png", ".pdf": "pdf"}


def write_report(sources: Sequence[FilePath], path: FilePath, *, overwrite: bool = False) -> list[Variant]:
    """Write the report on folders of results, or on instances that are each followed by their timetables.

    Raises `InputError` if a source cannot be read, or if they make more than two variants.
    """
    variants = one_or_two_variants(sources)
    write_text(path, render_variants(*map(as_solved, variants)), overwrite=overwrite)
    return variants


def check_page_name(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--out {path}: name an .html file. For other formats there is atmo export.")


def format_of(path: FilePath) -> str:
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise InputError(
            f"--out {path}: the name's ending, {shown(suffix or None)}, chooses no format."
            " Use .xlsx for a workbook, .zip for GTFS, or .svg, .png or .pdf for a train graph."
        )
    return FORMATS[suffix]


def export_timetable(
    instance: Instance,
    timetable: Timetable,
    path: FilePath,
    *,
    corridor: int | None = None,
    between: Sequence[str] | None = None,
    span: tuple[int | None, int | None] = (None, None),
    title: str | None = None,
    feed: Feed | None = None,
    book: bool = False,
    poster: str | None = None,
    overwrite: bool = False,
) -> Selection:
    """Write a workbook (.xlsx), a GTFS feed (.zip) or a train graph (.svg, .png, .pdf), by the path's ending.

    Parameters
    ----------
    corridor
        The number, from 1, of the only corridor to write.
    between
        Two locations, by id or name. Only the stretch between them is written.
    span
        The first and the last second. Only the trains that are under way then are written.
    title
        Of a train graph, a book or a poster. By default the instance's name.
    feed
        The days, time zone and agency of a GTFS feed.
    book, poster
        Make the PDF a public timetable book, or the departure poster of this station.

    Warns
    -----
    InputWarning
        If the timetable breaks a rule or has a conflict. It is written all the same.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> _ = atmo.export_timetable(instance, timetable, "morning.svg", between=["Bergen", "Voss"])
    """
    format = format_of(path)
    if book and poster is not None:
        raise InputError("--book and --poster each make a file of their own; give one of them.")
    if (book or poster is not None) and format != "pdf":
        raise InputError(f"--out {path}: a {'book' if book else 'poster'} is for printing; name a .pdf file.")
    selection, verdict = (
        select(instance, timetable, corridor, between, span),
        check_timetable(instance, timetable),
    )
    heading = instance.name or "" if title is None else title
    if book or poster is not None or format == "gtfs":
        selection = replace(selection, journeys=public_journeys(selection.journeys))
    if format == "xlsx":
        content = timetable_workbook(selection)
    elif format == "gtfs":
        content = gtfs_feed(selection, feed or Feed(), vehicles_of(instance, timetable))
    elif book:
        content = printed(lambda: book_pages(selection, heading), fonts_for(instance, heading))
    elif poster is not None:
        station = location_id(instance, poster, "--poster")
        leaving = departures(selection, station)
        selection = replace(selection, journeys=[departure.journey for departure in leaving])
        content = printed(lambda: poster_pages(instance, leaving, heading), fonts_for(instance, heading))
    else:
        content = train_graph_file(selection, verdict.conflicts, format, heading)
    write_bytes(path, content, overwrite=overwrite)
    if not verdict.passes:
        counts = f"broken rules: {len(verdict.faults):,}, conflicts: {verdict.values.cfl:,}"
        warnings.warn(f"the timetable fails ({counts}); atmo check lists them.", InputWarning, stacklevel=2)
    return selection
