"""A problem's records as plain objects, which Python reads far faster than record arrays."""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np

from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.model.curves import Shape


class ProblemObjects:
    def __init__(self, problem: Problem) -> None:
        self.groups, self.trains = as_objects(problem.groups), as_objects(problem.trains)
        self.rules, calls = as_objects(problem.rules), as_objects(problem.calls)
        options, tracks = as_objects(problem.options), problem.option_tracks.tolist()
        closures = as_objects(problem.closures)
        for call in calls:
            call.closures = closures[call.first_closure : call.end_closure]
            call.shapes = shapes_of(call)
            _add_choices(call, options[call.first_option : call.end_option], tracks)
        of_visit = problem.visits["call"]
        # The rest is by visit.
        self.call_at = [calls[call] for call in of_visit.tolist()]
        self.train = np.array(problem.visits["train"])
        self.columns = np.asarray(problem.calls)[of_visit]
        self.visits, self.vehicles, self.rates = np.asarray(problem.visits), problem.vehicles, problem.rates
        self.links_at: dict[int, list[Record]] = defaultdict(list)
        for link in as_objects(problem.links):
            self.links_at[(link.tail if link.at_tail else link.head) // 2].append(link)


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
