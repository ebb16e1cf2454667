"""Small sources in the folder `cases`, each of which shows a way in which an import can be untrue."""

import csv
import datetime
import io
import zipfile
from pathlib import Path

import pytest

from atmo.errors import InputError
from atmo.exchange.export.writing import export_timetable
from atmo.exchange.importing import import_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.timetable import Timetable
from tests.exchange.sources import (
    checks,
    conflicts,
    counts,
    group,
    journey,
    links,
    notes,
    passes,
    saved,
    tracks,
)

CASES = Path(__file__).parent / "cases"
HOUR = 3600


def load(case, source=None, **options):
    kind, usual = {"ng": ("netzgrafik", "in.json"), "railml": ("railml", "in.xml")}.get(
        case.split("-")[0], ("gtfs", "feed")
    )
    return import_instance(kind, CASES / case / (source or usual), **options)


def exported(imported, folder, table):
    export_timetable(imported.instance, imported.timetable, folder / "out.zip", overwrite=True)
    return list(
        csv.DictReader(io.StringIO(zipfile.ZipFile(folder / "out.zip").read(f"{table}.txt").decode()))
    )


def shifted(imported, name, seconds):
    rows = (
        row._replace(arrival=row.arrival + seconds, departure=row.departure + seconds)
        if row.group == name
        else row
        for row in imported.timetable.rows
    )
    return check_timetable(imported.instance, Timetable(tuple(rows)))


# What a source states is kept.


def test_platforms_are_tracks_and_trains_keep_to_them():
    imported = load("platforms-dropped")
    assert tracks(imported)["Birch"] == 2
    assert [group(imported, name).calls[1].tracks for name in ("up", "down")] == [("2",), ("1",)]
    assert passes(imported)


def test_train_numbers_and_the_line_reach_the_export(tmp_path):
    imported = load("train-numbers-lost")
    assert (group(imported, "R1 06:00").names, group(imported, "102").line) == (("101", "103", "105"), "R1")
    assert {row["trip_short_name"] for row in exported(imported, tmp_path, "trips")} == {
        "101",
        "102",
        "103",
        "105",
    }
    assert [row["route_short_name"] for row in exported(imported, tmp_path, "routes")] == ["R1"]


def test_a_technical_stop_is_not_sold(tmp_path):
    imported = load("technical-stop-sold")
    assert journey(imported, "ic") == "Ash 08:00, Birch 08:10-08:14, Cedar 08:24"
    [stop] = [
        row for row in exported(imported, tmp_path, "stop_times") if row["departure_time"] == "08:14:00"
    ]
    assert (stop["pickup_type"], stop["drop_off_type"]) == ("1", "1")


def test_time_zones_are_converted_and_reach_the_export(tmp_path):
    imported = load("time-zones-ignored")
    assert (journey(imported, "t2"), tracks(imported)["AshBirch"]) == ("Birch 08:05, Ash 08:15", 2)
    assert "Europe/London are converted to Europe/Berlin" in checks(imported)
    [agency] = exported(load("time-zones-ignored", "feed-one-zone"), tmp_path, "agency")
    assert agency["agency_timezone"] == "Europe/Berlin"


def test_vehicles_of_a_block_hold_their_tracks():
    imported = load("layover-frees-track")
    assert links(imported) == {("turnaround", "in1", "out1"), ("turnaround", "in2", "out2")}
    assert all(link.holds_track for link in imported.instance.links)
    assert (tracks(imported)["Cedar"], passes(imported)) == (2, True)


def test_vehicles_that_do_not_fit_a_stated_terminus_are_a_conflict(tmp_path):
    imported = load("layover-frees-track", tracks=saved(tmp_path, "station,tracks\nCedar,1\n"))
    assert conflicts(imported) == {"Cedar"}


def test_a_pattern_with_a_longer_stop_in_every_other_train_is_one_group():
    imported = load("takt-split")
    assert counts(imported) == {"R1 06:00": 4, "R1 06:30": 4}
    up = group(imported, "R1 06:00")
    assert (up.resolution, [call.tolerance for call in up.calls]) == (60, [None, 60, 60])
    assert [call.planned for call in up.calls] == [6 * HOUR, 6 * HOUR + 660, 6 * HOUR + 1200]
    assert (journey(imported, "R1 06:00", 2), passes(imported)) == (
        "Ash 07:00, Birch 07:10-07:12, Cedar 07:21",
        True,
    )


