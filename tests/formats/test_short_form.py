"""Services and sections in the short form."""

import re

import pytest

from atmo.errors import InputError, InputWarning
from atmo.formats.instance_file import load_instance
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.links import linked_pairs
from tests.commands import ROOT

LINE = """\
format: atmo-instance/1
locations:
  - {id: A, km: 0, tracks: [1, 2]}
  - {id: B, km: 10, tracks: [1, 2]}
  - {id: C, km: 16, tracks: [1]}
  - {id: D, km: 30, tracks: [1, 2]}
sections:
  - {from: A, to: B, tracks: double, speed: 120, headway: 2 min}
  - {from: B, to: C, time: 5.5 min, headway: 180}
  - {from: C, to: D, length: 15, speed: 90, headway: 180}
groups:
"""
SERVICE = "id: R, from: A, to: D, departure: 06:05, every: 60, until: 09:30"


def load(folder, *groups):
    (folder / "line.yaml").write_text(LINE + "".join(f"  - {{{group}}}\n" for group in groups))
    return load_instance(folder / "line.yaml")


def departures(instance):
    return {
        group.train_name(train + 1): format_time((call.planned or call.departure[0]) + train * group.period)[
            :5
        ]
        for group in instance.groups
        for train in range(group.count)
        for call in group.calls[:1]
    }


def test_run_times_come_from_length_and_the_lower_speed(tmp_path):
    instance = load(
        tmp_path, SERVICE, "id: F, from: D, to: A, stops: none, departure: [07:00, 09:00], speed: 72"
    )
    times = {(one.id, run.stock): [*run.time.values()] for one in instance.sections for run in one.runs}
    assert times["A-B", "train"] == times["A-B back", "train"] == [300, 334, 334, 367]
    assert times["C-D", "train 72"] == [750, 770, 770, 790]
    assert times["B-C", "train 72"] == [330, 330, 330, 340]
    assert [call.mode for call in instance.groups[1].calls] == [None, None, "either", None]


def test_a_mirrored_return_leaves_as_long_before_the_hour_as_the_train_arrives_after_it(tmp_path):
    instance = load(tmp_path, f"{SERVICE}, stops: [C], return: mirror, turnaround: 5 min")
    # It arrives at 06:28: 334 + 330 + 30 + 650 s after 06:05, rounded up.
    assert list(departures(instance).values()) == [
        f"0{hour}:{minute}" for minute in ("05", "32") for hour in "6789"
    ][:4] + [f"{hour:02}:32" for hour in range(7, 11)]
    assert [call.location for call in instance.groups[1].calls] == list("DCBA")
    pairs = [(pair.first[:2], pair.second[:2]) for pair in linked_pairs(instance)]
    assert (("R", 1), ("R back", 1)) in pairs
    assert (("R back", 1), ("R", 3)) in pairs


def test_trains_are_switched_off_by_number_or_by_time(tmp_path):
    instance = load(tmp_path, f"{SERVICE}, skip: [2], return: 06:40, skip_return: [06:40, 09:40]")
    assert departures(instance) == {
        "R 1": "06:05",
        "R 3": "08:05",
        "R 4": "09:05",
        "R back 2": "07:40",
        "R back 3": "08:40",
    }
    calls = "[{location: A, departure: [06:00, 06:10]}, {location: B}]"
    assert departures(load(tmp_path, f"id: S, count: 2, period: 30 min, skip: 06:05, calls: {calls}")) == {
        "S 2": "06:30"
    }


def test_the_example_in_the_manual(tmp_path):
    text = (ROOT / "docs" / "format.md").read_text(encoding="utf-8").partition("### The short form")[2]
    (tmp_path / "line.yaml").write_text(re.search(r"```yaml\n(.*?)```", text, re.DOTALL)[1])
    instance = load_instance(tmp_path / "line.yaml")
    assert [group.count for group in instance.groups] == [16, 16]
    assert len([*linked_pairs(instance)]) == 16 + 15


def test_a_period_below_the_headway_is_named_when_the_file_is_read(tmp_path):
    with pytest.warns(InputWarning, match="line 12: group 'R', period: 60 s is below the headway of 120 s"):
        load(tmp_path, SERVICE.replace("every: 60", "every: 1"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("every: 60", "every: 3600", "every: a bare number is minutes here"),
        ("every: 60", "evry: 60", "evry: unknown key; did you mean 'every'"),
        (", until: 09:30", "", "until: missing"),
        ("09:30", "00:30", "until: .*is 24:30:00 meant"),
        ("to: D", "to: E", "there is no location 'E'"),
        ("to: D", "to: B, stops: [C]", "stops: 'C' is not on its way, A – B"),
        ("to: D", "to: D, skip: 07:00", "skip: '07:00' is not one of its 4 trains"),
        ("to: D", "to: D, return: back", "return: write mirror"),
        ("to: D", "to: D, priority: 0", "priority: must be above 0"),
        ("to: D", "to: D, names: [1, 2]", "names: there are 2 for a count of 4"),
    ],
)
def test_an_error_names_the_line_as_it_was_typed(tmp_path, old, new, message):
    first = "id: Q, from: A, to: B, departure: 05:00, return: mirror"
    with pytest.raises(InputError, match=f"line 13: group 'R'.*{message}"):
        load(tmp_path, first, SERVICE.replace(old, new))
