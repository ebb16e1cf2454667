"""The checker against cases worked by hand, and against the referee."""

import csv
import io
import random
from collections import Counter

import pytest

from atmo.formats.instance_file import parse_instance
from atmo.formats.timetable_csv import timetable_text
from atmo.timetabling.checker.verdict import Checker, Conflict, check_timetable
from atmo.timetabling.model.timetable import Row, Timetable, Values
from tests.instances import example_data, example_timetable, random_case
from tests.planning_fields import PLANNING_FIELDS

SEVEN = 7 * 3600


def changed(timetable, index, **fields):
    rows = list(timetable.rows)
    rows[index] = rows[index]._replace(**fields)
    return Timetable(tuple(rows))


def faults(timetable, data=None):
    return [str(fault) for fault in check_timetable(parse_instance(data or example_data()), timetable).faults]


def two_trains(one, other, *, section=(), run=(), kinds=("movable", "movable"), separation=1, tracks="12"):
    """The verdict on trains `one` and `other`, each given as its route, departure and arrival."""
    groups, rows = [], []
    trains = zip(("one", "other"), (one, other), kinds, tracks, strict=True)
    for name, ((start, end), departure, arrival), kind, track in trains:
        times = {start: departure, end: arrival}
        calls = [{"location": place, "arrival": time, "departure": time} for place, time in times.items()]
        groups.append({"id": name, "type": kind, "stock": name, "calls": calls})
        rows += [Row(name, 1, place, time, time, track, "stop") for place, time in times.items()]
    runs = [{"stock": stock, "time": 100, **dict(run)} for stock in ("one", "other")]
    data = {
        "format": "atmo-instance/1",
        "locations": [{"id": place, "separation": separation, "tracks": [1, 2]} for place in "AB"],
        "sections": [{"id": "AB", "from": "A", "to": "B", "runs": runs, **dict(section)}],
        "groups": groups,
    }
    verdict = check_timetable(parse_instance(data), Timetable(tuple(rows)))
    assert not verdict.faults
    return verdict


def test_values_of_the_example():
    verdict = check_timetable(parse_instance(example_data()), example_timetable())
    assert verdict.passes
    assert verdict.values == Values(ttt=4 * 900, ec=0, st=600, ntr=0, cfl=0)


def test_priority_weighs_time_energy_and_optional_trains():
    data = example_data()
    data["groups"][0] |= {"priority": 2.5, "type": "optional"}
    energy = {"pp": 1, "ps": 2, "sp": 3, "ss": 40}
    data["sections"][0]["runs"][0] |= {"time": 380, "energy": energy, "energy_slope": 0.5}
    instance = parse_instance(data)
    assert check_timetable(instance, example_timetable()).values == (9000, 10 * (40 - 0.5 * 10), 600, 10, 0)
    assert check_timetable(instance, Timetable(())).passes
    assert faults(Timetable(example_timetable().rows[:9]), data) == [
        "local 4: the train is missing; an optional group runs whole or not at all"
    ]


