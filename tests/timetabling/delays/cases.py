"""Small lines whose delays and occupation are known."""

from itertools import pairwise

from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model.timetable import Row, Timetable

HOUR = 3600


def line(places, trains, section=None, tracks=None, **top):
    """An instance and its timetable. A train is (id, route, departure, run time), and stops everywhere."""
    runs = [{"stock": str(run), "time": run} for run in {train[3] for train in trains}]
    data = {
        "format": "atmo-instance/1",
        "locations": [{"id": one, "tracks": ["1", "2"][: (tracks or {}).get(one, 2)]} for one in places],
        "sections": [
            {"id": a + b, "from": a, "to": b, "runs": runs} | (section or {}) for a, b in pairwise(places)
        ],
        "groups": [
            {
                "id": name,
                "stock": str(run),
                "run_slack": 600,
                "calls": [{"location": route[0], "departure": [start, start + HOUR]}]
                + [{"location": place, "dwell": 0} for place in route[1:]],
            }
            for name, route, start, run in trains
        ],
    }
    rows = [
        Row(name, 1, place, start + at * run, start + at * run, "1", "stop")
        for name, route, start, run in trains
        for at, place in enumerate(route)
    ]
    return parse_instance(data | top), Timetable(tuple(rows))


def ten_runs(supplements):
    """The single train of Kroon, Dekker and Vromans: each run is delayed by a minute on average."""
    delays = [{"at": "run", "probability": 1, "mean": 60}]
    instance, quickest = line("ABCDEFGHIJK", [("x", "ABCDEFGHIJK", HOUR, 300)], delays=delays)
    times = [row.arrival + sum(supplements[:at]) for at, row in enumerate(quickest.rows)]
    rows = (
        row._replace(arrival=time, departure=time) for row, time in zip(quickest.rows, times, strict=True)
    )
    return instance, Timetable(tuple(rows))
