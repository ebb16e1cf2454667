"""What the page says of the energy that timetables save against the starting one."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from atmo.report.variant import Variant
from atmo.timetabling.analysis.savings import Saving, free_saver, savings_of, time_measure
from atmo.timetabling.checker.verdict import Verdict
from atmo.timetabling.result import Solution


def savings_against_start(
    variant: Variant, verdicts: Mapping[str, Verdict], start: Verdict
) -> dict[str, Any] | None:
    """Each timetable's saving, by the checker's values. One that breaks a rule has none."""
    result = variant.result
    if result is None or result.start is None or start.faults:
        return None
    sound = tuple(
        Solution(name, variant.timetables[name], verdict.values, "", 0, ())
        for name, verdict in verdicts.items()
        if not verdict.faults
    )
    checked = replace(result, front=sound, start=replace(result.start, values=start.values))
    if not (savings := savings_of(checked)):
        return None
    free = free_saver(replace(checked, front=tuple(one for one in sound if not one.values.cfl)))
    return {
        "time_measure": time_measure(checked),
        "estimated": any(
            curve.estimated for section in variant.instance.sections for curve in section.curves
        ),
        "free": free and free.id,
        "by_timetable": {name: _saving(saving) for name, saving in savings.items()},
    }


def _saving(saving: Saving) -> dict[str, Any]:
    return {
        "values": {"saved": saving.kwh, "saved_share": saving.percent},
        "time_share": saving.time_percent,
        "cancelled": saving.cancelled,
        "added": saving.added,
        "running": saving.running,
        "standing": saving.standing,
        "moves": [(*move.place, move.seconds, move.saved) for move in saving.moves],
    }