@pytest.mark.parametrize(
    ("index", "fields", "expected"),
    [
        (
            0,
            {"arrival": SEVEN - 1, "departure": SEVEN - 1},
            "06:59:59 is outside its window 07:00:00–07:20:00",
        ),
        (0, {"arrival": -5}, "local 1 at A: arrival -00:00:05 is before 00:00:00"),
        (0, {"mode": "pass"}, "local 1 at A: mode pass is not allowed, only stop"),
        (1, {"track": "3"}, "local 1 at B: track 3 is not allowed, only 1, 2"),
        (1, {"track": "2"}, "local 1 at A: the run to B takes 390 s, but needs at least 410 s"),
        (1, {"track": "2"}, "local 1 at B: the run to C takes 450 s, but needs at least 470 s"),
        (1, {"mode": "pass"}, "dwell is 60 s, but a pass here takes 0 s"),
        (1, {"departure": SEVEN + 419}, "dwell is 29 s, but a stop here takes 30–300 s"),
        (1, {"departure": SEVEN + 389}, "departure 07:06:29 is before arrival 07:06:30"),
        (2, {"arrival": SEVEN + 1021}, "takes 571 s, but may take at most 570 s"),
        (2, {"arrival": SEVEN + 449}, "it reaches C 1 s before it leaves"),
        (1, {"arrival": SEVEN + 391}, "local 2 at B: arrival is 3599 s after train 1's"),
        (1, {"location": "C"}, "local 1: call 2 is at B, but the timetable has C there"),
        (2, {"train": 5}, "local 1: its rows end before call 3 at C"),
        (2, {"train": 5}, "local 5: no such train: the group's trains are numbered 1 to 4"),
        (3, {"train": 1}, "local 1: it has a row for A after its last call"),
        (2, {"group": "locl"}, "no such group in the instance; did you mean 'local'?"),
    ],
)
def test_each_broken_rule_is_named(index, fields, expected):
    assert expected in "\n".join(faults(changed(example_timetable(), index, **fields)))


def test_a_lost_day_is_pointed_out():
    data = example_data()
    data["groups"][0]["calls"][0]["departure"] = ["31:00", "31:20"]
    assert "is 31:00:00 meant?" in faults(example_timetable(), data)[0]


@pytest.mark.parametrize(("dwell", "mode"), [({}, "pass"), ({"dwell": 0}, "stop")])
def test_a_dwell_of_zero_makes_a_stop(dwell, mode):
    data = example_data()
    data["groups"][0]["calls"][1] = {"location": "B", **dwell}
    for tried in ("pass", "stop"):
        rows = [
            row._replace(departure=row.arrival, mode=tried) if row.location == "B" else row
            for row in example_timetable().rows
        ]
        assert (not faults(Timetable(tuple(rows)), data)) == (tried == mode)


@pytest.mark.parametrize(
    ("other", "settings", "buffer"),
    [
        (("BA", 180, 280), {"section": {"crossing": 30}}, 0),
        (("BA", 179, 279), {"section": {"crossing": 30}}, -1),
        (("AB", 70, 300 - 10), {"section": {"headway": 60}}, 10),
        (("AB", 100, 200), {"section": {"headway": 60}}, -10),
        (("AB", 100, 200), {"section": {"headway": 60, "exit_headway": 45}}, 5),
        (("AB", 10, 110), {}, -10),  # overtaking inside the section
        (("AB", 100, 300), {"run": {"headway_slope": 1.1}}, 45),  # 1.1 × 50 is a hair over 55 in floats
        (("AB", 100, 300), {"run": {"headway_slope": 0.01}}, 99),
        (("AB", 900, 1000), {}, 600),
        (("BA", 200, 300), {"separation": 80, "tracks": "11"}, -30),
        (("BA", 0, 100), {"kinds": ("fixed", "fixed")}, 600),
        (("BA", 0, 100), {"kinds": ("fixed", "movable")}, -100),
    ],
)
def test_buffer_behind_a_train_that_runs_from_0_to_150(other, settings, buffer):
    verdict = two_trains(("AB", 0, 150), other, **settings)
    assert (verdict.values.st, verdict.values.cfl) == (buffer, buffer < 0)


def test_the_last_matching_headway_rule_applies():
    rules = [
        {"headway": 10},
        {"headway": 70, "first_stock": "one", "second_event": "ss", "direction": "forward"},
        {"headway": 20, "first_stock": "other"},
        {"headway": 30, "first_event": "sp"},
        {"headway": 40, "direction": "backward"},
    ]
    assert two_trains(("AB", 0, 100), ("AB", 100, 200), section={"headway_rules": rules}).values.st == 30


