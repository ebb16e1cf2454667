import csv
import hashlib
import io
import json
from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise
from statistics import mean

import pytest

from atmo.errors import InputError
from atmo.formats.instance_file import parse_instance
from atmo.formats.timetable_csv import timetable_text
from atmo.timetabling import generator
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.generator.instances import suite_names
from atmo.timetabling.model.routes import resolve_routes

generate = cache(generator.generate)

# Kilometres, timing locations, stations, the hub's tracks, and the mean at the other stations.
TABLE_2 = {"bb": (370, 53, 32, 8, 2.3), "trb": (200, 52, 30, 13, 2.4)}
# Trains each way, period, usable stations, mandatory stops and longest stop; times in minutes.
TABLE_3 = {
    "bb": {"FR": (8, 7, 0, 26, 0, 60), "LH": (5, 5, 60, 21, 21, 8), "R": (15, 15, 60, 21, 21, 5)},
    "trb": {
        "FR1": (5, 5, 0, 5, 0, 60),
        "FR2": (5, 5, 0, 20, 0, 60),
        "LH1": (8, 7, 0, 6, 6, 8),
        "LH2": (6, 7, 60, 21, 16, 8),
        "R": (15, 16, 60, 16, 16, 5),
    },
}
CASES = [("bb", 1), ("bb", 2), ("trb", 1), ("trb", 2)]


def group_ids(generated):
    return {group.id for group in generated.instance.groups}


def windows(generated):
    calls = [call for group in generated.instance.groups for call in group.calls]
    return [span for call in calls for span in (call.arrival, call.departure) if span]


def run_times(generated):
    """Each train's time on each section, by group, train and the section's two ends."""
    rows = pairwise(generated.timetable.rows)
    return {
        (*a[:2], frozenset((a.location, b.location))): b.arrival - a.departure
        for a, b in rows
        if a[:2] == b[:2]
    }


@pytest.mark.parametrize(("line", "seed"), CASES)
def test_the_network_has_the_figures_of_table_2(line, seed):
    locations = generate(line, seed=seed).instance.locations
    *others, hub = sorted(len(place.tracks) for place in locations if len(place.tracks) > 1)
    assert (locations[-1].km, len(locations), len(others) + 1, hub, round(mean(others), 1)) == TABLE_2[line]


@pytest.mark.parametrize(("line", "seed"), CASES)
def test_the_traffic_has_the_figures_of_table_3(line, seed):
    trains, patterns = Counter(), defaultdict(set)
    for route in resolve_routes(generate(line, seed=seed).instance):
        group, usable = route.group, [call for call in route.calls[1:-1] if "stop" in call.modes]
        assert all(len(call.tracks) > 1 for call in usable)
        trains[group.category, route.calls[0].leg.direction] += group.count
        mandatory = sum(call.modes == ("stop",) for call in usable)
        patterns[group.category] |= {
            (group.period / 60, len(usable), mandatory, call.dwell[1] / 60) for call in usable
        }
    found = {
        category: (trains[category, "forward"], trains[category, "backward"], *pattern)
        for category, [pattern] in patterns.items()
    }
    assert found == TABLE_3[line]


@pytest.mark.parametrize(
    ("line", "options"),
    [
        *((line, {"seed": seed}) for line, seed in CASES),
        ("bb", {"window": 1, "removed": 18}),
        ("trb", {"window": 720, "seed": -3}),
        ("bb", {"size": 3}),
        ("trb", {"size": 2, "removed": 5}),
    ],
)
def test_the_file_is_valid_and_its_planted_timetable_passes(line, options):
    generated = generate(line, **options)
    instance = parse_instance(json.loads(json.dumps(generated.data)))
    assert instance == generated.instance
    assert check_timetable(instance, generated.timetable).passes


@pytest.mark.parametrize("line", TABLE_2)
def test_the_referee_passes_the_planted_timetable(line, referee):
    generated = generate(line, seed=1)
    verdict = referee.judge(generated.data, csv.DictReader(io.StringIO(timetable_text(generated.timetable))))
    assert (verdict["faults"], verdict["conflicts"]) == ([], [])


