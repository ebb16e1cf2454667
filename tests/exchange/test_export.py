import datetime
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from atmo.errors import InputError, InputWarning
from atmo.exchange.export.gtfs import Feed
from atmo.exchange.export.writing import export_timetable
from atmo.exchange.importing import import_instance
from atmo.formats.instance_file import parse_instance
from tests.exchange.sources import FEED, journey
from tests.report.results import network, network_data, timetable_of

HOUR = 3600
NAMES = ["=1+1", "</script><b>", r"$\frac{$"]


@pytest.fixture(scope="module")
def valley():
    return import_instance("gtfs", FEED)


@pytest.fixture(scope="module")
def odd_names():
    data = network_data({"x": "ABC"}) | {"name": NAMES[2]}
    for place, name in zip(data["locations"], NAMES, strict=True):
        place["name"] = name
    instance = parse_instance(data)
    return instance, timetable_of(instance, {"x": HOUR})


def test_a_workbook_has_a_sheet_for_each_direction(tmp_path, valley):
    export_timetable(valley.instance, valley.timetable, tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert sorted(book.sheetnames) == ["Harbour – Summit", "Summit – Harbour"]
    rows = list(book["Summit – Harbour"].values)
    assert rows[0][3:5] == ("X1", "Local 06:02 1")
    assert (rows[9][0], *rows[9][2:5]) == ("Lake", "arr", "pass", datetime.timedelta(hours=6, minutes=14))


def test_a_train_that_reverses_after_midnight_keeps_every_call(tmp_path):
    instance = network({"night": "ABCBD"})
    timetable = timetable_of(instance, {"night": 23 * HOUR + 50 * 60})
    export_timetable(instance, timetable, tmp_path / "out.xlsx")
    cells = {
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in sheet.values
        for cell in row
    }
    assert {datetime.timedelta(seconds=row.departure) for row in timetable.rows} <= cells


def test_names_stay_text_in_a_workbook(tmp_path, odd_names):
    export_timetable(*odd_names, tmp_path / "out.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx").active for cell in row]
    assert {cell.value for cell in cells if cell.data_type == "s"} >= set(NAMES)
    assert [cell for cell in cells if cell.data_type == "f"] == []


def test_names_stay_text_in_a_train_graph(tmp_path, odd_names):
    export_timetable(*odd_names, tmp_path / "out.svg")
    assert set(ElementTree.parse(tmp_path / "out.svg").getroot().itertext()) >= set(NAMES)


@pytest.mark.parametrize(("name", "start"), [("out.png", b"\x89PNG"), ("out.pdf", b"%PDF")])
def test_pictures(tmp_path, valley, name, start):
    chosen = export_timetable(valley.instance, valley.timetable, tmp_path / name, span=(9 * HOUR, None))
    assert len(chosen.journeys) == 2
    assert (tmp_path / name).read_bytes().startswith(start)


def test_an_exported_feed_imports_as_the_same_timetable(tmp_path, valley):
    export_timetable(
        valley.instance, valley.timetable, tmp_path / "out.zip", feed=Feed(datetime.date(2027, 5, 1))
    )
    assert "agency.txt" in zipfile.ZipFile(tmp_path / "out.zip").namelist()
    again = import_instance("gtfs", tmp_path / "out.zip", date=datetime.date(2027, 5, 1))

    def journeys(imported):
        return {journey(imported, *row[:2]) for row in imported.timetable.rows}

    assert journeys(again) == journeys(valley)


def test_a_failing_timetable_is_written_with_a_warning_and_nothing_is_overwritten(tmp_path):
    instance = network({"up": "AB", "down": "BA"})
    timetable = timetable_of(instance, {"up": HOUR, "down": HOUR})
    with pytest.warns(InputWarning, match="conflicts: 1"):
        export_timetable(instance, timetable, tmp_path / "out.xlsx")
    with pytest.raises(InputError, match="exists already"):
        export_timetable(instance, timetable, tmp_path / "out.xlsx")
