import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from atmo.errors import InputError
from atmo.exchange.importing import import_instance, save_imported
from atmo.timetabling.model.clock_times import format_time
from tests.exchange.sources import (
    FEED,
    checks,
    counts,
    feed_of,
    group,
    hourly,
    journey,
    notes,
    passes,
    saved,
    tracks,
)

CROSS_AT_B = {"up": "A 7:00, B 7:10-7:12, C 7:22, D 7:30", "down": "D 6:50, C 7:01, B 7:11, A 7:21"}
# Half-hourly trains that meet between A and B and between C and D.
DOUBLE_TRACK = (
    hourly("a", "A h:00, B h:10, C h:15, D h:25")
    | hourly("b", "A h:30, B h:40, C h:45, D h:55")
    | hourly("c", "D h:15, C h:25, B h:30, A h:40")
    | hourly("d", "D h:45, C h:55, B H:00, A H:10")
)


def load(folder, trips, table=None, **options):
    table = table and saved(folder, "station,to,tracks,headway\n" + table, "tracks.csv")
    return import_instance("gtfs", feed_of(folder, **trips), tracks=table, **options)


def test_a_meeting_in_a_station_makes_a_loop(tmp_path):
    assert tracks(load(tmp_path, CROSS_AT_B)) == {"A": 1, "B": 2, "C": 1, "D": 1, "AB": 1, "BC": 1, "CD": 1}


def test_a_meeting_on_the_line_makes_double_track(tmp_path):
    imported = load(tmp_path, {"up": "A 7:00, B 7:10, C 7:20", "down": "C 6:55, B 7:05, A 7:15"})
    assert tracks(imported) == {"A": 2, "B": 2, "C": 1, "AB": 2, "BC": 1}
    assert "Trains meet here 1 time, first up and down at 07:05:00.\n" in notes(imported) + "\n"


def test_a_meeting_within_the_rounding_is_called_doubtful(tmp_path):
    assert "Doubtful" in notes(load(tmp_path, {"up": "A 7:00, B 7:10", "down": "B 7:09, A 7:19"}))


def test_overtaking_makes_a_further_track_and_close_trains_a_shorter_headway(tmp_path):
    imported = load(tmp_path, {"slow": "A 7:00, B 7:20, C 7:30", "fast": "A 7:05, B 7:15-7:19, C 7:29"})
    assert (tracks(imported)["AB"], tracks(imported)["BC"]) == (2, 1)
    assert imported.instance.sections[-1].headway == 60
    assert passes(imported)


def test_overtaking_while_the_other_track_is_in_use_makes_a_third(tmp_path):
    imported = load(tmp_path, {"slow": "A 7:00, B 7:20", "fast": "A 7:05, B 7:15", "back": "B 7:00, A 7:12"})
    assert (tracks(imported)["AB"], passes(imported)) == (3, True)


def test_a_line_between_double_tracks_is_double_though_no_trains_meet_on_it(tmp_path):
    imported = load(tmp_path, DOUBLE_TRACK)
    assert [tracks(imported)[key] for key in ("AB", "BC", "CD")] == [2, 2, 2]
    assert "No trains meet here, but the lines beside it are double track" in notes(imported)


def test_a_plain_halt_has_a_platform_for_each_direction_unless_the_table_says_otherwise(tmp_path):
    def platforms(imported):
        return {group.calls[0].location: group.calls[1].tracks for group in imported.instance.groups}

    assert platforms(load(tmp_path / "plain", DOUBLE_TRACK)) == {"A": ("1",), "D": ("2",)}
    table = saved(tmp_path, "station,tracks,platforms\nB,,any\nC,,Any\n")
    assert platforms(import_instance("gtfs", feed_of(tmp_path, **DOUBLE_TRACK), tracks=table)) == {
        "A": None,
        "D": None,
    }


def test_the_table_gives_a_loop_a_platform_for_each_direction(tmp_path):
    table = saved(tmp_path, "station,tracks,platforms\nB,,by direction\nD,2,by direction\n")
    imported = import_instance("gtfs", feed_of(tmp_path, **CROSS_AT_B), tracks=table)
    assert (group(imported, "up").calls[1].tracks, group(imported, "down").calls[2].tracks) == (
        ("1",),
        ("2",),
    )
    assert "No platform for each direction at 1 station (D)" in checks(imported)


def test_overtaking_at_a_station_on_double_track_takes_a_third_track(tmp_path):
    trips = DOUBLE_TRACK | {"slow": "A 14:00, B 14:10-14:20, C 14:30", "fast": "A 14:05, B 14:15, C 14:22"}
    found = tracks(load(tmp_path, trips))
    assert (found["AB"], found["B"]) == (2, 3)


def test_an_estimate_moves_so_that_trains_cross_in_a_station(tmp_path):
    imported = load(tmp_path, {"local": "A 7:00, B 7:10-7:11, C 7:21", "express": "C 7:04, A 7:20"})
    assert tracks(imported) == {"A": 1, "B": 2, "C": 1, "AB": 1, "BC": 1}
    assert passes(imported)


