"""Instances that are refused, and what the message says."""

import json
import random

import pytest

from atmo.errors import MOST_REPORTED, InputError
from atmo.formats.files import LARGEST_FILE
from atmo.formats.instance_file import load_instance, parse_instance, save_instance
from tests.instances import example_data, random_case

GONE = object()
RUN = {"stock": "emu", "time": 400}
HEAD = "format: atmo-instance/1\n"


def edited(changes):
    """The example with values replaced at paths such as `groups.0.count`."""
    data = example_data()
    for path, value in changes.items():
        *parents, last = (int(key) if key.isdigit() else key for key in path.split("."))
        holder = data
        for key in parents:
            holder = holder[key]
        if value is GONE:
            del holder[last]
        elif isinstance(holder, list):
            holder[last : last + 1] = [value]
        else:
            holder[last] = value
    return data


def refusal(read, source):
    with pytest.raises(InputError) as caught:
        read(source)
    return str(caught.value)


def fixed(*times):
    calls = [
        {"location": place, "arrival": a, "departure": d} for place, (a, d) in zip("ABC", times, strict=True)
    ]
    return {"groups.0.type": "fixed", "groups.0.calls": calls}


SLIPS = [
    ({"format": GONE}, "format is missing"),
    ({"format": "atmo-instance/2"}, "reads instances of 'atmo-instance/1', got 'atmo-instance/2'"),
    ({"groups": GONE, "Groups": []}, "Groups: unknown key; did you mean 'groups'?"),
    ({"groups": []}, "groups: needs at least 1, got 0"),
    ({"groups": {"id": "x"}}, "groups: must be a list"),
    ({"groups.0": "local"}, "group number 1: must be a mapping of keys to values, got 'local'"),
    ({"groups.0.id": GONE}, "group number 1, id: missing"),
    ({"groups.0.id": ""}, "must be text that is not empty"),
    ({"groups.0.id": True}, "id: must be text, got true"),
    ({"groups.0.id": "a\nb"}, "without line breaks"),
    ({"groups.0.id": "\ud800"}, "group number 1, id: must be text"),
    ({"groups.0.count": True}, "count: must be a number, got true"),
    ({"groups.0.count": 0}, "count: must be at least 1, got 0"),
    ({"groups.0.count": 2.5}, "count: must be a whole number, got 2.5"),
    ({"groups.0.count": 5_000_000}, "count: must be at most 50,000, got 5000000"),
    ({"groups.0.count": 1000}, "train 1000 would run at 1006:20:00, past the limit of 31 days"),
    ({"groups.0.period": GONE}, "group 'local', period: 4 trains need a period"),
    ({"groups.0.priority": 0}, "priority: must be above 0, got 0"),
    ({"groups.0.priority": "1,5"}, "with a point for decimals, got '1,5'"),
    ({"groups.0.step": 0}, "step: must be at least 1 s"),
    ({"groups.0.type": "Fixed"}, "must be 'movable', 'fixed' or 'optional', got 'Fixed'"),
    (
        {"groups.0.stock": "emo"},
        "group 'local', stock: no section has a run time for it: unknown stock 'emo'; did",
    ),
    ({"groups.0.stock": GONE}, "call 1 at A: no stock is given"),
    ({"groups.0.calls": [{"location": "A"}]}, "calls: needs at least 2, got 1"),
    ({"groups.0.calls.0.departure": GONE}, "group 'local': no call has a window"),
    ({"groups.0.calls.0.departure": ["07:20", "07:00"]}, "departure: 07:20:00 comes after 07:00:00"),
    ({"groups.0.calls.0.departure": ["23:50", "00:10"]}, "is 24:10:00 meant?"),
    ({"groups.0.calls.0.departure": [1, 2, 3]}, "write one value or [low, high]"),
    ({"groups.0.calls.0.departure": [0, "87600:00"]}, "past the limit of 31 days"),
    ({"groups.0.calls.0.departure": "07:60"}, "'07:60' is not a time"),
    ({"groups.0.calls.0.departure": "0700"}, "'0700' is not a time"),
    ({"groups.0.calls.0.departure": "7.00"}, "'7.00' is not a time"),
    ({"groups.0.calls.0.departure": 7.5}, "7.5 is not a time"),
    ({"groups.0.calls.0.departure": True}, "true is not a time"),
    ({"groups.0.calls.0.departure": "-00:01"}, "no time is below 0"),
    ({"groups.0.calls.1.location": "b"}, "call 2 at b, location: unknown location 'b'; did you mean 'B'?"),
    ({"groups.0.calls.1.location": GONE, "groups.0.calls.1.locaton": "B"}, "did you mean 'location'?"),
    ({"groups.0.calls.1.tracks": [3]}, "call 2 at B, tracks: B has no track '3', only '1', '2'"),
    ({"groups.0.calls.1.tracks": []}, "tracks: needs at least 1"),
    ({"groups.0.calls.1.tracks": [[1]]}, "call 2 at B, track number 1: must be text"),
    ({"groups.0.calls.1": GONE}, "no section leads from A to C; list every location in between"),
    ({"groups.0.calls.2.location": "B"}, "the next call is at B too"),
    ({"groups.0.calls.0.section": "BC"}, "section 'BC' does not lead from A to B; use 'AB'"),
    ({"groups.0.calls.0.section": "X"}, "unknown section 'X'"),
    (
        {"groups.0.calls.0.max_run": 300},
        "max_run: 300 s is too short for the run to B, which takes at least 360 s",
    ),
    (
        {"groups.0.calls.2.arrival": "07:10"},
        "no train can keep 07:10:00: even alone, it can only arrive at 07:13:30–",
    ),
    ({"groups.0.calls.0.arrival": "06:00"}, "can only depart at 06:00:00. Move or widen this window, or an"),
    (
        {"groups.0.calls.0.departure": GONE, "groups.0.calls.2.arrival": 60},
        "can only arrive from 00:13:30 on",
    ),
    (fixed((0, 5), (9, 9), (20, None)), "call 3 at C, departure: missing; a fixed group gives"),
    (fixed((0, 5), ([8, 9], 9), (20, 20)), "arrival: a fixed group gives one time, not a window"),
    (fixed((0, 5), (4, 9), (20, 20)), "00:00:04 goes back in time from 00:00:05"),
    ({"locations.3": {"id": "A", "tracks": [1]}}, "entries 1 and 4 of locations are both called 'A'"),
    ({"locations.0.tracks": [1, "1"]}, "entries 1 and 2 of tracks are both called '1'"),
    ({"locations.3": {"id": "\u00c5l", "tracks": [1]}, "sections.1.to": "A\u030al"}, "encoded differently"),
    ({"locations.0.tracks": 2}, "location 'A', tracks: must be a list"),
    ({"locations.0.tracks": [None]}, "track number 1: must be text, got nothing"),
    ({"locations.0.km": float("nan")}, "km: must be a finite number"),
    ({"locations.0.separation": 0}, "trains could pass through each other"),
    (
        {"locations.1.tracks.1.extra_run_time": {"emu": -1}},
        "track '2', extra_run_time, emu: no time is below",
    ),
    ({"locations.1.tracks.1.extra": 1}, "location 'B', track '2', extra: unknown key"),
    ({"sections.0.to": "Z"}, "section 'AB', to: unknown location 'Z'; the choices are 'A', 'B', 'C'"),
    ({"sections.0.headway": None}, "headway: nothing is not a time"),
    ({"sections.0.headway_rules": [{"headway": 1, "direction": "both"}]}, "for both, leave direction out"),
    (
        {"sections.0.from": "B", "sections.0.to": "A", "sections.0.one_way": True},
        "'AB' runs one way, from B to A",
    ),
    ({"sections.2": {"id": "AB2", "from": "B", "to": "A"}}, "set section to one of 'AB', 'AB2'"),
    (
        {"sections.0.runs.1": RUN | {"direction": "backward"}},
        "run 2: run 1 already covers stock 'emu' going back",
    ),
    ({"sections.0.runs.0.direction": "backward"}, "'AB' has no run time for stock 'emu' going forward to B"),
    ({"sections.0.runs.0.time": {"ss": 1}}, "time: give one number, or one each for pp, ps, sp and ss"),
    ({"sections.0.runs.0.time": "soon"}, "section 'AB', run 1, time: 'soon' is not a time"),
    ({"sections.0.runs.0.energy": float("inf")}, "energy: must be a finite number"),
    ({"sections.0.runs.0.headway_slope": -0.1}, "headway_slope: must be at least 0, got -0.1"),
]


