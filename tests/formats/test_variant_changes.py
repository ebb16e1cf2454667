"""Changes to links, trains and tracks, and works."""

import random

import pytest

from atmo.errors import InputError, InputWarning
from atmo.formats.instance_file import parse_instance
from atmo.formats.variant_changes import apply_changes
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.clock_times import parse_time
from atmo.timetabling.model.links import linked_pairs
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.model.timetable import Row, Timetable
from atmo.timetabling.model.windows import freedom_alone
from tests.instances import example_data, random_case
from tests.planning_fields import PLANNING_FIELDS

pytestmark = pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
WORKS = {"close_track": ["B", "C"], "start": "07:00", "end": "08:00"}


def double_line():
    """A to E in 23 minutes, every hour each way. B and C are halts, and D has a third track."""

    def group(name, way, first):
        calls = [
            {"location": place, "planned": first + 360 * index, "dwell": [60, 120]}
            for index, place in enumerate(way)
        ]
        calls[0] = {"location": way[0], "planned": first, "departure": [first - 300, first + 300]}
        calls[-1] = {"location": way[-1], "planned": first + 1380}
        return {"id": name, "stock": "emu", "count": 4, "period": 3600, "resolution": 60, "calls": calls}

    data = {
        "format": "atmo-instance/1",
        "locations": [
            {"id": place, "km": 4 * km, "tracks": [1, 2, 3][: 2 + (place == "D")]}
            for km, place in enumerate("ABCDE")
        ],
        "sections": [
            {"id": ends, "from": ends[0], "to": ends[1], "one_way": True, "headway": 120}
            | {"runs": [{"stock": "emu", "time": {"pp": 240, "ps": 260, "sp": 280, "ss": 300}}]}
            for ends in ("AB", "BC", "CD", "DE", "BA", "CB", "DC", "ED")
        ],
        "groups": [group("up", "ABCDE", 6 * 3600), group("down", "EDCBA", 6 * 3600 + 1800)],
        "links": [
            {"kind": "turnaround", "from": "up", "to": "down", "time": [300, 900]},
            {"kind": "interval", "from": "up", "to": "down", "location": "C", "time": [1500, 2100]},
        ],
    }
    return apply_changes(parse_instance(data), [{"platforms_by_direction": ["B", "C"]}])


def changed(*changes):
    return apply_changes(double_line(), changes)


def by_id(parts):
    return {part.id: part for part in parts}


def named_pairs(instance, kind):
    groups = by_id(instance.groups)
    return [
        tuple(groups[call.group].train_name(call.train) for call in (pair.first, pair.second))
        for pair in linked_pairs(instance)
        if pair.link.kind == kind
    ]


def lone_rows(route, late=0):
    freedom = freedom_alone(route)
    for train in range(route.group.count):
        shift = late + train * route.group.period
        for here, options, step in zip(route.calls, freedom.options, freedom.path, strict=True):
            option, times = options[step.option], (step.arrival + shift, step.departure + shift)
            yield Row(
                route.group.id,
                train + 1,
                here.location.id,
                *times,
                option.tracks[0].id,
                "stop" if option.stop else "pass",
            )


def test_a_halt_gets_one_platform_for_each_direction():
    assert [[call.tracks for call in group.calls[1:4]] for group in double_line().groups] == [
        [("1",), ("1",), None],
        [None, ("2",), ("2",)],
    ]


def test_an_added_service_keeps_to_the_platforms_of_its_direction():
    service = {"id": "extra", "from": "A", "to": "D", "departure": "06:20", "return": "06:50"}
    instance = changed({"remove_links": 1}, {"add_groups": service}, {"remove_links": 2})
    assert [[call.tracks for call in group.calls[1:3]] for group in instance.groups[2:]] == [
        [("1",), ("1",)],
        [("2",), ("2",)],
    ]
    assert (instance.groups[2].stock, instance.links) == ("emu", ())


def test_windows_and_links_widen():
    instance = changed(
        {"remove_links": 1},
        {"widen_link": 2, "shorter": 2000, "longer": "0:01"},
        {"widen": "up", "earlier": 60, "later": 120, "longer": 30},
    )
    assert [link.time for link in instance.links] == [(0, 2160)]
    first, second = instance.groups[0].calls[:2]
    assert (first.departure, second.dwell) == ((21600 - 360, 21600 + 420), (60, 150))


def test_cancelled_trains_take_their_links_along_and_the_rest_keep_their_pattern():
    instance = changed({"cancel": "up", "trains": [2]}, {"cancel": "up", "trains": 4})
    assert list(by_id(instance.groups)) == ["up 1", "up 3", "down"]
    assert instance.groups[1].calls[0].planned == 8 * 3600
    assert named_pairs(instance, "turnaround") == [("up 1", "down 1"), ("up 3", "down 3")]
    assert [link.time for link in instance.links if link.to == "up 3"] == [(7200, 7200)] * 4
    assert not changed({"cancel": "up"}).links
    assert not changed({"remove_groups": "down"}).links


def test_a_loop_costs_time_only_to_the_trains_that_stop_in_it():
    instance = changed({"add_loop": ["C", "B"], "name": "L", "km": 1})
    assert [(place.id, place.km) for place in instance.locations[1:4]] == [("B", 4), ("L", 7), ("C", 8)]
    up, down = resolve_routes(instance)
    assert [here.leg.run.time for here in up.calls[1:3]] == [
        {"pp": 180, "ps": 200, "sp": 220, "ss": 240},
        {"pp": 60, "ps": 80, "sp": 100, "ss": 120},
    ]
    assert (up.calls[2].call.tracks, down.calls[3].call.tracks) == (("1", "3"), ("2", "3"))
    assert (
        freedom_alone(up).arrivals[-1][0] == freedom_alone(resolve_routes(double_line())[0]).arrivals[-1][0]
    )


