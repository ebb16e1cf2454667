"""The committed instances with their known timetables, and the real lines as they are converted."""

import pytest

import atmo
from benchmarks.from_displib import convert
from benchmarks.instances import KNOWN, LINKED, SYNTHETIC, instance_path, known_timetable_path


@pytest.mark.parametrize("name", [*SYNTHETIC, *LINKED])
def test_the_known_timetable_passes_with_its_listed_values(name):
    instance = atmo.load_instance(instance_path(name))
    verdict = atmo.check_timetable(instance, atmo.load_timetable(known_timetable_path(name), instance))
    assert verdict.passes
    assert (verdict.values.ttt, verdict.values.ntr) == (int(KNOWN[name]["ttt"]), int(KNOWN[name]["ntr"]))


@pytest.mark.parametrize("name", ["bb1-saturation", *LINKED])
def test_the_referee_agrees_with_the_checker(name, referee):
    instance, timetable = atmo.load_instance(instance_path(name)), known_timetable_path(name)
    values = atmo.check_timetable(instance, atmo.load_timetable(timetable, instance)).values
    judged = referee.judge_files(instance_path(name), timetable)
    assert (judged["faults"], judged["dev"]) == ([], int(KNOWN[name]["dev"]))
    assert tuple(values) == tuple(judged[name] for name in ("ttt", "ec", "st", "ntr", "cfl"))


@pytest.mark.parametrize(("name", "sizes"), [("jaeren", (28, 112)), ("gjovik", (35, 17))])
def test_the_real_lines_have_their_locations_and_trains(real_line, name, sizes):
    instance = atmo.parse_instance(real_line(name))
    assert (len(instance.locations), len(instance.groups)) == sizes


def test_converting_a_train_with_a_choice_of_tracks():
    def operation(resource, start, duration, *successors):
        resources = [{"resource": resource}] if resource else []
        return {"resources": resources, "start_lb": start, "min_duration": duration, "successors": successors}

    train = [
        operation(None, 0, 0, 1),
        operation("a", 100, 25, 2),
        operation("line", 125, 300, 3, 4),
        operation("b1", 425, 0, 5),
        operation("b2", 425, 0, 5),
        operation(None, 0, 0),
    ]
    only_on_the_line = [operation(None, 0, 0, 1), operation("line", 0, 300, 2), operation(None, 0, 0)]
    data = convert({"trains": [only_on_the_line, train]}, "tiny")
    [group] = data["groups"]
    assert group["id"] == "T1"
    assert group["calls"] == [
        {"location": "S01", "tracks": ["1"], "dwell": [30, 30], "departure": ["00:52", "01:12"]}
        | {"section": "L01", "min_run": 300},
        {"location": "S02", "tracks": ["1", "2"], "dwell": [0, 0], "arrival": ["00:57", "01:17"]},
    ]
    assert atmo.parse_instance(data).sections[0].one_way