def test_a_conflict_names_its_place_trains_and_time():
    [conflict] = two_trains(("AB", 50, 150), ("BA", 0, 100)).conflicts
    assert conflict == Conflict("section", "AB", None, ("other", 1), ("one", 1), time=50, buffer=-50)
    assert str(conflict) == "00:00:50  section AB: other 1 and one 1, 50 s too close"


def test_very_many_conflicts_are_all_counted_and_the_first_are_kept():
    data, trains = example_data(), 400
    data["groups"] = [data["groups"][0] | {"id": f"g{number}", "count": 1} for number in range(trains)]
    rows = [
        row._replace(group=group["id"]) for group in data["groups"] for row in example_timetable().rows[:3]
    ]
    verdict = check_timetable(parse_instance(data), Timetable(tuple(rows)))
    assert verdict.values.cfl == 5 * trains * (trains - 1) // 2
    assert [conflict.time for conflict in verdict.conflicts] == [SEVEN] * 10_000


def damage(rng, timetable):
    rows = list(timetable.rows)
    for _ in range(rng.choice([0, 1, 2, 6])):
        index, shift = rng.randrange(len(rows)), rng.choice([-30, -3, -1, 1, 2, 30])
        row = rows[index]
        rows[index] = rng.choice(
            [
                row._replace(arrival=row.arrival + shift),
                row._replace(departure=row.departure + shift),
                row._replace(arrival=row.arrival + shift, departure=row.departure + shift),
                row._replace(track=rng.choice("123")),
                row._replace(mode=rng.choice(["stop", "pass"])),
            ]
        )
    victim = rng.choice(rows)
    rare = [
        [row for row in rows if row is not victim],
        [row for row in rows if row.group != victim.group],
        [row for row in rows if row[:2] != victim[:2]],
        [*rows, victim._replace(train=rng.randint(0, 4))],
        [*rows, victim._replace(group="stranger")],
        rows[::-1],
    ]
    return Timetable(tuple(rng.choice(rare) if rng.random() < 0.25 else rows))


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
@pytest.mark.parametrize("fields", [(), PLANNING_FIELDS], ids=["plain", "planning"])
def test_it_equals_the_referee_on_sound_and_damaged_timetables(referee, fields):
    seen, kinds = Counter(), Counter()
    for seed in range(400):
        rng = random.Random(seed)
        data, sound = random_case(rng, max_groups=6, max_count=3, max_calls=5, fields=fields)
        checker = Checker(parse_instance(data))
        assert not checker.check(sound).faults
        for timetable in (sound, damage(rng, sound), damage(rng, sound)):
            verdict = checker.check(timetable)
            judged = referee.judge(data, csv.DictReader(io.StringIO(timetable_text(timetable))))
            assert verdict.values._asdict() == {name: judged[name] for name in Values._fields}, seed
            assert Counter(map(our_conflict, verdict.conflicts)) == Counter(
                map(their_conflict, judged["conflicts"])
            )
            assert list(map(fault_place, verdict.faults)) == [their_place(text) for text in judged["faults"]]
            seen[bool(verdict.faults), bool(verdict.conflicts)] += 1
            kinds.update(conflict.kind for conflict in verdict.conflicts)
    assert len(seen) == 4
    assert min(seen.values()) > 25
    assert len(kinds) == (6 if fields else 2)


def our_conflict(conflict):
    place = ("track", conflict.resource, conflict.track) if conflict.track else ("section", conflict.resource)
    if conflict.kind == "closure":
        return place, frozenset([conflict.first, "closure"]), conflict.buffer
    resource = ("link", conflict.kind) if conflict.is_link else place
    return resource, frozenset([conflict.first, conflict.second]), conflict.buffer


def their_conflict(conflict):
    *resource, one, other, buffer = conflict
    return tuple(resource), frozenset([one, other]), buffer


def fault_place(fault):
    return fault.group if fault.location is None else f"{fault.group} {fault.train} at {fault.location}"


def their_place(text):
    place = text.split(":")[0]
    return place if " at " in place else place.split()[0]