def test_a_drawn_connection_binds():
    imported = load("ng-connection-lost")
    [link] = imported.instance.links
    assert (link.kind, link.location, link.time[0], link.count) == ("connection", "B", 180, 4)
    assert passes(imported)
    assert "connection" in {conflict.kind for conflict in shifted(imported, "S 2 to C 06:29", -120).conflicts}


def test_a_drawn_section_is_a_line_of_its_own():
    assert journey(load("ng-drawn-line-rerouted"), "S 1 to C 06:00") == "A 06:00, C 06:15"


def test_each_category_keeps_its_headway():
    imported = load("ng-headways")
    verdict = check_timetable(
        imported.instance, load_timetable(CASES / "ng-headways" / "two-minutes.csv", imported.instance)
    )
    assert (verdict.faults, {conflict.buffer for conflict in verdict.conflicts}) == ((), {-180})
    assert ({place.separation for place in imported.instance.locations}, passes(imported)) == ({120}, True)


def test_too_few_stated_platforms_are_a_conflict():
    imported = load("ng-platforms-exceeded")
    assert (tracks(imported)["B"], conflicts(imported)) == (1, {"B"})
    assert "more platforms than are stated at 1 station (B)" in checks(imported)


def test_without_ports_a_stop_of_no_time_is_a_pass():
    imported = load("ng-portless-pass")
    assert journey(imported, "S 1 to C 06:05") == "A 06:05, (B 06:15), C 06:25"
    assert {link.time[0] for link in imported.instance.links} == {480}


def test_a_two_hourly_return_mirrors_the_way_out():
    imported = load("ng-two-hourly-return")
    assert (counts(imported), tracks(imported)["BC"]) == ({"S 1 to C 06:05": 2, "S 1 to A 07:10": 2}, 1)


def test_a_cancelled_train_is_left_out():
    imported = load("railml-cancelled")
    assert (counts(imported), tracks(imported)["AshBirch"]) == ({"1": 1}, 1)
    assert "1 train (2) or their parts, as they are cancelled" in notes(imported)


def test_positions_without_a_code_are_in_degrees():
    birch = load("railml-geocoord-default").instance.locations[1]
    assert (birch.lat, birch.lon, birch.km) == (60.05, 10, 5.56)


def test_a_missing_time_comes_from_the_next_scope():
    assert journey(load("railml-mixed-scopes"), "1") == "Ash 08:00, Birch 08:10-08:15, Cedar 08:25"


def test_a_period_of_special_days_runs_on_those_alone():
    imported = load("railml-only-special-days")
    assert (counts(imported), tracks(imported)["AshBirch"]) == ({"1": 1}, 1)
    assert "2027-01-05" in notes(imported)


@pytest.mark.parametrize(
    ("day", "train"), [(datetime.date(2027, 1, 5), "1"), (datetime.date(2027, 1, 9), "2"), (None, "1")]
)
def test_weeks_without_dates_go_by_the_weekday(day, train):
    assert counts(load("railml-weekday-codes", date=day)) == {train: 1}


# Trains, stations and modes are told apart.


def test_coupled_portions_are_one_train_until_they_split():
    imported = load("coupled-portions")
    assert (journey(imported, "rear"), set(tracks(imported).values())) == ("Cedar 08:19, Fir 08:27", {1})
    assert (links(imported), passes(imported)) == ({("connection", "front", "rear")}, True)
    assert "rear with front" in checks(imported)


@pytest.mark.parametrize("source", ["feed", "feed-one-parent"])
def test_a_station_with_two_parents_is_one(source):
    imported = load("twin-parent-stations", source)
    assert {place.id for place in imported.instance.locations} == {"Ash", "Birch", "Cedar"}
    assert [conflict.kind for conflict in shifted(imported, "down", -300).conflicts] == ["section"]


def test_a_replacement_bus_on_a_rail_route_is_left_out():
    imported = load("bus-trip-on-rail-route")
    assert (counts(imported), tracks(imported)["AshBirch"]) == ({"train1": 1}, 1)
    assert "1 trip (bus1) not on rails" in notes(imported)


def test_a_tram_keeps_its_own_stops_and_lines():
    imported = load("tram-shares-railway")
    assert (journey(imported, "train1"), set(tracks(imported).values())) == ("Ash 08:00, Cedar 08:06", {1})
    assert journey(imported, "tram1").startswith("Cedar (tram) 07:55")


