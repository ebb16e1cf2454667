"""`atmo check`."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atmo.cli.dispatch_options import CloseOption, InstanceArgument, LinksOption, refuse_options
from atmo.cli.messages import say
from atmo.errors import counted

if TYPE_CHECKING:
    from atmo.timetabling.checker.verdict import Verdict
    from atmo.timetabling.model.instance import Instance

_FAILS = 1
_MOST_LISTED = 200


def check(
    instance: InstanceArgument,
    timetable: Annotated[
        Path | None,
        typer.Argument(metavar="[TIMETABLE]", help="A timetable in CSV or .xlsx, or a dispatching solution."),
    ] = None,
    links: LinksOption = None,
    closed: CloseOption = None,
) -> None:
    """Validate an instance, and judge a timetable or a dispatching solution by its rules.

    The exit status is 0 if all is well, 1 on a broken rule or a conflict, and 2 on unreadable input.

    Example: atmo check line.yaml results/timetables/1.csv
    """
    from atmo.formats.documents import load_document
    from atmo.formats.instance_file import read_instance
    from atmo.kinds import kind_of
    from atmo.kinds.dispatching import Dispatching

    document = load_document(instance)
    if isinstance(kind := kind_of(document), Dispatching):
        from atmo.cli.dispatch_check import check_dispatching

        case = kind.load(document, {"links": links} if links else {}, {"closed": closed})
        check_dispatching(kind, case, instance, timetable)
    else:
        loaded = read_instance(document)
        refuse_options(instance, "timetabling", links=links, close=closed)
        _check_timetabling(loaded, instance, timetable)


def _check_timetabling(loaded: "Instance", instance: Path, timetable: Path | None) -> None:
    from atmo.formats.timetable_csv import load_timetable
    from atmo.timetabling.analysis.vehicles import has_turnarounds, vehicles_of
    from atmo.timetabling.checker.verdict import check_timetable

    if timetable is None:
        say(f"{instance} is valid: {_size(loaded)}. Every train can keep its windows if it runs alone.")
        return
    given = load_timetable(timetable, loaded)
    verdict = check_timetable(loaded, given)
    for line in (*_findings(verdict), *_values(verdict)):
        say(line)
    if has_turnarounds(loaded):
        say(str(vehicles_of(loaded, given)))
    if verdict.passes:
        say(f"{timetable} passes: it breaks no rule and has no conflict.")
        return
    rules, conflicts = (
        counted(len(verdict.faults), "broken rule"),
        counted(verdict.values.cfl, "conflict"),
    )
    say(f"{timetable} fails: {rules} and {conflicts}.")
    raise typer.Exit(_FAILS)


def _size(instance: "Instance") -> str:
    trains = counted(sum(group.count for group in instance.groups), "train")
    network = f"{counted(len(instance.locations), 'location')}, {counted(len(instance.sections), 'section')}"
    others = {"link": instance.links, "closure": instance.closures}
    more = "".join(f", {counted(len(parts), name)}" for name, parts in others.items() if parts)
    return f"{network}, {trains} in {counted(len(instance.groups), 'group')}{more}"


def _findings(verdict: "Verdict") -> Iterator[str]:
    if verdict.faults:
        yield "Broken rules:"
        yield from _first(verdict.faults, len(verdict.faults))
    if verdict.conflicts:
        yield "Conflicts:"
        yield from _first(verdict.conflicts, verdict.values.cfl)
    if verdict.warnings:
        yield "Warnings, about links between fixed trains:"
        yield from _first(verdict.warnings, len(verdict.warnings))


def _first(findings: Sequence[object], total: int) -> Iterator[str]:
    yield from (f"  {finding}" for finding in findings[:_MOST_LISTED])
    if total > _MOST_LISTED:
        yield f"  and {total - _MOST_LISTED:,} more"


def _values(verdict: "Verdict") -> Iterator[str]:
    from atmo.timetabling.objectives import OBJECTIVES

    yield "Objectives:"
    for name, value in verdict.values.by_name().items():
        number = f"{value:.3f}".rstrip("0").removesuffix(".")
        yield f"  {name:<3} {number:>12}  {OBJECTIVES[name].meaning}"