@pytest.mark.parametrize("change", [{"double_track": ["A", "B"]}, {"add_loop": ["A", "B"]}])
def test_a_closed_section_stays_closed_when_it_becomes_two(change):
    data = example_data() | {"closures": [{"section": "AB", "start": 0, "end": 60}]}
    instance = apply_changes(parse_instance(data), [change])
    assert [closure.section for closure in instance.closures] == [one.id for one in instance.sections[:2]]


def test_works_free_the_touched_trains_and_send_them_over_the_other_track_between_crossovers():
    with pytest.warns(InputWarning, match="trains share one track from A to D"):
        instance = changed(WORKS)
    groups = by_id(instance.groups)
    assert [name for name, group in groups.items() if group.type == "optional"] == ["up 2", "down 2"]
    assert [(closure.section, closure.start) for closure in instance.closures] == [("BC", 7 * 3600)]
    routes = {route.group.id: route for route in resolve_routes(instance)}
    assert [here.leg.section.id for here in routes["up 2"].calls[:-1]] == ["BA", "CB", "DC", "DE"]
    assert [here.leg.section.id for here in routes["up 3–4"].calls[:-1]] == ["AB", "BC", "CD", "DE"]
    assert [call.tracks for call in groups["up 2"].calls[1:3]] == [("2",), ("2",)]
    assert groups["up 2"].calls[0].departure == (7 * 3600, 7 * 3600 + 1800)
    assert named_pairs(instance, "turnaround") == named_pairs(double_line(), "turnaround")
    assert [pair[0] for pair in named_pairs(instance, "interval")] == ["up 1", "up 3", "up 4"]
    for route in routes.values():
        earliest = [low for low, _ in freedom_alone(route).departures[:-1]]
        assert earliest == [call.planned for call in route.group.calls[:-1]]
    rows = [row for route in routes.values() for row in lone_rows(route)]
    assert check_timetable(instance, Timetable(tuple(rows))).passes


def test_trains_cannot_cross_at_a_halt_during_works_unless_it_has_a_crossover():
    def meeting(instance):
        """The late up train and the down train are both at B from 07:47 to 07:48."""
        routes = {route.group.id: route for route in resolve_routes(instance)}
        rows = [*lone_rows(routes["up 2"], late=2520), *lone_rows(routes["down 2"])]
        last = {name: routes[name].calls[1 if name == "up 2" else 3].tracks for name in ("up 2", "down 2")}
        tracks = {"up 2": last["up 2"][0].id, "down 2": last["down 2"][-1].id}
        rows = [row._replace(track=tracks[row.group]) if row.location == "B" else row for row in rows]
        return [
            one.place
            for one in check_timetable(instance, Timetable(tuple(rows))).conflicts
            if not one.is_link
        ]

    assert meeting(changed(WORKS)) == ["track 2 at B"]
    assert meeting(changed(WORKS | {"crossovers": ["B"]})) == []


def test_a_late_vehicle_frees_its_next_train():
    instance = changed(WORKS | {"end": "07:20", "priority": 5})
    assert [(group.id, group.priority) for group in instance.groups if group.type == "optional"] == [
        ("up 2", 5),
        ("down 2", 5),
    ]
    assert [group.id for group in changed(WORKS | {"end": "07:20", "max_delay": 120}).groups][-1] == "down"


def test_on_single_track_a_train_may_wait_for_the_end_of_the_works():
    instance = apply_changes(parse_instance(example_data()), [WORKS | {"start": "08:00", "end": "08:40"}])
    [route] = [route for route in resolve_routes(instance) if route.group.type == "optional"]
    assert (route.group.id, freedom_alone(route).departures[1][1] >= parse_time("08:40")) == ("local 2", True)


def test_every_change_gives_a_valid_instance_that_binds_the_same_vehicles():
    for seed in range(120):
        rng = random.Random(seed)
        base = parse_instance(random_case(rng, 4, 3, 5, fields=PLANNING_FIELDS)[0])
        ends = rng.sample([place.id for place in base.locations], 2)
        works = {
            "close_track": ends,
            "start": rng.randint(0, 15),
            "end": rng.randint(16, 30),
            "max_delay": 40,
        }
        # These random runs may be quicker with a stop than without, which no loop can share out.
        wider = {"widen": [one.id for one in base.groups if one.type != "fixed"], "earlier": 20, "later": 20}
        for changes in ([works], [wider | {"longer": 5}, {"add_loop": ["A", "B"]}]):
            instance = apply_changes(base, changes)
            assert named_pairs(instance, "turnaround") == named_pairs(base, "turnaround"), seed


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"close_track": ["B", "C"], "start": "07:00"}, "close_track: end: missing"),
        (WORKS | {"end": "06:00"}, "is not after the start"),
        (WORKS | {"max_dely": 5}, "did you mean 'max_delay'"),
        (WORKS | {"crossovers": "X"}, "there is no location 'X'"),
        ({"cancel": "up", "trains": [5]}, "has no train 5"),
        ({"widen": "up", "later": -1}, "no time is below 0"),
        ({"widen_link": 3}, "there is no link '3'"),
        ({"add_loop": ["A", "C"]}, "name two neighbouring locations"),
        ({"add_loop": ["A", "B"], "km": 4}, "lies between 0 and 4"),
        ({"platforms_by_direction": "A"}, "two directions need exactly 2"),
        ({"cancel": "up", "widen": "up"}, "changes of their own"),
    ],
)
def test_a_faulty_change_is_named(change, message):
    with pytest.raises(InputError, match=message):
        changed(change)
