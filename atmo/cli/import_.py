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
        str | None, typer.Option("--from", metavar="HH:MM", help="Only trains that start from this time.")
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
      atmo import netzgrafik concept.json --tracks tracks.csv --out concept.yaml
    """
    from atmo.exchange.importing import files_for, import_instance, save_imported

    for file in filter(os.path.exists, files_for(out, kind != "tables", overwrite=overwrite)):
        if any(given and given.exists() and given.samefile(file) for given in (source, tracks)):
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
    )
    _, *beside = save_imported(imported, out, overwrite=overwrite)
    instance = imported.instance
    groups = [group for group in instance.groups if not (beside and group.type == "optional")]
    trains = f"{counted(sum(group.count for group in groups), 'train')} in {counted(len(groups), 'group')}"
    say(
        f"{out}: {counted(len(instance.locations), 'location')},"
        f" {counted(len(instance.sections), 'section')}, {trains}"
    )
    if beside:
        _explain(imported, *beside)


def _explain(imported: "Imported", timetable: Path, assumptions: Path) -> None:
    from atmo.exchange.inference.lines import DOUBTFUL
    from atmo.timetabling.checker.verdict import check_timetable

    for assumption in imported.assumptions:
        if not assumption.station:
            say(f"  {assumption.note}")
    lines = [one.tracks for one in imported.assumptions if one.to and one.tracks]
    stations = [one.tracks for one in imported.assumptions if not one.to and one.tracks]
    say(
        f"{assumptions}: {lines.count(1)} of {counted(len(lines), 'line')} are single track,"
        f" and {stations.count(1)} of {counted(len(stations), 'station')} have no loop."
        " Correct a copy, and give it to --tracks."
    )
    if doubtful := sum(DOUBTFUL in one.note for one in imported.assumptions):
        say(f"  On {counted(doubtful, 'line')}, a further track rests on estimated or rounded times.")
    assert imported.timetable is not None
    verdict = check_timetable(imported.instance, imported.timetable)
    found = f"{counted(len(verdict.faults), 'broken rule')} and {counted(len(verdict.conflicts), 'conflict')}"
    outcome = "It passes." if verdict.passes else f"On these tracks it has {found}; atmo check lists them."
    say(f"{timetable}: the published timetable, for atmo check and --start. {outcome}")
