"""The vehicles that turnarounds need, on cases worked by hand."""

import pytest

from atmo.timetabling.analysis.vehicles import vehicles_of
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Row, Timetable
from tests.instances import example_data


def vehicles(turns, running="abcdef"):
    """Train a runs in the first hour, b in the second, and so on. `ab` turns a into b."""
    data = example_data()
    data["groups"] = [data["groups"][0] | {"id": name, "count": 1} for name in "abcdef"]
    data["links"] = [
        {"kind": "turnaround", "from": one, "to": other, "time": 0} for one, other in turns.split()
    ]
    rows = [
        Row(name, 1, "A", time, time, "1", "stop")
        for name in running
        for time in (3600 * "abcdef".index(name) + part for part in (0, 1800))
    ]
    return vehicles_of(Instance.model_validate(data), Timetable(tuple(rows)))


@pytest.mark.parametrize(
    ("turns", "running", "workings", "at_once"),
    [
        ("ab bc cd de ef", "abcdef", ["abcdef"], 1),
        ("ac bd ce", "abcdef", ["ace", "bd", "f"], 2),
        ("ab bc", "ac", ["a", "c"], 1),  # b is cancelled
        ("ac bc cd ce", "abcde", ["acd", "bce"], 2),  # joined, then split
        ("ab bc bd", "abcd", ["abc", "bd"], 2),  # a second vehicle is added for the split
        ("ac bc cd de df", "abcdef", ["acde", "bcdf"], 2),  # both vehicles make the turnaround from c to d
        ("ab ba", "ab", ["ab"], 1),
    ],
)
def test_each_vehicle_s_trains(turns, running, workings, at_once):
    found = vehicles(turns, running)
    assert ["".join(group for group, _ in working) for working in found.workings] == workings
    assert (found.needed, found.at_once) == (len(workings), at_once)
