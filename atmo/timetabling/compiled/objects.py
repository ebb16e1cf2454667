"""A problem's records as plain objects, which Python reads far faster than record arrays."""

from types import SimpleNamespace

import numpy as np

from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import ANY, Problem
from atmo.timetabling.model.curves import Shape


class Tables:
    def __init__(self, problem: Problem) -> None:
        self.groups, self.trains = as_objects(problem.groups), as_objects(problem.trains)
        self.rules, calls = as_objects(problem.rules), as_objects(problem.calls)
        options, tracks = as_objects(problem.options), problem.option_tracks.tolist()
        for call in calls:
            call.shapes = shapes_of(call)
            _add_choices(call, options[call.first_option : call.end_option], tracks)
        of_visit = problem.visits["call"]
        # The rest is by visit.
        self.call_at = [calls[call] for call in of_visit.tolist()]
        self.train = np.array(problem.visits["train"])
        self.columns = np.asarray(problem.calls)[of_visit]
        self.longest_headway = np.array([self._longest_headway(call) for call in calls], np.int64)[of_visit]

    def headway(self, first: Record, first_event: int, second: Record, second_event: int) -> int:
        """The entry headway between two calls' runs in one direction, before any supplement."""
        for rule in reversed(self.rules[first.first_rule : first.end_rule]):
            asked = rule.first_stock, rule.second_stock, rule.first_event, rule.second_event
            given = first.stock, second.stock, first_event, second_event
            if all(wanted in (ANY, value) for wanted, value in zip(asked, given, strict=True)):
                return int(rule.headway)
        return int(first.headway)

    def _longest_headway(self, call: Record) -> int:
        by_rule = [rule.headway for rule in self.rules[call.first_rule : call.end_rule]]
        return int(max(call.headway, call.exit_headway, call.crossing, *by_rule))


def shapes_of(call: Record) -> dict[int, Shape]:
    """A call's curves, by event."""
    return {
        event: Shape(*(getattr(call, f"curve_{name}")[event] for name in Shape._fields))
        for event in range(4)
        if call.curved >> event & 1
    }


def as_objects(records: Records) -> list[Record]:
    names = records.dtype.names
    columns = [records[name].tolist() for name in names]
    return [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True)]


def _add_choices(call: Record, options: list[Record], tracks: list[int]) -> None:
    """A call's options pair every mode with every track, so the two can be chosen apart."""
    call.dwells = {option.stop: (option.dwell_low, option.dwell_high) for option in options}
    call.extras = {
        track: (option.extra_before, option.extra_after)
        for option in options
        for track in tracks[option.first_track : option.end_track]
    }
