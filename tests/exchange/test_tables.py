import random

import openpyxl
import pytest

from atmo.errors import InputError, InputWarning
from atmo.exchange.importing import import_instance
from atmo.exchange.tables import layout
from atmo.exchange.tables.template import TEMPLATE, save_template
from atmo.exchange.tables.writing import save_tables
from atmo.formats.instance_file import load_instance, parse_instance
from atmo.timetabling.model import instance as model
from atmo.timetabling.model.short_form import Service, ShortSection
from benchmarks.instances import instance_path
from tests.commands import EXAMPLE, ROOT
from tests.instances import random_case
from tests.planning_fields import PLANNING_FIELDS
from tests.report.results import network_data

FORMS = pytest.mark.parametrize("form", ["line.xlsx", "folder"])


def round_trip(instance, path):
    save_tables(instance, path, overwrite=True)
    imported = import_instance("tables", path)
    assert parse_instance(imported.data) == imported.instance
    return imported.instance


@FORMS
@pytest.mark.parametrize(
    "file", [EXAMPLE, TEMPLATE, ROOT / "examples" / "energy" / "line.yaml"], ids=lambda p: p.stem
)
def test_an_instance_comes_back_unchanged(tmp_path, form, file):
    instance = load_instance(file)
    assert round_trip(instance, tmp_path / form) == instance


@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
def test_links_closures_and_delays_come_back_unchanged(tmp_path):
    for seed in range(24):
        data = random_case(random.Random(seed), fields=PLANNING_FIELDS)[0] | {"timezone": "Europe/Oslo"}
        instance = parse_instance(data)
        assert round_trip(instance, tmp_path / ("folder" if seed % 8 else "line.xlsx")) == instance, seed


def test_a_benchmark_instance_comes_back_unchanged(tmp_path):
    instance = load_instance(instance_path("bb1-saturation"))
    assert round_trip(instance, tmp_path / "folder") == instance


@FORMS
@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
def test_awkward_names_and_numbers_come_back_unchanged(tmp_path, form):
    names = [
        "=1+1",
        "</script><b>",
        " 010",
        "010",
        "10",
        "#1",
        '"a"',
        "'b",
        "1,5",
        "_x000D_",
        "7:00",
        "station",
    ]
    data = network_data({"+x": names}) | {"name": "two\nlines"}
    data["locations"][0] |= {"name": "", "km": 0.1 + 0.2}
    data["locations"][1] |= {
        "km": 1.234,
        "tracks": ["a;b", {"id": "2", "extra_run_time": {"emu": 0, "old": 5}}],
    }
    data["locations"][2]["tracks"] = ["1", "1.0"]
    data["groups"][0]["calls"][1]["tracks"] = ["a;b", "2"]
    data["sections"][0]["runs"][0] |= {"energy": {"pp": -1, "ps": 0, "sp": 1e-7, "ss": 0}}
    data["sections"][0]["curves"] = [{"stock": "emu", "valid": [600, 700], "energy": 3, "estimated": True}]
    instance = parse_instance(data)
    assert round_trip(instance, tmp_path / form) == instance


@pytest.mark.parametrize(
    ("sheet", "part"),
    [
        (layout.STATIONS, model.Location),
        (layout.TRACKS, model.Track),
        (layout.SECTIONS, model.Section),
        (layout.RUNS, model.Run),
        (layout.HEADWAY_RULES, model.HeadwayRule),
        (layout.CURVES, model.Curve),
        (layout.TRAINS, model.Group),
        (layout.CALLS, model.Call),
        (layout.DEMAND, model.Demand),
        (layout.LINKS, model.Link),
        (layout.CLOSURES, model.Closure),
        (layout.DELAYS, model.Delay),
        (layout.TRAINS, Service),
        (layout.SECTIONS, ShortSection),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_every_field_of_an_instance_has_a_column(sheet, part):
    assert {name.rstrip("_") for name in part.model_fields} <= {
        one.key for one in (*sheet.fields, *sheet.parts)
    }


def test_overwriting_a_folder_leaves_no_old_rows(tmp_path):
    save_tables(load_instance(ROOT / "examples" / "energy" / "line.yaml"), tmp_path / "folder")
    (tmp_path / "folder" / "headway_rules.csv").write_text("section,headway\nHarbour-Market,600\n")
    with pytest.raises(InputError, match="exists already"):
        save_template(tmp_path / "folder")
    assert round_trip(load_instance(TEMPLATE), tmp_path / "folder") == load_instance(TEMPLATE)


def edited(folder, sheet, row, column, value):
    save_template(folder / "line.xlsx")
    book = openpyxl.load_workbook(folder / "line.xlsx")
    book[sheet].cell(row, [cell.value for cell in book[sheet][1]].index(column) + 1).value = value
    book.save(folder / "line.xlsx")
    return folder / "line.xlsx"


def test_raising_a_stations_count_adds_a_track(tmp_path):
    lake = import_instance("tables", edited(tmp_path, "stations", 5, "tracks", 3)).instance.locations[3]
    assert [(track.id, track.extra_run_time) for track in lake.tracks] == [("1", 0), ("2", 20), ("3", 0)]


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "cause"),
    [
        ("stations", 3, "km", "far", "must be a number"),
        ("stations", 3, "station", "Harbour", "is in row 2 too"),
        ("stations", 5, "tracks", 1, "the 2 in the table tracks"),
        ("sections", 4, "to", "Mil", "did you mean 'Mill'"),
        ("runs", 3, "section", "Nowhere", "the table sections has no 'Nowhere'"),
        ("runs", 2, "time", 4.5, "whole seconds"),
        ("trains", 2, "type", "maybe", "movable"),
        ("trains", 3, "period", None, "4 trains need a period"),
        ("calls", 2, "departure", "6", "could be hours, minutes or seconds"),
        ("calls", 3, "tracks", "7", "Market has no track '7'"),
        ("calls", 4, "station", None, "the cell is empty"),
        ("settings", 2, "format", "atmo-tables/2", "reads tables of 'atmo-tables/1'"),
    ],
)
def test_errors_name_sheet_row_and_column(tmp_path, sheet, row, column, value, cause):
    with pytest.raises(InputError, match=f"sheet '{sheet}', row {row}, column {column}: .*{cause}"):
        import_instance("tables", edited(tmp_path, sheet, row, column, value))


def test_a_misnamed_table_is_not_passed_over(tmp_path):
    save_template(tmp_path / "folder")
    (tmp_path / "folder" / "tracks.csv").rename(tmp_path / "folder" / "track.csv")
    with pytest.warns(InputWarning, match="'track' is not used; did you mean 'tracks'"):
        import_instance("tables", tmp_path / "folder")


def test_a_row_of_totals_is_not_passed_over(tmp_path):
    save_template(tmp_path / "folder")
    with (tmp_path / "folder" / "stations.csv").open("a") as file:
        file.write("Total,10,,78,300\n")
    with pytest.warns(InputWarning, match="row 7, column station: no section leads to 'Total'"):
        import_instance("tables", tmp_path / "folder")
