"""`atmo check`."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.messages import counted, say

if TYPE_CHECKING:
    from atmo.timetabling.checker import Verdict
    from atmo.timetabling.model import Instance

_FAILS = 1


def check(
    instance: Annotated[
        Path, typer.Argument(metavar="INSTANCE", help="The network and its trains, in YAML or JSON.")
    ],
    timetable: Annotated[
        Path | None, typer.Argument(metavar="[TIMETABLE]", help="A timetable for it, in CSV.")
    ] = None,
) -> None:
    """Validate an instance, and judge a timetable by its rules.

    The exit status is 0 if all is well, 1 on a broken rule or a conflict, and 2 on unreadable input.

    Example: atmo check line.yaml results/timetables/1.csv
    """
    from atmo.formats.instance_file import load_instance
    from atmo.formats.timetable_csv import load_timetable
    from atmo.timetabling.checker import check_timetable

    loaded = load_instance(instance)
    if timetable is None:
        say(f"{instance} is valid: {_size(loaded)}. Every train can keep its windows if it runs alone.")
        return
    verdict = check_timetable(loaded, load_timetable(timetable, loaded))
    for line in (*_findings(verdict), *_values(verdict)):
        say(line)
    if verdict.passes:
        say(f"{timetable} passes: it breaks no rule and has no conflict.")
        return
    rules, conflicts = (
        counted(len(verdict.faults), "broken rule"),
        counted(len(verdict.conflicts), "conflict"),
    )
    say(f"{timetable} fails: {rules} and {conflicts}.")
    raise typer.Exit(_FAILS)


def _size(instance: "Instance") -> str:
    trains = counted(sum(group.count for group in instance.groups), "train")
    network = f"{counted(len(instance.locations), 'location')}, {counted(len(instance.sections), 'section')}"
    return f"{network}, {trains} in {counted(len(instance.groups), 'group')}"


def _findings(verdict: "Verdict") -> Iterator[str]:
    if verdict.faults:
        yield "Broken rules:"
        yield from (f"  {fault}" for fault in verdict.faults)
    if verdict.conflicts:
        yield "Conflicts:"
        yield from (f"  {conflict}" for conflict in verdict.conflicts)


def _values(verdict: "Verdict") -> Iterator[str]:
    meanings = {
        "ttt": "travel time, s",
        "ec": "energy, kWh",
        "st": "stability: the smallest buffer, s",
        "ntr": "optional trains that run",
        "cfl": "conflicts",
    }
    yield "Objectives:"
    for name, value in verdict.values._asdict().items():
        number = f"{value:.3f}".rstrip("0").removesuffix(".")
        yield f"  {name:<3} {number:>12}  {meanings[name]}"
