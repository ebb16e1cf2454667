"""Results put together from given timetables, so that the report's tests need no solver."""

from dataclasses import replace
from itertools import pairwise

from atmo.formats.instance_file import parse_instance
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.timetable import Row, Timetable
from atmo.timetabling.result import Result, Solution

HOUR = 3600
RUN = 600
DWELL = 60


def result_of(instance, timetables, labels=(), **changes):
    alone = changes.get("ttt_alone", 0)
    front = []
    for index, timetable in enumerate(timetables):
        verdict = check_timetable(instance, timetable)
        assert not verdict.faults
        named = labels[index] if labels else ()
        front.append(
            Solution(str(index + 1), timetable, verdict.values, "colony", verdict.values.ttt - alone, named)
        )
    result = Result(
        instance=instance,
        front=tuple(front),
        objectives=("ttt", "st", "cfl"),
        config="default",
        parameters={},
        seed=1,
        workers=1,
        iterations=3,
        ants=60,
        seconds=1.5,
        first_conflict_free_seconds=0.25,
        interrupted=False,
        ttt_alone=alone,
        ttt_bound=alone,
        archive=(),
        trace=(),
        diagnosis=None,
        notes=(),
    )
    return replace(result, **changes)


def network_data(routes, km=None, double=()):
    """One train on each route, such as "ABC". All stations have two tracks and all runs are alike."""
    places = dict.fromkeys(place for route in routes.values() for place in route)
    pairs = dict.fromkeys(tuple(sorted(pair)) for route in routes.values() for pair in pairwise(route))
    ways = [
        way
        for a, b in pairs
        for way in ([(a, b, True), (b, a, True)] if a + b in double else [(a, b, False)])
    ]
    return {
        "format": "atmo-instance/1",
        "locations": [
            {"id": place, "tracks": ["1", "2"]} | ({"km": km[place]} if km else {}) for place in places
        ],
        "sections": [
            {"id": a + b, "from": a, "to": b, "one_way": one_way, "runs": [{"stock": "emu", "time": RUN}]}
            for a, b, one_way in ways
        ],
        "groups": [
            {
                "id": name,
                "stock": "emu",
                "calls": [
                    {"location": place, "dwell": [DWELL, 1800], "departure": ["00:01", "30:00"]}
                    for place in route
                ],
            }
            for name, route in routes.items()
        ],
    }


def network(routes, **options):
    return parse_instance(network_data(routes, **options))


def timetable_of(instance, starts, dwell=DWELL):
    """Each train arrives at its origin at its start, and has a track of its own where there are enough."""
    rows = []
    for rank, group in enumerate(instance.groups):
        for position, call in enumerate(group.calls):
            arrival = starts[group.id] + position * (RUN + dwell)
            rows.append(Row(group.id, 1, call.location, arrival, arrival + dwell, str(rank % 2 + 1), "stop"))
    return Timetable(tuple(rows))
