"""Instances that are valid, however they are spelled and saved."""

import copy
import json
import random
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from atmo.errors import InputError, InputWarning
from atmo.formats.instance_file import load_instance, parse_instance, save_instance
from atmo.formats.instance_schema import schema_text
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.model.routes import resolve_routes
from benchmarks.instances import instance_path
from tests.instances import example_data, random_case

DOCS = Path(__file__).parents[2] / "docs"
TRAPS = """\
format: atmo-instance/1
name: 2024
locations:
  - {id: NO, name: Ål, tracks: [010, 1.10, 1.1, on, 1e3, 0x1F]}
  - {id: 17:30, km: 1e1, tracks: [{id: "null", extra_run_time: {073: 0:01}}]}
sections:
  - {id: 2024-01-01, from: NO, to: 17:30, one_way: no, runs: [{stock: 073, time: 0:05:30}]}
groups:
  - &first
    id: true
    stock: 073
    calls:
      - {location: NO, departure: [17:30, 25:10:05]}
      - location: 17:30
  - {<<: *first, id: 007, priority: 2.5}
"""


def load(tmp_path, content, name="line.yaml"):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load_instance(tmp_path / name)


def test_unquoted_yaml_means_what_it_shows(tmp_path):
    instance = load(tmp_path, TRAPS)
    first, second = instance.locations
    assert [track.id for track in first.tracks] == ["010", "1.10", "1.1", "on", "1e3", "0x1F"]
    assert (instance.name, first.id, second.id, second.km) == ("2024", "NO", "17:30", 10)
    assert second.tracks[0].extra_for("073") == 60
    [section] = instance.sections
    assert (section.id, section.one_way, section.runs[0].time["sp"]) == ("2024-01-01", False, 330)
    assert [(group.id, group.priority) for group in instance.groups] == [("true", 1), ("007", 2.5)]
    assert instance.groups[1].calls[0].departure == (63000, 90605)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    saved = f"---\n{TRAPS}---\n".replace("\n", newline).encode(encoding)
    assert load(tmp_path, saved) == load(tmp_path, TRAPS)


def test_a_code_page_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match=r"line 4: byte 0xC5 is not UTF-8.*Save it as UTF-8"):
        load(tmp_path, TRAPS.encode("cp1252"))


@pytest.mark.parametrize("name", ["line.JSON", "line.yaml", "line"])
def test_json_is_read_under_any_name(tmp_path, name):
    text = json.dumps({"$schema": "instance.schema.json"} | example_data(), indent=1)
    assert load(tmp_path, text, name) == parse_instance(example_data())


@pytest.mark.parametrize("name", ["line.yaml", "line.json"])
@pytest.mark.filterwarnings("ignore::atmo.errors.InputWarning")
def test_saving_and_loading_changes_nothing(tmp_path, name):
    instances = [parse_instance(random_case(random.Random(seed))[0]) for seed in range(8)]
    for instance in (*instances, load(tmp_path, TRAPS, "traps.yaml")):
        for options in ({}, {"exclude_defaults": True}):
            data = instance.model_dump(by_alias=True, **options)
            save_instance(data, tmp_path / name, overwrite=True)
            assert load_instance(tmp_path / name) == parse_instance(data) == instance


@pytest.mark.parametrize("name", ["line.yaml", "line.json"])
def test_a_saved_instance_has_a_line_for_each_call_and_suits_other_parsers(tmp_path, name):
    save_instance(example_data(), tmp_path / name)
    text = (tmp_path / name).read_text()
    assert yaml.safe_load(text) == example_data()
    assert re.search(r'^ +(- )?\{"?location"?: "?B.*300\]\},?$', text, re.MULTILINE)


def test_parsing_leaves_the_data_as_it_was():
    data, _ = random_case(random.Random(1))
    before = copy.deepcopy(data)
    parse_instance(data)
    assert data == before


def test_odd_but_valid_groups():
    data = example_data()
    data["sections"].append({"id": "unused", "from": "A", "to": "C"})
    calls = [{"location": place, "stock": "emu"} for place in "ABCBA"]
    calls[1] |= {"mode": "pass", "dwell": 60}
    calls[2] |= {"dwell": 0, "arrival": 900.0}
    calls[4] |= {"section": "ignored at the last call"}
    data["groups"] = [{"id": 1, "calls": calls}]
    [route] = resolve_routes(parse_instance(data))
    assert route.group.id == "1"
    assert [here.modes[0] for here in route.calls] == ["stop", "pass", "stop", "pass", "stop"]
    assert [here.leg.direction for here in route.calls[:-1]] == ["forward"] * 2 + ["backward"] * 2


def test_doubtful_input_gets_a_warning():
    data = example_data()
    data["sections"][0]["headway_rules"] = [{"headway": 60, "first_stock": "EMU"}]
    data["groups"][0]["id"] = "=1+1"
    data["locations"][0]["tracks"] = [-1]
    with pytest.warns(InputWarning) as caught:
        parse_instance(data)
    rule, formula = (str(warning.message) for warning in caught)
    assert (
        "headway rule 1, first_stock: stock 'EMU' has no run, so this never applies; did you mean 'emu'"
        in rule
    )
    assert "takes '=1+1' for a formula" in formula


def test_the_manuals_example_has_the_values_and_the_error_that_it_states(tmp_path):
    manual = (DOCS / "format.md").read_text(encoding="utf-8")
    text, table, error = (
        re.search(f"```{kind}\n(.*?)```", manual, re.DOTALL)[1] for kind in ("yaml", "csv", "text")
    )
    instance = load(tmp_path, text)
    (tmp_path / "timetable.csv").write_text(table)
    verdict = check_timetable(instance, load_timetable(tmp_path / "timetable.csv", instance))
    assert verdict.passes
    assert all(f"`{name}` {value:g}" in manual for name, value in verdict.values._asdict().items())
    with pytest.raises(InputError, match=re.escape(error.strip())):
        load(tmp_path, text.replace("dwell: [60", "dwel: [60"))


def test_the_published_schema_is_current():
    assert (DOCS / "instance.schema.json").read_text() == schema_text(), "run: atmo schema"


def test_the_schema_takes_what_people_write_and_no_slips():
    schema = json.loads(schema_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for data in (example_data(), *(random_case(random.Random(seed))[0] for seed in range(40))):
        validator.validate(data)
    for slip in ({"dwel": 3}, {"dwell": [1, 2, 3]}, {"arrival": "7.30"}, {"arrival": -1}, {"mode": "halt"}):
        data = example_data()
        data["groups"][0]["calls"][1] |= slip
        assert not validator.is_valid(data)
    assert all(
        "description" in field for part in schema["$defs"].values() for field in part["properties"].values()
    )


def test_the_schema_takes_a_benchmark_line():
    jsonschema.validate(json.loads(instance_path("bb1-w15").read_text()), json.loads(schema_text()))
