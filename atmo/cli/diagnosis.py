"""What `atmo solve` prints when it found no conflict-free timetable."""

from collections.abc import Iterator
from pathlib import Path

from atmo.errors import listed
from atmo.formats.results import ADVICE, INSTANCE
from atmo.timetabling.analysis.changes import advice_in_words
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.result import Diagnosis, Result, Widening

_MOST_CONFLICTS = 10
_MOST_CHANGES = 15


def diagnosis_lines(result: Result, folder: Path) -> Iterator[str]:
    if result.conflict_free:
        return
    if result.diagnosis:
        yield from _explain(result.instance, result.diagnosis)
    best = result.front[0]
    conflicts = check_timetable(result.instance, best.timetable).conflicts
    yield f"Conflicts in timetable {best.id}:"
    yield from (f"  {conflict}" for conflict in conflicts[:_MOST_CONFLICTS])
    if best.values.cfl > _MOST_CONFLICTS:
        yield f"  and {best.values.cfl - _MOST_CONFLICTS} more, which `atmo check` lists"
    if result.diagnosis and (advice := result.diagnosis.advice):
        yield "These changes let all trains fit. The checker has passed a timetable under them:"
        yield from (f"  {advice_in_words(result.instance, change)}" for change in advice[:_MOST_CHANGES])
        if len(advice) > _MOST_CHANGES:
            yield f"  and {len(advice) - _MOST_CHANGES} more"
        yield f"To apply them: atmo vary {folder / INSTANCE} {folder / ADVICE} --out relaxed"


def _explain(instance: Instance, diagnosis: Diagnosis) -> Iterator[str]:
    groups = {group.id: group for group in instance.groups}
    trains = listed([groups[group].train_name(train) for group, train in diagnosis.trains])
    where = f"on {diagnosis.place} at about {format_time(diagnosis.time)}"
    if diagnosis.proved and len(diagnosis.trains) == 1:
        yield f"Proved impossible: {trains} cannot keep clear of the closure {where}."
    elif diagnosis.proved:
        yield f"Proved impossible: {trains} cannot run together, whatever the others do."
        yield f"They conflict {where}."
    else:
        yield f"Not found, but not proved impossible: {trains} keep conflicting {where}. More time may help."
    if diagnosis.widenings and not diagnosis.advice:
        yield "To let these trains fit:"
        yield from map(_widening, diagnosis.widenings)


def _widening(widening: Widening) -> str:
    changes = [f"open {widening.earlier} s earlier"] if widening.earlier else []
    changes += [f"close {widening.later} s later"] if widening.later else []
    windows = "window" if len(widening.locations) == 1 else "windows"
    return f"  widen the {windows} of {widening.group} at {listed(widening.locations)}: {listed(changes)}"
