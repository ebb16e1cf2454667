"""Timetables as atmo writes them, and as spreadsheets hand them back."""

import csv
import io
import random

import pytest

from atmo.errors import InputError
from atmo.formats.instance_file import parse_instance
from atmo.formats.timetable_cells import read_time
from atmo.formats.timetable_csv import load_timetable, save_timetable, timetable_text
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.timetable import Row, Timetable
from tests.instances import example_data, example_timetable, random_case

TEXT = timetable_text(example_timetable())
HEADER, *LINES = TEXT.splitlines()


def load(tmp_path, content, data=None):
    path = tmp_path / "timetable.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return load_timetable(path, parse_instance(data or example_data()))


def with_groups(*names):
    """The example's data with these groups, and its timetable for the first."""
    data = example_data()
    data["groups"] = [data["groups"][0] | {"id": name} for name in names]
    return data, Timetable(tuple(row._replace(group=names[0]) for row in example_timetable().rows))


def test_the_written_form():
    timetable = Timetable((Row("night", 2, "A", 5, 90605, "1", "pass"),))
    assert timetable_text(timetable) == (
        "group,train,location,arrival,departure,track,mode\nnight,2,A,00:00:05,25:10:05,1,pass\n"
    )


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
@pytest.mark.parametrize("name", ["=1+1", "'x", 'a,"b";c', " padded ", " ", "#1", "Ål\u2028", "group"])
def test_any_id_is_written_exactly_and_read_back(tmp_path, name):
    data, timetable = with_groups(name, "x", "padded")
    save_timetable(timetable, tmp_path / "saved.csv")
    text = (tmp_path / "saved.csv").read_text(encoding="utf-8")
    assert {row["group"] for row in csv.DictReader(io.StringIO(text))} == {name}
    assert load(tmp_path, text, data) == timetable


def test_shuffled_rows_give_the_same_timetable(tmp_path):
    for seed in range(60):
        rng = random.Random(seed)
        data, timetable = random_case(rng, max_calls=6)
        shuffled = Timetable(tuple(rng.sample(timetable.rows, len(timetable.rows))))
        assert load(tmp_path, timetable_text(shuffled), data) == timetable


def test_two_calls_at_one_place_and_time_need_their_order(tmp_path):
    data = example_data()
    data["groups"] = [{"id": "g", "type": "fixed", "stock": "emu"}]
    data["groups"][0]["calls"] = [{"location": place, "arrival": 0, "departure": 0} for place in "ABA"]
    first, middle, last = "g,1,A,0,0,1,stop", "g,1,B,0,0,1,pass", "g,1,A,0,0,2,stop"
    assert [row.track for row in load(tmp_path, "\n".join([HEADER, first, middle, last]), data).rows] == list(
        "112"
    )
    with pytest.raises(InputError, match="row 2 and row 3: g 1 calls at A twice at the same time"):
        load(tmp_path, "\n".join([HEADER, first, last, middle]), data)


