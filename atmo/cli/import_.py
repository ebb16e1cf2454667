"""`atmo import`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.dates import clock_option, date_option
from atmo.cli.messages import say
from atmo.errors import InputError, counted

if TYPE_CHECKING:
    from atmo.exchange.importing import Imported

MOST_LINES = 10  # of output; the assumptions file has the rest


def import_(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="tables, gtfs, netzgrafik or railml.")],
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="Its file, zip archive or folder.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The .yaml or .json instance to write.")],
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day; by default the busiest.")
    ] = None,
    routes: Annotated[
        list[str] | None, typer.Option("--route", metavar="NAME", help="Only this route. May be repeated.")
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", metavar="HH:MM", help="Start here. Trains under way are fixed.")
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="HH:MM", help="Only trains that start before this time.")
    ] = None,
    window: Annotated[
        int | None,
        typer.Option(
            metavar="MINUTES", help="Width of the windows around the published times; 10 by default."
        ),
    ] = None,
    tracks: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Tracks and headways that replace the inferred ones.")
    ] = None,
    infrastructure: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="ERA's register (RINF), as XML or zip, for tracks and lengths."),
    ] = None,
    extra: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="A B", help="Offer optional trains each way between two stations."),
    ] = None,
    every: Annotated[
        int | None, typer.Option(metavar="MINUTES", help="Interval of the optional trains; 30 by default.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")] = False,
) -> None:
    """Make an instance from your own tables, or from a published timetable.

    A published timetable, and all that had to be assumed about it, are written beside the instance.

    \b
    Examples:
      atmo import tables line.xlsx --out line.yaml
      atmo import gtfs feed.zip --date 2027-03-01 --from 06:00 --to 10:00 --out line.yaml
      atmo import gtfs feed.zip --infrastructure rinf.zip --out network.yaml
      atmo import netzgrafik concept.json --tracks tracks.csv --out concept.yaml
    """
    from atmo.exchange.importing import files_for, import_instance, save_imported

    for file in filter(os.path.exists, files_for(out, kind != "tables", overwrite=overwrite)):
        if any(
            given and given.exists() and given.samefile(file) for given in (source, tracks, infrastructure)
        ):
            raise InputError(
                f"{file}: the import would replace its own input. Rename it, or choose another --out."
            )
    imported = import_instance(
        kind,
        source,
        date=date_option("date", date),
        routes=routes or (),
        span=(clock_option("from", start), clock_option("to", end)),
        window=window,
        tracks=tracks,
        extra=extra,
        every=every,
        infrastructure=infrastructure,
    )
    _, *beside = save_imported(imported, out, overwrite=overwrite)
    instance = imported.instance
    groups = [group for group in instance.groups if not (beside and group.type == "optional")]
    trains = f"{counted(sum(group.count for group in groups), 'train')} in {counted(len(groups), 'group')}"
    summary = (
        f"{out}: {counted(len(instance.locations), 'location')},"
        f" {counted(len(instance.sections), 'section')}, {trains}"
    )
    for line in _explained(imported, summary, *beside) if beside else [summary]:
        say(line)


def _explained(imported: "Imported", summary: str, timetable: Path, assumptions: Path) -> list[str]:
    """What most needs checking, the three files, and as many assumptions as there is room for."""
    from atmo.exchange.inference.lines import DOUBTFUL
    from atmo.exchange.inference.overrides import CHECK
    from atmo.exchange.published import some
    from atmo.timetabling.checker.verdict import check_timetable

    assert imported.timetable is not None
    verdict = check_timetable(imported.instance, imported.timetable)
    notes = [one.note for one in imported.assumptions if not one.station]
    checks = [note for note in notes if note.startswith(CHECK)]
    lines = [one for one in imported.assumptions if one.to and one.tracks]
    if not verdict.passes:
        found = f"{counted(len(verdict.faults), 'broken rule')} and {counted(verdict.values.cfl, 'conflict')}"
        checks.insert(0, f"{CHECK}The published timetable has {found}; atmo check lists them.")
    if doubtful := [f"{one.station} – {one.to}" for one in lines if DOUBTFUL in one.note]:
        checks.append(f"{CHECK}The tracks of {some(doubtful, 'line')} are marked {DOUBTFUL}.")
    stations = [one.tracks for one in imported.assumptions if not one.to and one.tracks]
    files = [
        summary,
        f"{timetable}: the published timetable, for atmo check and --start." + " It passes." * verdict.passes,
        f"{assumptions}: {sum(one.tracks == 1 for one in lines)} of {counted(len(lines), 'line')} are single"
        f" track, and {stations.count(1)} of {counted(len(stations), 'station')} have no loop."
        " Correct a copy, and give it to --tracks.",
    ]
    room = MOST_LINES - len(files) - 1  # the first note says which day it is
    if len(checks) > room:
        checks[room - 1 :] = [f"{CHECK}{len(checks) - room + 1} more points lead the list in {assumptions}."]
    return [*checks, *files, *(f"  {note}" for note in notes if not note.startswith(CHECK))][:MOST_LINES]
