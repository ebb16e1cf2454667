"""Which trips are one train, and what binds the trains of an import."""

import datetime

import pytest

from atmo.exchange.importing import import_instance
from tests.exchange.sources import (
    checks,
    conflicts,
    counts,
    feed_of,
    group,
    hourly,
    journey,
    links,
    notes,
    passes,
    saved,
    tracks,
)


def load(folder, trips, numbers=None, transfers=None, **options):
    source = feed_of(folder, **trips)
    if numbers:
        rows = "".join(f"local,daily,{trip},{number}\n" for trip, number in zip(trips, numbers, strict=True))
        (source / "trips.txt").write_text("route_id,service_id,trip_id,trip_short_name\n" + rows)
    if transfers:
        header = "from_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"
        (source / "transfers.txt").write_text(header + transfers)
    return import_instance("gtfs", source, **options)


def test_a_train_that_is_listed_three_times_runs_once(tmp_path):
    trips = {"a": "A 7:00, B 7:10, C 7:20", "b": "A 7:00, B 7:10, C 7:21", "c": "A 7:00, C 7:20"}
    imported = load(tmp_path, trips)
    assert (counts(imported), set(tracks(imported).values())) == ({"a": 1}, {1})
    assert "Counted once: 2 trips" in checks(imported)


@pytest.mark.parametrize(("numbers", "trains"), [(["7", "7", "9"], 2), (["7", "8", "9"], 3), (["S1"] * 3, 3)])
def test_two_versions_of_one_train_number_run_once(tmp_path, numbers, trains):
    trips = {"a": "A 7:00, B 7:10", "b": "A 7:04, B 7:15", "c": "A 9:00, B 9:12"}
    assert sum(counts(load(tmp_path, trips, numbers)).values()) == trains


def test_a_portion_that_joins_ends_there_whatever_the_order(tmp_path):
    trips = {
        "main": "X 6:40, A 6:50, B 7:00-7:08, C 7:20, D 7:30",
        "side": "E 6:50, B 7:04-7:08, C 7:20, D 7:30",
    }
    one, other = (load(tmp_path / name, dict(sorted(trips.items(), reverse=name == "r"))) for name in "fr")
    assert (journey(one, "side"), links(one)) == ("E 06:50, B 07:04", {("connection", "side", "main")})
    assert (one.data, passes(one)) == (other.data, True)


def test_one_short_run_abreast_is_made_on_two_tracks(tmp_path):
    imported = load(tmp_path, {"a": "A 7:00, B 7:04, C 7:10", "b": "A 7:00, B 7:04, D 7:12"})
    assert (len(counts(imported)), tracks(imported)["AB"], passes(imported)) == (2, 2, True)


def test_turnarounds_are_assumed_and_listed(tmp_path):
    imported = load(tmp_path, hourly("up", "A h:00, B h:20") | hourly("down", "B h:30, A h:50"))
    there, back = imported.instance.links
    assert (there.from_, there.to, there.count, there.time) == ("Local 06:00", "Local 06:30", 6, (240, 1200))
    assert (back.to_train, back.count, back.holds_track, passes(imported)) == (2, 5, True, True)
    assert "up6 comes in at 06:20:00, waits on its track and leaves as down6" in notes(imported)


def test_an_assumed_layover_that_does_not_fit_goes_to_a_siding(tmp_path):
    trips = {"in": "A 7:00, B 7:10", "out": "B 7:50, A 8:00", "through": "A 7:15, B 7:25, C 7:30"}
    assert tracks(load(tmp_path / "free", trips))["B"] == 2
    imported = load(tmp_path / "one", trips, tracks=saved(tmp_path, "station,tracks\nB,1\n"))
    assert ([link.holds_track for link in imported.instance.links], passes(imported)) == ([False], True)


def test_even_intervals_across_groups_are_kept(tmp_path):
    imported = load(tmp_path, hourly("long", "A h:07, B h:17, C h:27") | hourly("short", "A h:37, B h:47"))
    assert [(link.kind, link.time, link.count) for link in imported.instance.links] == [
        ("interval", (1800, 1800), 6),
        ("interval", (1800, 1800), 5),
    ]
    assert passes(imported)


@pytest.mark.parametrize(
    ("row", "kind", "least", "clashes"),
    [
        ("B,a,b,1,", "connection", 120, set()),
        ("B,a,b,2,400", "connection", 400, {"B"}),
        (",a,b,4,", "turnaround", 240, set()),
    ],
)
def test_stated_transfers(tmp_path, row, kind, least, clashes):
    imported = load(tmp_path, {"a": "A 7:00, B 7:10", "b": "B 7:15, C 7:30"}, transfers=f"B,,,2,300\n{row}\n")
    assert [(link.kind, link.time[0]) for link in imported.instance.links] == [(kind, least)]
    assert conflicts(imported) == clashes


def test_a_transfer_with_a_misspelt_trip_is_told_of(tmp_path):
    imported = load(tmp_path, {"a": "A 7:00, B 7:10", "b": "B 7:15, C 7:30"}, transfers="B,A,b,1,\n")
    assert "row 2, column from_trip_id: 'A' is not defined; did you mean 'a'?" in checks(imported)


def test_odd_seconds_are_dropped_only_from_a_timetable_in_minutes(tmp_path):
    imported = load(tmp_path / "few", {"a": "A 7:00, B 7:05-7:05:30, C 7:09, D 7:12, E 7:15, F 7:20:30"})
    assert journey(imported, "a") == "A 07:00, B 07:05, C 07:09, D 07:12, E 07:15, F 07:20:30"
    imported = load(tmp_path / "most", {"a": "A 7:00:15, B 7:05:30, C 7:09"})
    assert (group(imported, "a").resolution, passes(imported)) == (15, True)


def test_a_night_train_is_also_there_from_the_day_before(tmp_path):
    imported = load(tmp_path, {"night": "A 23:00, B 23:50, C 24:20, D 25:00"}, date=datetime.date(2027, 3, 1))
    assert (journey(imported, "night (2)"), group(imported, "night (2)").type) == (
        "B 00:00, C 00:20, D 01:00",
        "fixed",
    )
    assert passes(imported)