@pytest.mark.parametrize(("changes", "expected"), SLIPS)
def test_one_slip_gives_one_message(changes, expected):
    [message] = refusal(parse_instance, edited(changes)).splitlines()
    assert expected in message


@pytest.mark.parametrize("name", ["line.yaml", "line.json"])
@pytest.mark.parametrize(
    "changes",
    [
        {"sections.1.headway": "BAD", "groups.0.step": "BAD", "groups.0.calls.1.dwell": [1, "BAD"]},
        {"sections.0.to": "BAD", "sections.1.from": "BAD"},
    ],
)
def test_each_error_has_its_line(tmp_path, name, changes):
    path = tmp_path / name
    save_instance(edited(changes), path)
    lines = [number for number, line in enumerate(path.read_text().splitlines(), 1) if "BAD" in line]
    messages = refusal(load_instance, path).splitlines()
    assert {message.split(": ")[0] for message in messages} == {f"{path}, line {line}" for line in lines}


@pytest.mark.parametrize("slip", [{"step": 0}, {"period": 0}])
def test_many_errors_are_capped(slip):
    [group] = example_data()["groups"]
    data = edited({"groups": [group | slip | {"id": number} for number in range(100)]})
    *messages, last = refusal(parse_instance, data).splitlines()
    assert len(messages) == MOST_REPORTED
    assert last.startswith("There are more errors")


def test_a_slip_repeated_in_many_groups_is_reported_once():
    [group] = example_data()["groups"]
    data = edited({"groups": [group | {"id": number} for number in range(9)], "sections.1.runs": []})
    assert len(refusal(parse_instance, data).splitlines()) == 1