def test_a_route_goes_by_its_name_before_its_id():
    imported = load("route-name-or-id", routes=["12"])
    assert set(counts(imported)) == {"t1", "t3"}
    assert "id:31 of Hill Rail, id:7 of Wood Rail" in checks(imported)
    assert [set(counts(load("route-name-or-id", routes=[name]))) for name in ("id:12", "31")] == [
        {"t2"},
        {"t3"},
    ]


def test_no_train_is_routed_through_a_terminus_against_the_run_times():
    assert journey(load("terminus-passed"), "by") == "West 08:00, North 08:08, Far 08:20"


def test_a_graph_follows_a_train_that_reverses(tmp_path):
    imported = load("between-reversing-train")
    export_timetable(imported.instance, imported.timetable, tmp_path / "x.svg", between=("Ash", "Fir"))
    picture = (tmp_path / "x.svg").read_text(encoding="utf-8")
    assert [f">{name}<" in picture for name in ("Ash", "Birch", "Cedar", "Fir", "Elm")] == [True] * 4 + [
        False
    ]


# The edge of the day, or of the chosen hours.


def test_a_train_under_way_is_fixed():
    imported = load("from-drops-running-train", span=(8 * HOUR, 10 * HOUR), extra=("Birch", "Ash"))
    assert (group(imported, "early").type, journey(imported, "early")) == ("fixed", "Ash 07:55, Birch 08:25")


def test_the_last_train_of_the_day_before_is_fixed():
    imported = load("night-train-of-day-before", date=datetime.date(2027, 1, 9), span=(0, 8 * HOUR))
    assert (group(imported, "late").type, journey(imported, "late")) == ("fixed", "Birch 00:35, Ash 01:05")


def test_a_window_that_midnight_cuts_is_told_of():
    table = CASES / "midnight-window-cut" / "tracks.csv"
    assert "Midnight cuts the window of 1 train (t1)" in checks(load("midnight-window-cut", tracks=table))
    assert "Midnight" not in checks(load("midnight-window-cut", "feed-at-eight", tracks=table))


def test_a_train_belongs_to_the_calendar_day_on_which_it_runs():
    imported = load("railml-day-offset", date=datetime.date(2027, 1, 6))
    assert (journey(imported, "1"), tracks(imported)["AshBirch"]) == ("Ash 02:00, Birch 02:20", 2)
    nights = (
        load("railml-day-offset", "period-offset.xml", date=datetime.date(2027, 1, day)) for day in (8, 9)
    )
    assert list(map(counts, nights)) == [{"2": 1}, {"1": 1}]


def test_a_train_that_came_in_the_day_before_starts_with_its_departure():
    assert journey(load("railml-negative-day"), "1") == "Ash 00:02, Birch 00:10"


# Impossible values.


def test_a_faulty_trip_costs_only_that_trip():
    imported = load("one-bad-trip", span=(7 * HOUR, 10 * HOUR))
    assert counts(imported) == {"good": 1}
    assert "(typo)" in checks(imported)
    assert "row 6, column arrival_time: 20:04:00 goes back in time" in checks(imported)


def test_a_position_that_the_run_times_rule_out_is_not_used():
    imported = load("one-wrong-coordinate")
    assert journey(imported, "express") == "Cedar 08:13, (Birch 08:17), Ash 08:21"
    assert [(place.km, place.lon) for place in imported.instance.locations] == [
        (0, -0.2),
        (5.56, None),
        (11.12, -0.2),
    ]
    assert "(Birch) do not fit the run times" in checks(imported)


def test_the_table_adds_a_loop_between_two_stations(tmp_path):
    with pytest.raises(InputError, match=r"no station 'Moor siding'.*the column loop"):
        load("loop-between-stations", tracks=CASES / "loop-between-stations" / "tracks.csv")
    table = saved(tmp_path, "station,to,tracks,loop,km\nAsh,Birch,single,Moor siding,2.5\n")
    imported = load("loop-between-stations", tracks=table)
    assert {place.id: place.km for place in imported.instance.locations}["Moor siding"] == 2.5
    assert [tracks(imported)[key] for key in ("Moor siding", "AshMoor siding", "BirchMoor siding")] == [
        2,
        1,
        1,
    ]
    assert passes(imported)