SPELLINGS = {
    "semicolons": TEXT.replace(",", ";"),
    "tabs": TEXT.replace(",", "\t"),
    "spaces": TEXT.replace(",", " , "),
    "quotes": "\n".join('"' + line.replace(",", '", "') + '"' for line in TEXT.splitlines()),
    "capitals": TEXT.upper(),
    "title": f"sep=,\nWinter; draft 2,,\n\n{TEXT}",
    "empty rows": TEXT.replace("\n", "\r\n,,,,,,\r\n \r\n") + "# end, for now",
    "old Mac": TEXT.replace("\n", "\r"),
    "columns": "\n".join(",".join(["note", *line.split(",")[::-1], ""]) for line in TEXT.splitlines()),
    "joined": "\n".join([HEADER, *LINES[:3], HEADER, *LINES[3:]]),
    "floats": TEXT.replace(",1,", ",1.0,"),
    "exponents": TEXT.replace("local,2,", "local,2.00E+00,"),
    "text marks": TEXT.replace("local", "'local").replace(",1,stop", ',="1",stop'),
    "UTF-16": TEXT.encode("utf-16"),
    "byte-order mark": TEXT.encode("utf-8-sig"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_file_saved_another_way_reads_the_same(tmp_path, name):
    assert load(tmp_path, SPELLINGS[name]) == example_timetable()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Ål–Gjøvik", "cp1252"), ("Gjøvik", "mac_roman"), ("Gjøvik", "cp850"), ("Łódź", "cp1250")],
)
def test_the_instances_ids_tell_the_code_page(tmp_path, name, encoding):
    data, timetable = with_groups(name)
    assert load(tmp_path, timetable_text(timetable).encode(encoding), data) == timetable


def test_a_number_that_lost_its_zeros_counts_if_only_one_id_fits(tmp_path):
    data, timetable = with_groups("010", "1")
    assert load(tmp_path, TEXT.replace("local", "10"), data) == timetable
    with pytest.raises(InputError, match="row 2, column group: '10' could be '0010' or '010'"):
        load(tmp_path, TEXT.replace("local", "10"), with_groups("010", "0010")[0])


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("7:05", 25500),
        ("07.05.01", 25501),
        ("07:05:01.000", 25501),
        ("25500", 25500),
        ("7:05:00\u202fPM", 68700),
        ("12:05 a.m.", 300),
        ("12:05 pm", 43500),
        ("-00:00:05", -5),
        ("1 day, 1:10:00", 90600),
        ("1 days 01:10:00", 90600),
        ("1.01:10:00", 90600),
        ("1899-12-30T07:05:00", 25500),
        ("1/0/1900 7:05", 25500),
        ("12/31/1899 1:10:00 AM", 90600),
        ("01.01.1900 01:10:00", 90600),
    ],
)
def test_spellings_of_a_time(cell, seconds):
    assert read_time(cell, expected=86400) == seconds


def test_the_window_tells_which_spreadsheet_counted_the_days():
    assert read_time("1900-01-01 01:10:00", expected=2 * 86400) == 2 * 86400 + 4200


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("07:06:30", "7.1", "row 3, column arrival: '7.1' could be hours, seconds or a share of a day"),
        ("07:06:30", "0706", "row 3, column arrival: '0706' is not a time"),
        ("07:06:30", "07:06:30.5", "is not a time"),
        ("07:06:30", "07:66:30", "is not a time"),
        ("07:06:30", "19:06 PM", "hours go up to 12"),
        ("07:06:30", "2026-05-01 07:06:30", "has a date that does not say which day"),
        ("07:06:30", "9999:00:00", "beyond the limit"),
        ("07:07:30", "", "row 3, column departure: the cell is empty"),
        ("local,2,A", ",2,A", "row 5, column group: the cell is empty"),
        ("local,2,A", "local,2.5,A", "row 5, column train: must be the train's number"),
        ("07:07:30,1,stop", "07:07:30,1,halt", "row 3, column mode: must be 'stop' or 'pass', got 'halt'"),
        ("07:07:30,1,stop", "07:07:30,1", "row 3, column mode: .* got nothing"),
        ("local,2,A", "local,2,A,B", "row 5: it has 8 cells, but the header has 7"),
        ("local,2,A", 'local,2,"A', "row 5, column location: .*is a quote left open"),
        ("departure", "departur", "row 1: the header has no column 'departure'; should 'departur' be"),
        ("mode", "mode,Track", "the column 'track' twice"),
        (HEADER, "", "found no header row"),
        (TEXT, "", "found no header row"),
        pytest.param("local,2,A", "x" * 200_000, "row 5: not valid CSV", id="huge cell"),
        pytest.param(HEADER, HEADER + "\n" * 2_000_001, "limit of 2,000,000 lines", id="huge file"),
    ],
)
def test_errors_name_the_row_and_the_column(tmp_path, old, new, expected):
    with pytest.raises(InputError, match=f"timetable.csv.*{expected}"):
        load(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    ("old", "new"),
    [("local,4", "other,4"), ("1,B", "1,Z"), ("1,stop", "9,stop"), (LINES[0], f"{LINES[0]}\n{LINES[0]}")],
)
def test_what_is_readable_but_wrong_is_left_to_the_checker(tmp_path, old, new):
    assert check_timetable(parse_instance(example_data()), load(tmp_path, TEXT.replace(old, new))).faults
