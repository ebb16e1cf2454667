"""What `atmo solve` prints when it ends."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from atmo.cli.diagnosis import diagnosis_lines
from atmo.cli.messages import say
from atmo.errors import counted, listed
from atmo.formats.results import CHANGES, REPORT
from atmo.timetabling.analysis.alternatives import Alternative, alternatives_of
from atmo.timetabling.analysis.changes import changes_of
from atmo.timetabling.analysis.savings import Move, Saving, free_saver, savings_of
from atmo.timetabling.analysis.vehicles import has_turnarounds, vehicles_of
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.objectives import CHOICES, OBJECTIVES
from atmo.timetabling.result import LEAST_CHANGE, Result, Solution

_MOST_ROWS = 20
_MOST_TRAINS = 8
_MOST_PLACES = 4
_LEAST_WIDTH = 100  # a narrower table would cut its numbers short


def print_summary(result: Result, folder: Path) -> None:
    say(_headline(result))
    say(_effort(result))
    alternatives, savings = alternatives_of(result), savings_of(result)
    for line in _alternatives(alternatives, len(result.front)):
        say(line)
    rows = _rows_to_show(result, [one.solution for one in alternatives])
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
        *_changes(result),
        *diagnosis_lines(result, folder),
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
        f"{listed(work).capitalize()} in {counted(result.iterations, 'iteration')}"
        f" and {result.seconds:.1f} s on {counted(result.workers, 'worker')}"
        f" (configuration {result.config}, seed {result.seed})."
        + ("" if first is None else f" The first without conflicts came after {first:.2f} s.")
    )


def _choice(solution: Solution) -> str:
    return ", ".join(CHOICES.get(label, label) for label in solution.labels)


def _alternatives(alternatives: Sequence[Alternative], front_size: int) -> Iterator[str]:
    if len(alternatives) == 1 < front_size:
        yield "They have the same trains, crossings and orders, and differ only in times and tracks."
    elif len(alternatives) > 1:
        yield "Start with these, which differ in their trains, crossings or orders:"
        for solution, differences in alternatives:
            how = "; ".join(differences) or "the others are compared with this one"
            yield f"  {solution.id}{f' ({_choice(solution)})' if solution.labels else ''}: {how}."


def _changes(result: Result) -> Iterator[str]:
    """For the timetable that changes least: who is moved, who is cancelled, and who is untouched."""
    least = next((one for one in result.front if LEAST_CHANGE in one.labels), None)
    if not least:
        return
    moved, cancelled, untouched, departures, kept = changes_of(result.instance, least.timetable)
    yield (
        f"{least.id} changes least. It keeps {kept:,} of {counted(departures, 'planned departure')},"
        f" and leaves {counted(len(untouched), 'train')} untouched, moves {len(moved):,}"
        f" and cancels {len(cancelled):,}."
    )
    yield from (f"  {change}" for change in moved[:_MOST_TRAINS])
    if len(moved) > _MOST_TRAINS:
        yield f"  and {len(moved) - _MOST_TRAINS:,} more, which {CHANGES} lists"
    if cancelled:
        yield f"  Cancelled: {listed(cancelled)}"
    if has_turnarounds(result.instance):
        yield str(vehicles_of(result.instance, least.timetable))


def _rows_to_show(result: Result, alternatives: Sequence[Solution]) -> list[Solution]:
    """Every labelled timetable, and as many others as there is room for, from all along the front."""
    free = free_saver(result) if "ec" in result.objectives else None
    chosen = [
        one.id for one in result.front if one.labels or any(one is shown for shown in (free, *alternatives))
    ]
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
    return _table(columns, "Choice", list(map(_choice, rows)))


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
    if any(one.cancelled or one.added for one in own):  # the totals are then over other trains
        columns["Trains\ncancelled"] = [f"{one.cancelled:,}" for one in own]
        columns["Trains\nadded"] = [f"{one.added:,}" for one in own]
    largest = [max(one.moves, key=lambda move: abs(move.seconds), default=None) for one in own]
    return _table(columns, "Largest move", [_moved(move) if move else "" for move in largest])


def _moved(move: Move) -> str:
    return f"{move.seconds:+,} s {move.place}"


def _free_saving(result: Result, savings: Mapping[str, Saving]) -> Iterator[str]:
    free = free_saver(result)
    if not savings or not result.conflict_free:
        return
    if any(one.cancelled or one.added for one in savings.values()):
        yield "Where trains are cancelled or added, the savings compare totals over different trains."
    if not free or (saving := savings[free.id]).kwh <= 0:
        yield "No timetable here saves energy with the start's trains and no more travel time."
        return
    share = "" if saving.percent is None else f" ({saving.percent:.2f}%)"
    yield f"With the start's trains and no more travel time, {free.id} saves {saving.kwh:,.1f} kWh{share}."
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
    if (unavoidable := result.ttt_bound - result.ttt_alone) > 0:
        yield (
            f"Trains that must meet are bound to lose {_duration(unavoidable)},"
            f" so no conflict-free timetable takes under {_duration(result.ttt_bound)}."
        )
    if (gap := result.time_lost_gap) == 0:
        yield "The least travel time here meets the bound, so it is optimal."
    elif gap and unavoidable > 0:
        percent = math.ceil(round(100 * gap, 6))
        yield f"A better timetable could save at most {percent}% of the least time lost here."