@pytest.mark.parametrize(("line", "digest"), [("bb", "0b9ec854285f138b"), ("trb", "0812293fc449f32d")])
def test_a_seed_gives_the_same_instance_for_ever(line, digest):
    """Results are published by line and seed. If this fails, undo the change or give it a new line name."""
    generated = generate(line, seed=1)
    text = json.dumps(generated.data) + json.dumps(generated.timetable.rows)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == digest
    assert generated.data["sections"] != generate(line, seed=2).data["sections"]


def test_wider_windows_contain_the_narrower_around_the_same_timetable():
    narrow, wide = generate("bb", seed=1), generate("BB", window=90)
    assert narrow.timetable == wide.timetable
    for (opens, closes), (wide_opens, wide_closes) in zip(windows(narrow), windows(wide), strict=True):
        assert (closes - opens, wide_closes - wide_opens) == (30 * 60, 90 * 60)
        assert wide_opens <= opens
        assert closes <= wide_closes


def test_the_planted_times_lie_anywhere_in_their_windows():
    generated = generate("trb", seed=1)
    departures = {row.group: row.departure for row in reversed(generated.timetable.rows)}
    offsets = [departures[group.id] - group.calls[0].departure[0] for group in generated.instance.groups]
    assert {offset // 600 for offset in offsets} == {0, 1, 2}


def test_removing_more_groups_keeps_the_earlier_ones_out():
    whole, fewer, fewest = generate("bb", seed=1), generate("bb", removed=2), generate("bb", removed=5)
    assert group_ids(whole) > group_ids(fewer) > group_ids(fewest)
    assert [len(group_ids(generated)) for generated in (whole, fewer, fewest)] == [19, 17, 14]
    assert set(fewest.timetable.rows) < set(whole.timetable.rows)


def test_size_multiplies_trains_and_locations_but_not_journeys():
    one, three = generate("bb", seed=1), generate("bb", size=3)
    assert len(three.instance.locations) == 3 * 53
    assert sum(group.count for group in three.instance.groups) == 3 * 55
    assert len(run_times(three)) / 3 == pytest.approx(len(run_times(one)), rel=0.1)
    assert sum(run_times(three).values()) / 3 == pytest.approx(sum(run_times(one).values()), rel=0.1)


def test_neighbouring_lines_share_single_track():
    generated = generate("bb", size=3)
    lines = defaultdict(set)
    for group, _, ends in run_times(generated):
        lines[ends].add(group.split("-")[0])
    assert len(lines) == len(generated.instance.sections) == len(generated.instance.locations) - 1
    assert {tuple(sorted(names)) for names in lines.values() if len(names) > 1} == {
        ("L1", "L2"),
        ("L2", "L3"),
    }


@pytest.mark.parametrize(("line", "hours"), [("bb", 3.5), ("trb", 3.1)])
def test_a_section_is_in_use_for_the_hours_that_the_docs_give(line, hours):
    generated = generate(line, seed=1)
    in_use = sum(run_times(generated).values()) / len(generated.instance.sections) / 3600
    assert in_use == pytest.approx(hours, abs=0.2)


def test_the_suite_has_24_and_30_instances():
    names = suite_names()
    assert Counter(name.split("-")[0] for name in set(names)) == {"bb": 24, "trb": 30}
    assert {name.split("-")[0] for name in names if "-w120-" in name} == {"trb"}


def test_an_instance_of_the_suite_equals_the_one_made_alone():
    suite = generator.generate_suite(seed=2)
    assert [next(suite).data, next(suite).data][1] == generate("bb", seed=2, window=15, removed=1).data


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"line": "tbr"}, "no line 'tbr'.*'trb'"),
        ({"window": 0}, "window must be a whole number from 1 to 720 minutes, got 0"),
        ({"window": 1800}, "got 1800"),
        ({"window": 7.5}, "got 7.5"),
        ({"removed": 19}, "removed must be a whole number from 0 to 18 groups, got 19"),
        ({"removed": -1}, "got -1"),
        ({"size": 0}, "size must be a whole number from 1 to 100, got 0"),
        ({"size": 10**6}, "got 1000000"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        generator.generate(**options)