def test_an_estimate_moves_rather_than_overtake_on_the_line(tmp_path):
    trips = DOUBLE_TRACK | {"slow": "A 14:00, B 14:10-14:13, C 14:24", "fast": "A 14:03, C 14:16"}
    imported = load(tmp_path, trips)
    assert ([tracks(imported)[key] for key in ("AB", "B", "BC")], passes(imported)) == ([2, 3, 2], True)
    assert all(section.one_way for section in imported.instance.sections)


def test_regular_trains_make_groups(tmp_path):
    starts = ("6:00", "6:07", "6:30", "7:00", "7:30", "9:11")
    imported = load(tmp_path, {f"t{n}": f"A {at}, B {at}:50" for n, at in enumerate(starts)})
    assert counts(imported) == {"Local 06:00": 4, "t1": 1, "t5": 1}
    assert imported.instance.groups[0].period == 1800


def test_an_express_passes_stations_of_several_locals_unless_it_has_its_own_line(tmp_path):
    trips = {"west": "A 6:00, B 6:10", "east": "B 6:30, C 6:40", "fast": "C 8:00, A 8:16"}
    assert journey(load(tmp_path / "shared", trips), "fast") == "C 08:00, (B 08:08), A 08:16"
    (tmp_path / "own").mkdir()
    assert journey(load(tmp_path / "own", trips, "A,C,direct,"), "fast") == "C 08:00, A 08:16"


def test_routing_turns_no_train_back(tmp_path):
    trips = {"slow": "A 6:00, B 6:05, C 6:25", "fast": "A 8:00, C 8:15"}
    assert journey(load(tmp_path, trips), "slow") == "A 06:00, B 06:05, C 06:25"


def test_the_table_overrides_stations_and_stretches(tmp_path):
    imported = load(tmp_path, CROSS_AT_B, "a,d,double,90\nC,B,1,\nD,,4,\n")
    assert tracks(imported) == {"A": 2, "B": 2, "C": 2, "D": 4, "AB": 2, "BC": 1, "CD": 2}
    assert [section.headway for section in imported.instance.sections] == [90, 90, 120, 90, 90]
    assert passes(imported)


def test_a_row_of_the_table_leaves_the_other_lines_as_they_are(tmp_path):
    table = saved(tmp_path, "station,to,tracks\nHarbour,Mill,double\n")
    assert tracks(import_instance("gtfs", FEED, tracks=table))["ForestMill"] == 1


def test_taking_a_loop_away_leaves_the_published_timetable_a_conflict(tmp_path):
    assert not passes(load(tmp_path, CROSS_AT_B, "B,,1,"))


@pytest.mark.parametrize("rows", ["", "Harbour,Mill,double,,\nSummit,Lake,,Moor,4\n"])
def test_the_assumptions_can_be_given_back_as_the_table(tmp_path, rows):
    first = import_instance(
        "gtfs", FEED, tracks=saved(tmp_path, "station,to,tracks,loop,km\nMill,,2,,\n" + rows)
    )
    *_, table = save_imported(first, tmp_path / "line.yaml")
    assert import_instance("gtfs", FEED, tracks=table).data == first.data


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("X,,2,", "row 2, column station: there is no station 'X'"),
        ("A,B,1.5,", "row 2, column tracks: must be a whole number"),
        ("A,A,2,", "row 2, column to: name another station"),
        ("A,,2,90", "row 2, column to: a headway"),
        ("A,B,2,\nB,A,1,", "row 3, column station: row 2 gives this place other values"),
    ],
)
def test_errors_in_the_table(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, CROSS_AT_B, table)


def test_extra_trains_fill_each_slot_both_ways(tmp_path):
    imported = load(tmp_path, CROSS_AT_B, extra=("b", "D"), every=60)
    extras = {group.id: group for group in imported.instance.groups if group.type == "optional"}
    assert set(extras) == {f"extra 0{hour}:00 to {end}" for hour in "67" for end in "BD"}
    calls = extras["extra 07:00 to D"].calls
    assert ([call.location for call in calls], calls[0].departure) == (["B", "C", "D"], (25200, 28799))
    assert passes(imported)


@st.composite
def trips(draw):
    stations = draw(
        st.lists(st.sampled_from("ABCDE"), min_size=2, max_size=5).filter(lambda s: len(set(s)) > 1)
    )
    minute, calls = draw(st.integers(0, 20)), []
    for station in stations:
        leaves = minute + draw(st.integers(0, 2))
        calls.append(f"{station} {format_time(60 * minute)}-{format_time(60 * leaves)}")
        minute = leaves + draw(st.integers(0, 9))
    return ", ".join(calls)


@given(st.lists(trips(), min_size=1, max_size=8), st.sampled_from([0, 1, 10]))
def test_any_published_timetable_passes_on_the_tracks_inferred(texts, window):
    with tempfile.TemporaryDirectory() as folder:
        imported = load(Path(folder), {f"t{n}": text for n, text in enumerate(texts)}, window=window)
    assert (
        sum(counts(imported).values()) == len(texts)
        or "Counted once" in checks(imported)
        or "coupled" in checks(imported)
    )
    assert passes(imported)
