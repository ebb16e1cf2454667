"""`atmo simulate`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.messages import say

if TYPE_CHECKING:
    from atmo.report.variant import Variant
    from atmo.timetabling.delays.punctuality import Punctuality, Simulation

_MOST_LISTED = 5


def simulate(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="SOURCE...", help="An instance and its timetables in CSV, or a folder of results."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for simulation.json and its page.")],
    days: Annotated[int, typer.Option(metavar="N", help="Days to simulate.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Of the random delays.")] = 1,
    pick: Annotated[
        str | None,
        typer.Option(metavar="ID|CHOICE", help="Only this timetable of a folder, such as t03 or fastest."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier simulation.")] = False,
) -> None:
    """Simulate delays: how many trains are on time, who delays whom, and where the line is full.

    Two folders of results, or two instances with their timetables, are compared.

    \b
    Examples:
      atmo simulate line.yaml published.csv --days 2000 --out delays
      atmo simulate today with-loop --pick fastest --out comparison
    """
    from atmo.exchange.export.simulation import FIGURES, PAGE, main_timetable, write_simulation

    variants = write_simulation(sources, out, days=days, seed=seed, pick=pick, overwrite=overwrite)
    mains = [(variant, main_timetable(variant)) for variant in variants]
    say(f"Simulated {days:,} days, with seed {seed}.")
    for sentence in dict.fromkeys(variant.simulated[name].figures.assumptions for variant, name in mains):
        say(sentence)
    for line in _overview(variants):
        say(line)
    for variant, name in mains:
        if len(variants) > 1 or len(variant.simulated) > 1:
            say(f"\nIn {name} of {variant.name}:")
        for line in _details(variant.simulated[name].figures, brief=len(variants) > 1):
            say(line)
    say(f"\nAll figures are in {out / FIGURES}. Open {out / PAGE} for the graphs.")


def _overview(variants: Sequence["Variant"]) -> Iterator[str]:
    rows = [
        (
            f"{variant.name}: {name}" if len(variants) > 1 else name,
            f"{one.dly:.1f} ± {one.error:.1f} s",
            f"{one.within_3_min:.1%}",
            f"{one.within_5_min:.1%}",
            f"{one.occupation[0].peak if one.occupation else 0:.0%}",
        )
        for variant in variants
        for name, (one, _) in variant.simulated.items()
    ]
    return _table(("Timetable", "Mean delay", "Within 3 min", "Within 5 min", "Peak occupation"), rows)


def _details(simulation: "Simulation", *, brief: bool) -> Iterator[str]:
    from atmo.timetabling.model.clock_times import format_time

    if not brief:
        yield from _worst("Latest trains", simulation.trains)
        yield from _worst("Latest lines", simulation.lines)
        yield from _worst("Latest stations", simulation.stations)
        yield from _table(
            ("Who delays whom, and where", "A day"),
            [
                (f"{one.cause} delays {one.delayed}: {one.kind}, {one.place}", f"{one.seconds:.0f} s")
                for one in simulation.knock_ons[:_MOST_LISTED]
            ],
        )
    yield from _table(
        (f"Connections, of which {simulation.missed_connections:.1f} a day are missed", "Missed"),
        [
            (f"{one.arriving} to {one.departing} at {one.station}", f"{one.missed:.1%}")
            for one in simulation.connections[:_MOST_LISTED]
        ],
    )
    yield from _table(
        ("Fullest stretches", "Trains", "Peak hour", "From", "Day"),
        [
            (
                one.name,
                str(one.trains),
                f"{one.peak:.0%}",
                format_time(one.peak_start)[:-3],
                f"{one.day:.0%} of {one.hours} h",
            )
            for one in simulation.occupation[:_MOST_LISTED]
        ],
    )


def _worst(title: str, listed: Sequence["Punctuality"]) -> Iterator[str]:
    rows = [
        (one.name, f"{one.dly:.0f} s", f"{one.within_3_min:.1%}", f"{one.within_5_min:.1%}")
        for one in listed[:_MOST_LISTED]
    ]
    return _table((title, "Mean delay", "Within 3 min", "Within 5 min"), rows)


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Nothing if there are no rows. The first column holds names, and the others figures."""
    if rows:
        yield ""
        widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
        for name, *cells in (header, *rows):
            yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
