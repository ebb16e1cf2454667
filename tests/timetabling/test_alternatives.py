from dataclasses import replace

import atmo
from atmo.timetabling.analysis.alternatives import alternatives_of
from atmo.timetabling.analysis.savings import free_saver, savings_of
from tests.report.results import result_of
from tests.timetabling.refine.cases import line

TRAINS = [("down", "ABCD", [0, 5000]), ("up", "DCBA", [0, 5000]), ("extra", "AB", 9000, {"type": "optional"})]
INSTANCE = atmo.parse_instance(line("ABCD", TRAINS))


def timetable(down, up, extra=True):
    """Each train waits 60 s at each station between its ends."""
    starts = {"down": down, "up": up} | ({"extra": 9000} if extra else {})
    return atmo.Timetable(
        tuple(
            atmo.Row(name, 1, place, time - 60 * (at > 0), time - 60 * (at == len(route) - 1), track, "stop")
            for (name, route, *_), track in zip(TRAINS, "121", strict=True)
            if name in starts
            for at, place in enumerate(route)
            for time in [starts[name] + at * 360]
        )
    )


def test_timetables_that_differ_only_in_seconds_are_one_alternative_and_the_others_say_how_they_differ():
    front = [
        timetable(0, 360),
        timetable(5, 365),
        timetable(360, 0),
        timetable(0, 360, extra=False),
        timetable(0, 2000),
    ]
    assert all(atmo.check_timetable(INSTANCE, one).passes for one in front)
    found = {
        front.index(one.solution.timetable): one.differences
        for one in alternatives_of(result_of(INSTANCE, front))
    }
    assert found == {
        0: (),
        2: ("down and up cross at B, not at C",),
        3: ("leaves out extra",),
        4: ("down goes before up, and they do not cross at C",),
    }


def test_a_saving_at_no_more_travel_time_is_never_one_over_other_trains():
    result = result_of(
        INSTANCE, [timetable(0, 360), timetable(0, 360, extra=False)], objectives=("ttt", "ec", "cfl")
    )
    start, fewer = result.front
    result = replace(result, start=start)
    assert fewer.values.ec < start.values.ec
    assert free_saver(result) is start
    assert [(one.cancelled, one.added) for one in savings_of(result).values()] == [(0, 0), (1, 0)]
