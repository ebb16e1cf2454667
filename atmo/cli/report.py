"""`atmo report`."""

from pathlib import Path
from typing import Annotated

import typer

from atmo.cli.messages import say
from atmo.errors import InputError, counted


def report(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="SOURCE...", help="A folder of results, or an instance and its timetables in CSV."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")] = False,
) -> None:
    """Draw any timetables as train graphs, in one page that opens offline.

    Two timetables, two folders of results, or two instances with their timetables, are shown side by side.
    A folder of a dispatching run gets its own kind of page.

    \b
    Examples:
      atmo report line.yaml published.csv --out published.html
      atmo report line.yaml published.csv results/timetables/1.csv
      atmo report today with-loop --out comparison.html
    """
    from atmo.exchange.export.writing import check_page_name, write_report
    from atmo.formats.dispatch_results import load_record

    check_page_name(out)
    if record := load_record(sources[-1]):
        from atmo.api.dispatching import report_on_folder
        from atmo.formats.files import write_text

        if len(sources) > 2 or (len(sources) == 2 and sources[0].is_dir()):
            raise InputError(f"{sources[-1]}: a report on dispatching shows one run, and compares none.")
        page = report_on_folder(sources[-1], record, sources[0] if len(sources) == 2 else None)
        write_text(out, page, overwrite=overwrite)
        say(f"{out}: the dispatching run in {sources[-1]}")
        return
    variants = write_report(sources, out, overwrite=overwrite)
    say(
        f"{out}: "
        + " beside ".join(f"{counted(len(one.timetables), 'timetable')} of {one.name}" for one in variants)
    )
