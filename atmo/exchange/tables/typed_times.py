"""How the times in a row of calls are read where the row leaves it open, and times typed as numbers."""

from collections.abc import Iterator
from typing import Any

from atmo.errors import counted
from atmo.timetabling.model.clock_times import DAY, format_time, parse_time
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.validation import Flaw

_FAR = 2 * DAY


def infer_stops(group: dict[str, Any]) -> None:
    """A train that must arrive before it may leave stops, for as long as those times allow."""
    for call in group.get("calls", ()) if group.get("type") != "fixed" else ():
        if "dwell" not in call and call.get("mode") != "pass" and {"arrival", "departure"} <= call.keys():
            arrival, departure = _ends(call["arrival"]), _ends(call["departure"])
            if arrival[1] < departure[0]:
                shortest, longest = departure[0] - arrival[1], departure[1] - arrival[0]
                call["dwell"] = shortest if shortest == longest else [shortest, longest]


def time_doubts(instance: Instance) -> Iterator[Flaw]:
    if passes := [*_timed_passes(instance)]:
        text = f"a time but neither dwell nor mode is read as a pass, in {counted(len(passes), 'row')}"
        yield Flaw(passes[0], f"{text}; for a stop, give a dwell such as 30")
    windows = sorted(
        (window[0], window[1] + (group.count - 1) * group.period, ("groups", index, "calls", position, event))
        for index, group in enumerate(instance.groups)
        for position, call in enumerate(group.calls)
        for event, window in (("arrival", call.arrival), ("departure", call.departure))
        if window
    )
    reached = 0
    for start, end, path in windows:
        if start > reached + _FAR:
            text = f"{format_time(start)} is {start / DAY:.3g} days, far from the other times"
            yield Flaw(path, f"{text}. A spreadsheet takes 6.30 for days; type it with a colon, as in 6:30")
            return
        reached = max(reached, end)


def _timed_passes(instance: Instance) -> Iterator[tuple[str | int, ...]]:
    for index, group in enumerate(instance.groups):
        for position, call in enumerate(group.calls[1:-1], 1):
            exact = any(window and window[0] == window[1] for window in (call.arrival, call.departure))
            plain_pass = group.type == "fixed" and call.arrival == call.departure
            if exact and not plain_pass and call.mode is None and call.dwell is None:
                yield "groups", index, "calls", position


def _ends(window: str | list[str]) -> tuple[int, int]:
    low, high = window if isinstance(window, list) else (window, window)
    return parse_time(low), parse_time(high)
