import datetime
import time
import zipfile

import pytest

from atmo.errors import InputError
from atmo.exchange.importing import import_instance
from tests.exchange.sources import FEED, checks, counts, feed, feed_of, journey, notes, passes

HOUR = 3600


def test_the_example_feed():
    imported = import_instance("gtfs", FEED)
    assert counts(imported) == {"X1": 1, "Local 06:02": 4, "Local 06:15": 4}
    assert {place.id for place in imported.instance.locations} == {
        "Harbour",
        "Market",
        "Mill",
        "Forest",
        "Lake",
        "Summit",
    }
    assert journey(imported, "X1") == (
        "Summit 05:30, (Lake 05:40:30), (Forest 05:46), Mill 05:51-05:52, (Market 05:57:30), Harbour 06:02"
    )
    assert journey(imported, "Local 06:15", 4).startswith("Harbour 09:15, Market 09:20-09:21")
    assert "Monday 2027-01-04, the busiest" in notes(imported)
    assert "1 route (bus) not on rails" in notes(imported)
    assert passes(imported)


def test_date_route_time_and_window_choose():
    assert "X1" not in counts(import_instance("gtfs", FEED, date=datetime.date(2027, 1, 9)))
    assert counts(import_instance("gtfs", FEED, routes=["EXPRESS"])) == {"X1": 1}
    imported = import_instance("gtfs", FEED, span=(7 * HOUR, 8 * HOUR + 15 * 60), window=30)
    assert counts(imported) == {"Local 07:02": 2, "Local 07:15": 1}
    assert imported.instance.groups[1].calls[0].departure == (7 * HOUR, 7 * HOUR + 1800)


def test_a_zip_with_a_subfolder_and_a_macs_leftovers(tmp_path):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w") as archive:
        for file in FEED.iterdir():
            archive.writestr(f"__MACOSX/gtfs/{file.name}", b"\0\5\26\7")
            archive.writestr(f"gtfs/{file.name}", "\ufeff" + file.read_text().replace("\n", "\r\n"))
        archive.writestr("gtfs/calendar_dates.txt", "")
    assert import_instance("gtfs", tmp_path / "feed.zip").data == import_instance("gtfs", FEED).data


def test_numbers_as_spreadsheets_write_them(tmp_path):
    def respelled(text):
        return (
            text.replace(",1,", ",1.0,")
            .replace("20270104", "2.0270104E+07")
            .replace("20271212", "2027-12-12")
        )

    source = feed(tmp_path, calendar=respelled, routes=lambda text: text.replace(",2\n", ",2E+00\n"))
    assert import_instance("gtfs", source).assumptions == import_instance("gtfs", FEED).assumptions


def test_only_calendar_dates(tmp_path):
    dates = "service_id,date,exception_type\ndaily,20270301,1\ndaily,20270302,1\nweekdays,20270302,1\n"
    assert "2027-03-02, the busiest" in notes(
        import_instance("gtfs", feed(tmp_path, calendar=None, calendar_dates=dates))
    )


def test_the_busiest_day_of_centuries_avoids_days_taken_out(tmp_path):
    dates = "service_id,date,exception_type\n" + "".join(f"weekdays,2027010{day},2\n" for day in range(4, 9))
    source = feed(tmp_path, calendar=lambda text: text.replace("20271212", "99991231"), calendar_dates=dates)
    assert "Monday 2027-01-11" in notes(import_instance("gtfs", source))


@pytest.mark.parametrize(
    ("kind", "trains"), [(0, 9), (1, 9), (12, 9), (109, 9), (401, 9), (900, 9), (714, 1)]
)
def test_route_types(tmp_path, kind, trains):
    source = feed(tmp_path, routes=lambda text: text.replace("Summit,2", f"Summit,{kind}"))
    assert sum(counts(import_instance("gtfs", source)).values()) == trains


def test_blank_times_and_a_trip_of_several_days(tmp_path):
    imported = import_instance("gtfs", feed_of(tmp_path, sleeper="A 23:00, B, C 47:00-47:30, D 73:10"))
    assert journey(imported, "sleeper") == "A 23:00, B 35:00, C 47:00-47:30, D 73:10"
    assert passes(imported)


