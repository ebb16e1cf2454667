"""Workbooks as planners edit them. Most are the template, changed in a spreadsheet."""

import random
import re
import warnings
from pathlib import Path

import openpyxl
import pytest

from atmo.errors import InputError
from atmo.exchange.export.writing import export_timetable
from atmo.exchange.tables.reading import read_tables
from atmo.exchange.tables.template import TEMPLATE, save_template
from atmo.formats.instance_file import load_instance, parse_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable
from tests.instances import random_case
from tests.planning_fields import PLANNING_FIELDS

WORKBOOKS = Path(__file__).with_name("workbooks")


def read(name):
    """The instance, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_tables(WORKBOOKS / name)[1], "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize("name", ["merged-headway.xlsx", "merge-train.xlsx", "case-stock.xlsx"])
def test_an_edit_that_changes_nothing_gives_the_clean_result(name):
    instance, warned = read(name)
    assert (instance, warned) == (load_instance(TEMPLATE), "")


def test_a_formula_s_float_is_the_number_that_it_shows():
    assert 330 in {run.time["ss"] for section in read("run-float.xlsx")[0].sections for run in section.runs}


@pytest.mark.parametrize(("name", "train"), [("hash-601.xlsx", "#601"), ("hash-silent.xlsx", "#5")])
def test_an_id_that_begins_with_a_hash_keeps_all_its_calls(name, train):
    assert {group.id: len(group.calls) for group in read(name)[0].groups}[train] == 5


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("minutes.xlsx", "'runs', row 2, column time: .*6.5 km in 5 s is 4,680 km/h"),
        ("run-5_30-hm.xlsx", "'runs', row 2, column time: .*6.5 km in 19800 s"),
        ("headway-3_00.xlsx", "'sections', row 4, column headway: .*3 hours apart"),
        ("period-60.xlsx", "'trains', row 2, column period: .*60 s is below the headway of 120 s"),
        ("dep-6.30num.xlsx", "'calls', row 2, column departure: 151:12:00 is 6.3 days.*as in 6:30"),
        ("dep-6-7-timefmt.xlsx", "'calls', row 2, column departure: 144:00:00 is 6 days"),
        ("no-headway.xlsx", "'sections', row 2: section 'AB': there is no headway"),
        ("no-headway.xlsx", "'calls', row 3: .*read as a pass, in 4 rows"),
    ],
)
def test_a_likely_slip_is_named_with_its_cell(name, warning):
    assert re.search(warning, read(name)[1])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("dep-date.xlsx", "row 2, column departure: '2027-03-01 06:30:00' has a date.*6:30"),
        ("dep-0630num-timefmt.xlsx", "row 2, column departure: '630' could be .*6:30"),
        ("tt.xlsx", "A timetable goes after its instance: atmo check"),
    ],
)
def test_a_refusal_says_what_to_type(name, message):
    with pytest.raises(InputError, match=message):
        read(name)


def test_an_arrival_before_the_departure_makes_a_stop():
    assert [call.dwell for call in read("typed-stop.xlsx")[0].groups[0].calls] == [
        None,
        (60, 60),
        (60, 60),
        None,
    ]


def test_a_service_is_one_row():
    instance, warned = read("short-form.xlsx")
    [group] = instance.groups
    assert (group.count, group.period, group.calls[0].departure, warned) == (17, 3600, (21900, 21900), "")
    assert [call.location for call in group.calls if call.dwell] == ["Bro", "Cel"]
    assert [(one.id, one.one_way, one.headway, one.runs[0].time["ss"]) for one in instance.sections] == [
        ("Aby-Bro", True, 180, 360),
        ("Aby-Bro back", True, 180, 360),
        ("Bro-Cel", False, 180, 330),
        ("Cel-Dal", False, 180, 420),
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "outcome"),
    [
        ("Time [min]", '"5,5"', 330),
        ("time (minutes)", "5:30", 330),
        ("time (min)", "00:05:30", 330),
        ("time (s)", "330", 330),
        ("time", "5.5 min", 330),
        ("time (min)", "05:30:00", "is hours, as a spreadsheet reads 5:30"),
        ("time (days)", "1", "cannot be in 'days'"),
    ],
)
def test_units_in_headings_and_cells(tmp_path, heading, cell, outcome):
    (tmp_path / "stations.csv").write_text("station,tracks\nA,2\nB,2\n")
    (tmp_path / "sections.csv").write_text(f"from,to,{heading}\nA,B,{cell}\n")
    (tmp_path / "trains.csv").write_text("train,from,to,departure\nx,a,b,6:00\n")
    if isinstance(outcome, int):
        assert read_tables(tmp_path)[1].sections[0].runs[0].time["ss"] == outcome
    else:
        with pytest.raises(InputError, match=outcome):
            read_tables(tmp_path)


def test_a_track_in_a_list_stays_itself_though_saved_as_a_float(tmp_path):
    save_template(tmp_path / "line")
    (tmp_path / "line" / "closures.csv").write_text("station,tracks,start,end\nLake,2.0,1:00,2:00\n")
    assert read_tables(tmp_path / "line")[1].closures[0].tracks == ("2",)


def test_the_template_states_its_units_and_offers_lists(tmp_path):
    save_template(tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(tmp_path / "line.xlsx")
    [headway] = [cell for cell in book["sections"][1] if cell.value == "headway"]
    assert "In seconds" in headway.comment.text
    assert headway.offset(1).number_format == '0 "s"'
    lists = {one.formula1 for one in book["calls"].data_validations.dataValidation}
    assert lists >= {'"stop,pass,either"', "stations!$A$2:$A$20001"}


@pytest.mark.parametrize("name", ["tt.xlsx", "t01.xlsx"])
def test_a_timetable_workbook_is_read(name):
    instance = load_instance(TEMPLATE)
    timetable = load_timetable(WORKBOOKS / name, instance)
    assert len(timetable.rows) >= 40
    assert check_timetable(instance, timetable).passes


@pytest.mark.parametrize("name", ["grid.xlsx", "grid.csv"])
def test_a_grid_without_tracks_is_refused_with_what_would_do(name):
    with pytest.raises(InputError, match="the whole workbook that atmo export writes"):
        load_timetable(WORKBOOKS / name, load_instance(TEMPLATE))


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
def test_an_exported_timetable_reads_back(tmp_path):
    for seed in range(20):
        data, timetable = random_case(random.Random(seed), 4, 2, 5, fields=PLANNING_FIELDS)
        instance = parse_instance(data)
        export_timetable(instance, timetable, tmp_path / "out.xlsx", overwrite=True)
        assert load_timetable(tmp_path / "out.xlsx", instance) == timetable, seed
