"""What passengers get to see: the book, the poster and the GTFS feed."""

import csv
import io
import zipfile
from collections import defaultdict

import pytest
from matplotlib import font_manager

from atmo.errors import InputError, InputWarning
from atmo.exchange.export.gtfs import Feed
from atmo.exchange.export.pages import Page
from atmo.exchange.export.writing import export_timetable
from atmo.formats.instance_file import parse_instance
from atmo.timetabling.model.clock_times import parse_time
from atmo.timetabling.model.timetable import Row, Timetable
from tests.report.results import network, network_data, timetable_of

TRAINS = {  # each call as its location, arrival and departure
    "101": "A 6:00 6:00, B 6:10:20 6:15:40, C 6:26 6:26",
    "102": "C 6:40 6:40, B 6:50 6:54, A 7:04 7:04",
    "night": "A 23:50 23:50, B 24:00 24:01, C 24:11 24:11",
    "timber": "A 8:00 8:00, B 8:10 8:20, C 8:30 8:30",
}


@pytest.fixture(scope="module")
def day():
    """Train 101 turns into 102, which stops at B only to wait."""
    calls = {name: [call.split() for call in text.split(", ")] for name, text in TRAINS.items()}
    groups = [
        {"id": f"g{name}", "type": "fixed", "stock": "emu", "line": "R1", "names": [name]}
        | {
            "calls": [
                {"location": at, "arrival": one, "departure": other, "mode": "stop"} for at, one, other in own
            ]
        }
        for name, own in calls.items()
    ]
    groups[1]["calls"][1]["public"] = False
    groups[3]["category"] = "Freight"
    data = network_data({"x": "ABC"}) | {"groups": groups, "timezone": "Europe/Oslo"}
    data["links"] = [{"kind": "turnaround", "from": "g101", "to": "g102", "time": [300, 900]}]
    for place in data["locations"]:
        place |= {"lat": 60, "lon": 5}
    rows = [
        Row(f"g{name}", 1, at, parse_time(one), parse_time(other), "1", "stop")
        for name, own in calls.items()
        for at, one, other in own
    ]
    return parse_instance(data), Timetable(tuple(rows))


@pytest.fixture
def printed_lines(monkeypatch):
    """Gives the lines of text that were put on pages, without those of the feet."""
    lines, put = defaultdict(list), Page.text

    def record(page, x, baseline, text, *arguments, **keywords):
        lines[id(page), baseline] += [text] * (bool(text) and baseline < 800)
        put(page, x, baseline, text, *arguments, **keywords)

    monkeypatch.setattr(Page, "text", record)
    return lambda: [" ".join(texts) for texts in lines.values() if texts]


def feed_table(path, name):
    return list(csv.DictReader(io.StringIO(zipfile.ZipFile(path).read(f"{name}.txt").decode())))


def test_a_book_gives_public_trains_and_stops_in_minutes(tmp_path, day, printed_lines):
    export_timetable(*day, tmp_path / "book.pdf", book=True, title="2027")
    assert (tmp_path / "book.pdf").read_bytes().startswith(b"%PDF")
    assert printed_lines() == [
        *(
            "A → C",
            "2027",
            "Line R1 R1",
            "Train 101 night",
            "A 6:00 23:50",
            "B a 6:11 0:00",
            "6:15 0:01",
            "C a 6:26 0:11",
        ),
        *("C → A", "2027", "Line R1", "Train 102", "C 6:40", "A a 7:04"),
    ]


def test_a_train_that_bypasses_a_station_keeps_one_column_of_the_book(tmp_path, printed_lines):
    instance = network({"slow": "ABCDE", "fast": "ABDE"})
    export_timetable(
        instance, timetable_of(instance, {"slow": 0, "fast": 3600}), tmp_path / "out.pdf", book=True
    )
    assert [line for line in printed_lines() if line.startswith("Train")] == ["Train slow fast"]


def test_a_poster_gives_the_departures_that_passengers_may_take(tmp_path, day, printed_lines):
    export_timetable(*day, tmp_path / "poster.pdf", poster="b", title="2027")
    assert printed_lines() == [
        *("Departures from B", "2027", "Time Train To Track"),
        *("6:00", "6:15 R1 C 6:26 1", "101", "0:00", "0:01 R1 C 0:11 1", "night"),
    ]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.png", {"book": True}, "name a .pdf file"),
        ("out.pdf", {"poster": "Z"}, "--poster: there is no location 'Z'"),
        ("out.pdf", {"poster": "C", "span": (7 * 3600, None)}, "no public train leaves C"),
        ("out.zip", {"span": (8 * 3600, 9 * 3600)}, "nothing to publish"),
    ],
)
def test_what_cannot_be_published_is_refused(tmp_path, day, name, options, message):
    with pytest.raises(InputError, match=message):
        export_timetable(*day, tmp_path / name, **options)


def test_a_feed_keeps_lines_numbers_and_blocks_and_sells_no_freight_or_technical_stop(tmp_path, day):
    export_timetable(*day, out := tmp_path / "out.zip")
    trips = [
        (trip["route_id"], trip["trip_short_name"], trip["block_id"]) for trip in feed_table(out, "trips")
    ]
    assert trips == [("R1", "101", "1"), ("R1", "102", "1"), ("R1", "night", "")]
    assert [route["route_short_name"] for route in feed_table(out, "routes")] == ["R1"]
    unsold = [
        call for call in feed_table(out, "stop_times") if call["pickup_type"] == call["drop_off_type"] == "1"
    ]
    assert [(call["trip_id"], call["stop_id"]) for call in unsold] == [("g102:1", "B:1")]


@pytest.mark.parametrize(("feed", "zone"), [(Feed(), "Europe/Oslo"), (Feed(timezone="Etc/UTC"), "Etc/UTC")])
def test_a_feed_has_the_instance_s_time_zone_unless_another_is_given(tmp_path, day, feed, zone):
    export_timetable(*day, tmp_path / "out.zip", feed=feed)
    assert feed_table(tmp_path / "out.zip", "agency")[0]["agency_timezone"] == zone


def test_letters_that_no_font_has_are_warned_of(tmp_path, day, monkeypatch):
    fonts = font_manager.fontManager
    monkeypatch.setattr(fonts, "ttflist", [font for font in fonts.ttflist if font.name.startswith("DejaVu")])
    with pytest.warns(InputWarning, match="no installed font has the letters"):
        export_timetable(*day, tmp_path / "out.pdf", poster="A", title="東京")


def test_a_stretch_may_lie_on_no_single_corridor(tmp_path):
    instance = network({"x": "ABCECF"})
    written = export_timetable(
        instance, timetable_of(instance, {"x": 0}), tmp_path / "out.xlsx", between="AF"
    )
    assert written.corridors[0].locations == tuple("ABCF")