def alias_bomb():
    levels = [f"l{level}: &l{level} [{', '.join([f'*l{level - 1}'] * 9)}]" for level in range(1, 30)]
    return HEAD + "l0: &l0 x\n" + "\n".join(levels)


BAD_FILES = {
    "empty.yaml": (" \n", "the file is empty"),
    "comment.yaml": ("# nothing yet", "this is not an instance"),
    "timetable.csv": ("group,train\nlocal,1\n", "this is not an instance"),
    "book.xlsx": ("PK\x03\x04", "first run: atmo import tables"),
    "binary.yaml": ("format: \0", "not a text file"),
    "control.yaml": (HEAD + "name: \x1b", "line 2: YAML allows no control characters"),
    "tabs.yaml": (HEAD + "groups:\n\t- id: a", "line 3: .*indent with spaces"),
    "nbsp.yaml": (HEAD + "name:\u00a0a\ngroups: []", "replace the no-break space"),
    "open.yaml": (HEAD + "groups: [{id: a\nname: b", "line 3: not valid YAML.*starts on line 2"),
    "twice.yaml": (HEAD + "name: a\nname: b", "line 3: the key 'name' is given twice, first on line 2"),
    "two.yaml": (f"{HEAD}---\n{HEAD}", "line 3: a second YAML document"),
    "code.yaml": (HEAD + "name: !!python/object/apply:os.getcwd []", "line 2: the tag .* is not supported"),
    "key.yaml": (HEAD + "[a]: b", "line 2: a key must be text"),
    "merge.yaml": (HEAD + "<<: a", "line 2: << merges mappings"),
    "loop.yaml": (HEAD + "groups: &a [*a]", r"line 2: \*a needs a complete &a"),
    "bomb.yaml": (alias_bomb(), "aliases repeat more than the limit"),
    "deep.yaml": (HEAD + "groups: " + "[" * 100_000, "nested deeper than the limit"),
    "deep.json": ("[" * 100_000, "nested deeper than the limit"),
    "wide.json": ("[" + "0," * 5_000_001 + "0]", "more than 5,000,000 values"),
    "twice.json": (
        '{"a": {"b": "\\"{"},\n"b": 1,\n"a": 2}',
        "line 3: the key 'a' is given twice, first on line 1",
    ),
    "keys.json": (
        json.dumps({"format": "atmo-instance/1"} | dict.fromkeys(range(50_000))),
        "groups: missing",
    ),
    "comma.json": ('{"a": [1,\n]}', "remove the comma"),
    "comment.json": ('{\n// a\n"a": 1}', "line 2: .*JSON has no comments"),
    "short.json": ('{"a": [1', "the file ends too soon"),
    "long.json": (json.dumps(example_data()).replace("3600", "9" * 5000), "period: inf is not a time"),
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_a_bad_file_is_named_with_its_cause(tmp_path, name):
    content, expected = BAD_FILES[name]
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"{name}.*{expected}"):
        load_instance(tmp_path / name)


def test_a_huge_file_is_not_read(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    assert "larger than the limit of 100 MB" in refusal(load_instance, tmp_path / "huge.json")


@pytest.mark.parametrize(
    ("groups", "fields", "expected"),
    [
        (5001, {}, "has 5,001 entries, and the limit is 5,000"),
        (2, {"count": 30_000}, "60,000 trains, and the limit is 50,000"),
        (
            1,
            {"count": 30_000, "calls": [{"location": place} for place in "AB" * 20]},
            "1,200,000 calls in all",
        ),
    ],
)
def test_too_many_trains(groups, fields, expected):
    [group] = example_data()["groups"]
    data = edited({"groups": [group | fields | {"id": number} for number in range(groups)]})
    assert expected in refusal(parse_instance, data)


def test_times_that_fall_into_countless_pieces_are_refused():
    tracks = [[{"id": n, "extra_run_time": n * scale} for n in range(60)] for scale in (1, 60, 3600)]
    data = edited({f"locations.{index}.tracks": tracks[index] for index in range(3)})
    calls = [{"location": "A", "departure": 0}, *({"location": place} for place in "BCBABC")]
    data["groups"][0] |= {"run_slack": 0, "calls": calls}
    assert "combine in too many ways" in refusal(parse_instance, data)


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
def test_no_value_anywhere_gives_a_traceback(tmp_path):
    junk = [None, True, -1, 0, 1.5, 10**30, "", "x", "A", [], [[]], [1, 2], {}, {"id": []}, {"<one>": 1}]
    messages = []
    for seed in range(500):
        rng = random.Random(seed)
        data = holder = random_case(rng)[0]
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or rng.random() < 0.15:
                break
            holder = holder[key]
        holder[key] = rng.choice(junk)
        path = tmp_path / rng.choice(["line.yaml", "line.json"])
        path.write_text(json.dumps(data, indent=1))
        try:
            load_instance(path)
        except InputError as error:
            messages.append(str(error))
    assert len(messages) > 300
    assert all(", line " in message and "must be valid" not in message for message in messages)