def test_platforms_of_one_name_merge_only_if_they_are_near(tmp_path):
    def stations(folder, latitude):
        stops = f"MAR2,Market Platform 2,{latitude},9.04,0,\n"
        source = feed(
            tmp_path / folder,
            stops=lambda text: text + stops,
            stop_times=lambda text: text.replace("06:36:00,MAR", "06:36:00,MAR2"),
        )
        return {place.id for place in import_instance("gtfs", source).instance.locations}

    assert stations("far", 61.07) - stations("near", 61.0501) == {"Market (2)"}


@pytest.mark.parametrize(
    ("table", "old", "new", "message"),
    [
        ("calendar", "20270104", "04/01/2027", "calendar.txt, row 2, column start_date: must be a date"),
        (
            "stop_times",
            "up,06:20",
            "UP,06:20",
            "row 3, column trip_id: 'UP' is not defined; did you mean 'up'",
        ),
        ("trips", "daily,up", "Daily,up", "row 2, column service_id: 'Daily' is not defined"),
        ("stops", "61.0500", "610500", "stops.txt, row 5, column stop_lat: must be degrees"),
        ("frequencies", "3600", "30", "frequencies.txt, row 2, column headway_secs: .* is it in minutes"),
        ("stop_times", ":00,", "0,", "stop_times.txt, row .*, column arrival_time"),
        ("routes", ",2\n", ",3\n", "no route has the route_type of a railway"),
    ],
)
def test_errors_name_the_cell(tmp_path, table, old, new, message):
    with pytest.raises(InputError, match=message):
        import_instance("gtfs", feed(tmp_path, **{table: lambda text: text.replace(old, new)}))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06:20:00", "620", "stop_times.txt, row 3, column arrival_time: '620' could be"),
        ("06:36:00,06:37", "00:36:00,06:37", "row 5, column arrival_time: 00:36:00 goes back"),
        ("FOR,4", "XXX,4", "row 5, column stop_id: stops.txt has no stop 'XXX'"),
        ("FOR,4", "FOR,3", "row 5, column stop_sequence: the trip has this number in row 4"),
        ("05:30:00,05:30:00", ",", "row 14, column arrival_time: a trip needs a time"),
    ],
)
def test_a_faulty_trip_is_left_out_and_its_cell_named(tmp_path, old, new, message):
    imported = import_instance("gtfs", feed(tmp_path, stop_times=lambda text: text.replace(old, new)))
    assert (message in checks(imported), len(counts(imported))) == (True, 2)


def test_a_trip_with_an_impossible_speed_is_left_out(tmp_path):
    source = feed(tmp_path, stop_times=lambda text: text.replace("06:56:00,06:56:00", "06:44:00,06:44:00"))
    imported = import_instance("gtfs", source)
    assert "Local would run 13 km between Lake and Summit in 0 s" in checks(imported)
    assert set(counts(imported)) == {"X1", "Local 06:02"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date": datetime.date(2030, 1, 1)}, "Its busiest day is 2027-01-04"),
        ({"routes": ["Expres"]}, "did you mean '[Ee]xpress'"),
        ({"span": (20 * HOUR, None)}, "no train is left"),
        ({"window": 2 * 365 * 24 * 60}, "--window must be from 0 to 1,440 minutes"),
        ({"span": (0, 2 * 365 * 24 * HOUR)}, "limit of 31 days"),
    ],
)
def test_choices_that_cannot_be_met(options, message):
    with pytest.raises(InputError, match=message):
        import_instance("gtfs", FEED, **options)


@pytest.mark.parametrize("kind", ["gtfs", "tables"])
def test_a_zip_bomb_is_refused_at_once(tmp_path, kind):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stop_times.txt", bytes(30_000_000))
    start = time.process_time()
    with pytest.raises(InputError, match="200 times its packed size"):
        import_instance(kind, tmp_path / "bomb.zip")
    assert time.process_time() - start < 1


def test_a_train_every_minute_for_a_month_is_refused_within_seconds(tmp_path):
    source = feed(tmp_path, frequencies=lambda text: text.replace("10:00:00,3600", "744:00:00,45"))
    start = time.process_time()
    with pytest.raises(InputError, match="limit of 50,000 trains"):
        import_instance("gtfs", source)
    assert time.process_time() - start < 5


def test_an_absurd_frequency_is_refused(tmp_path):
    source = feed_of(tmp_path, slow="A 6:00, B 9:00")
    (source / "frequencies.txt").write_text(
        "trip_id,start_time,end_time,headway_secs\nslow,6:00:00,9:00:00,60\n"
    )
    with pytest.raises(InputError, match="100 trains between two stations at once"):
        import_instance("gtfs", source)
