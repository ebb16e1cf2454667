"""What `atmo solve` prints when it ends."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from atmo.cli.messages import say
from atmo.errors import counted
from atmo.formats.results import REPORT
from atmo.timetabling.analysis.savings import Move, Saving, free_saver, savings_of
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.objectives import CHOICES, OBJECTIVES
from atmo.timetabling.result import Diagnosis, Result, Solution, Widening

_MOST_ROWS = 20
_MOST_CONFLICTS = 10
_MOST_PLACES = 4
_LEAST_WIDTH = 100  # a narrower table would cut its numbers short


def print_summary(result: Result, folder: Path) -> None:
    say(_headline(result))
    say(_effort(result))
    rows, savings = _rows_to_show(result), savings_of(result)
    console = Console(highlight=False)
    console.width = max(console.width, _LEAST_WIDTH + 20 * len(vars(result.front[0].values)))
    console.print(_front_table(result, rows))
    if savings:
        console.print(_savings_table(result, rows, savings))
    if len(rows) < len(result.front):
        say(f"front.csv has the other {len(result.front) - len(rows)}.")
    for line in (
        *_free_saving(result, savings),
        *_bounds(result),
        *_failure(result),
        *(f"Note: {note}" for note in result.notes),
    ):
        say(line)
    report = folder / REPORT
    say(f"Results are in {folder}." + (f" Open {report} for the train graphs." if report.exists() else ""))


def _headline(result: Result) -> str:
    name = f"{result.instance.name}: " if result.instance.name else ""
    early = " Interrupted: this is the front so far." if result.interrupted else ""
    if result.conflict_free:
        return f"{name}{counted(len(result.front), 'conflict-free timetable')}.{early}"
    conflicts = counted(result.front[0].values.cfl, "conflict")
    return f"{name}no conflict-free timetable; the best has {conflicts}.{early}"


def _effort(result: Result) -> str:
    first = result.first_conflict_free_seconds
    built = result.ants - result.moves
    work = [f"built {counted(built, 'timetable')}"] * bool(built or not result.moves)
    work += [f"tried {counted(result.moves, 'move')}"] * bool(result.moves)
    return (
        f"{_listed(work).capitalize()} in {counted(result.iterations, 'iteration')}"
        f" and {result.seconds:.1f} s on {counted(result.workers, 'worker')}"
        f" (configuration {result.config}, seed {result.seed})."
        + ("" if first is None else f" The first without conflicts came after {first:.2f} s.")
    )


def _rows_to_show(result: Result) -> list[Solution]:
    """Every labelled timetable, and as many others as there is room for, from all along the front."""
    free = free_saver(result) if "ec" in result.objectives else None
    chosen = [one.id for one in result.front if one.labels or one is free]
    others = [one.id for one in result.front if one.id not in chosen]
    room = min(len(others), _MOST_ROWS - len(chosen))
    chosen += [others[(2 * step + 1) * len(others) // (2 * room)] for step in range(room)]
    return [one for one in result.front if one.id in chosen]


def _front_table(result: Result, rows: Sequence[Solution]) -> Table:
    values = [solution.values for solution in rows]
    columns = {
        "Id": [solution.id for solution in rows],
        "Travel time\nh:mm:ss": [_duration(one.ttt) for one in values],
        "Time lost\nh:mm:ss": [_duration(solution.time_lost) for solution in rows],
        "Stability\ns": [str(one.st) for one in values],
    }
    if any(one.ec for one in values):
        columns["Energy\nkWh"] = [f"{one.ec:,.0f}" for one in values]
    for name in vars(values[0]):  # the further objectives, which are all times
        columns[f"{OBJECTIVES[name].title}\nh:mm:ss"] = [_duration(getattr(one, name)) for one in values]
    if any(group.type == "optional" for group in result.instance.groups):
        columns["Optional\ntrains"] = [f"{one.ntr:g}" for one in values]
    if not result.conflict_free:
        columns["Conflicts"] = [str(one.cfl) for one in values]
    choices = [", ".join(CHOICES.get(label, label) for label in solution.labels) for solution in rows]
    return _table(columns, "Choice", choices)


def _savings_table(result: Result, rows: Sequence[Solution], savings: Mapping[str, Saving]) -> Table:
    own = [savings[solution.id] for solution in rows]
    time = "Passengers'" if "ptt" in result.objectives else "Travel"
    columns = {
        "Against\nthe start": [solution.id for solution in rows],
        "Saved\nkWh": [f"{one.kwh:,.1f}" for one in own],
        "Saved\n%": ["" if one.percent is None else f"{one.percent:.2f}" for one in own],
        f"{time}\ntime, %": ["" if one.time_percent is None else f"{one.time_percent:+.2f}" for one in own],
        "Running\ns": [f"{one.running:+,}" for one in own],
        "Standing\ns": [f"{one.standing:+,}" for one in own],
    }
    largest = [max(one.moves, key=lambda move: abs(move.seconds), default=None) for one in own]
    return _table(columns, "Largest move", [_moved(move) if move else "" for move in largest])


def _moved(move: Move) -> str:
    return f"{move.seconds:+,} s {move.place}"


def _free_saving(result: Result, savings: Mapping[str, Saving]) -> Iterator[str]:
    free = free_saver(result)
    if not savings or not free or not result.conflict_free:
        return
    saving = savings[free.id]
    if saving.kwh <= 0:
        yield "No timetable here saves energy without more travel time than the start."
        return
    share = "" if saving.percent is None else f" ({saving.percent:.2f}%)"
    yield f"With no more travel time than the start, {free.id} saves {saving.kwh:,.1f} kWh{share}."
    by_seconds = sorted(saving.moves, key=lambda move: move.seconds)
    for verb, moves, sign in (("adds", by_seconds[::-1], 1), ("takes", by_seconds, -1)):
        if largest := [_moved(move) for move in moves[:_MOST_PLACES] if move.seconds * sign > 0]:
            yield f"  It {verb} most time: {'; '.join(largest)}."
    if any(curve.estimated for section in result.instance.sections for curve in section.curves):
        yield "The instance has estimated curves, so savings are estimates too."


def _table(columns: Mapping[str, Sequence[str]], last: str, remarks: Sequence[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD)
    for heading in columns:
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column(last)
    for cells in zip(*columns.values(), remarks, strict=True):
        table.add_row(*map(Text, cells))
    return table


def _duration(seconds: float) -> str:
    return format_time(round(seconds)).removeprefix("0")


def _bounds(result: Result) -> Iterator[str]:
    yield (
        f"Running alone, the trains that must run would take {_duration(result.ttt_alone)}."
        " Time lost is what other traffic adds."
    )
    if any(group.priority != 1 for group in result.instance.groups):
        yield "Each train counts as many times as its priority."
    if result.ttt_bound > result.ttt_alone:
        yield f"The MILP proved that no conflict-free timetable takes under {_duration(result.ttt_bound)}."
    if result.conflict_free and min(one.values.ttt for one in result.front) <= result.ttt_bound + 1e-6:
        yield "The least travel time here meets the bound, so it is optimal."


def _failure(result: Result) -> Iterator[str]:
    if result.conflict_free:
        return
    if result.diagnosis:
        yield from _explain(result.diagnosis)
    best = result.front[0]
    conflicts = check_timetable(result.instance, best.timetable).conflicts
    yield f"Conflicts in timetable {best.id}:"
    yield from (f"  {conflict}" for conflict in conflicts[:_MOST_CONFLICTS])
    if len(conflicts) > _MOST_CONFLICTS:
        yield f"  and {len(conflicts) - _MOST_CONFLICTS} more, which `atmo check` lists"


def _explain(diagnosis: Diagnosis) -> Iterator[str]:
    trains = _listed([f"{group} {train}" for group, train in diagnosis.trains])
    where = f"on {diagnosis.place} at about {format_time(diagnosis.time)}"
    if diagnosis.proved:
        yield f"Proved impossible: {trains} cannot run together, whatever the others do."
        yield f"They conflict {where}."
    else:
        yield f"Not found, but not proved impossible: {trains} keep conflicting {where}. More time may help."
    if diagnosis.widenings:
        yield "To let these trains fit:"
        yield from map(_advice, diagnosis.widenings)


def _advice(widening: Widening) -> str:
    changes = [f"open {widening.earlier} s earlier"] if widening.earlier else []
    changes += [f"close {widening.later} s later"] if widening.later else []
    windows = "window" if len(widening.locations) == 1 else "windows"
    return f"  widen the {windows} of {widening.group} at {_listed(widening.locations)}: {_listed(changes)}"


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
