"""`atmo export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from atmo.cli.dates import clock_option, date_option
from atmo.cli.messages import say
from atmo.errors import InputError, counted


def export(
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A folder of results, or an instance.")],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE", help="An .xlsx workbook, a .zip of GTFS, or an .svg, .png or .pdf train graph."
        ),
    ],
    timetable: Annotated[
        Path | None, typer.Argument(metavar="[TIMETABLE]", help="A timetable in CSV or .xlsx.")
    ] = None,
    pick: Annotated[
        str | None,
        typer.Option(
            metavar="ID",
            help="A folder's timetable: an id, fastest, most-trains...; by default least-change or balanced.",
        ),
    ] = None,
    corridor: Annotated[
        int | None, typer.Option(metavar="N", help="Only this corridor; 1 is the busiest.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None, typer.Option(metavar="A B", help="Only the stretch between two locations.")
    ] = None,
    start: Annotated[str | None, typer.Option("--from", metavar="HH:MM", help="Only from this time.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="HH:MM", help="Only up to this time.")] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Train graph, book or poster: the heading.")
    ] = None,
    book: Annotated[bool, typer.Option("--book", help="PDF: a public timetable book.")] = False,
    poster: Annotated[
        str | None, typer.Option(metavar="STATION", help="PDF: this station's departure poster.")
    ] = None,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="GTFS: the first day; today by default.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="GTFS: the last day.")] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="GTFS: such as Europe/Oslo; by default the instance's, or UTC."),
    ] = None,
    agency: Annotated[str | None, typer.Option(metavar="NAME", help="GTFS: the operator.")] = None,
    url: Annotated[
        str | None, typer.Option("--url", metavar="URL", help="GTFS: the operator's web site.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a timetable as a workbook, a GTFS feed, a train graph, a public book or a departure poster.

    An instance without a timetable is written as tables, to a workbook or a folder, for atmo import.

    \b
    Examples:
      atmo export results --out timetable.xlsx
      atmo export results --book --out book.pdf
      atmo export results --poster Voss --out voss.pdf
      atmo export results --pick 3 --date 2027-03-01 --timezone Europe/Oslo --out feed.zip
      atmo export line.yaml published.csv --from 06:00 --to 10:00 --out morning.pdf
      atmo export line.yaml --out line.xlsx
    """
    if timetable is None and source.suffix.lower() in (".yaml", ".yml", ".json") and not source.is_dir():
        choices = (
            pick,
            corridor,
            between,
            start,
            end,
            title,
            book or None,
            poster,
            date,
            until,
            timezone,
            agency,
            url,
        )
        if any(choice is not None for choice in choices) or not (
            out.suffix.lower() in ("", ".xlsx") or out.is_dir()
        ):
            raise InputError(
                f"{source}: name a timetable in CSV, or a folder of results, after this instance."
            )
        _export_tables(source, out, overwrite)
        return

    from atmo.exchange.export.gtfs import Feed
    from atmo.exchange.export.selection import listed, pick_timetable
    from atmo.exchange.export.sources import load_variants
    from atmo.exchange.export.writing import export_timetable, format_of
    from atmo.timetabling.analysis.vehicles import has_turnarounds, vehicles_of

    format, span = format_of(out), (clock_option("from", start), clock_option("to", end))
    given = {
        "date": date_option("date", date),
        "until": date_option("until", until),
        "timezone": timezone,
        "agency": agency,
        "url": url,
    }
    facts: dict[str, Any] = {name: value for name, value in given.items() if value is not None}
    if facts and format != "gtfs":
        raise InputError(f"--{next(iter(facts))} is for GTFS only. For that, name a .zip file with --out.")
    if title is not None and format in ("xlsx", "gtfs"):
        raise InputError(
            "--title is for train graphs, books and posters. For one, name an .svg, .png or .pdf file."
        )

    variant, *others = load_variants([source, timetable] if timetable else [source])
    if others:
        raise InputError(f"{timetable}: name one folder of results, or one instance and a timetable for it.")
    if timetable and timetable.is_file():
        if pick is not None:
            raise InputError("--pick chooses among a folder's timetables; leave it out when you name a file.")
        pick = list(variant.timetables)[-1]
    name, chosen = pick_timetable(variant, pick)
    feed = Feed(**facts).for_instance(variant.instance) if format == "gtfs" else None
    options: dict[str, Any] = {
        "corridor": corridor,
        "between": between,
        "span": span,
        "title": title,
        "feed": feed,
        "book": book,
        "poster": poster,
    }
    written = export_timetable(variant.instance, chosen, out, overwrite=overwrite, **options)

    days = f", each day from {feed.date} to {feed.until or feed.date} in {feed.timezone}" if feed else ""
    if format in ("svg", "png") and len(written.corridors) > 1:
        say(f"{out}: timetable {name}, on corridor 1. --corridor chooses from {listed(written.corridors)}")
    else:
        say(f"{out}: timetable {name}, {counted(len(written.journeys), 'train')}{days}")
    if has_turnarounds(variant.instance):
        say(str(vehicles_of(variant.instance, chosen)))


def _export_tables(source: Path, out: Path, overwrite: bool) -> None:
    from atmo.exchange.tables.writing import save_tables
    from atmo.formats.instance_file import load_instance

    save_tables(load_instance(source), out, overwrite=overwrite)
    say(f"{out}: the instance as tables, which atmo import tables reads back")
