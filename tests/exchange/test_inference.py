import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from atmo.errors import InputError
from atmo.exchange.importing import import_instance, save_imported
from atmo.timetabling.model.clock_times import format_time
from tests.exchange.sources import FEED, counts, feed_of, journey, notes, passes, saved, tracks

CROSS_AT_B = {"up": "A 7:00, B 7:10-7:12, C 7:22, D 7:30", "down": "D 6:50, C 7:01, B 7:11, A 7:21"}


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
    assert (tracks(imported)["AB"], tracks(imported)["BC"]) == (3, 1)
    assert imported.instance.sections[-1].headway == 60
    assert passes(imported)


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


def test_taking_a_loop_away_leaves_the_published_timetable_a_conflict(tmp_path):
    assert not passes(load(tmp_path, CROSS_AT_B, "B,,1,"))


def test_the_assumptions_can_be_given_back_as_the_table(tmp_path):
    first = import_instance("gtfs", FEED)
    *_, table = save_imported(first, tmp_path / "line.yaml")
    assert import_instance("gtfs", FEED, tracks=table).data == first.data


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("X,,2,", "row 2, column station: there is no station 'X'"),
        ("A,B,1.5,", "row 2, column tracks: must be a whole number"),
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
    assert sum(counts(imported).values()) == len(texts)
    assert passes(imported)
