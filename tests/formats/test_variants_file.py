import pytest
from typer.testing import CliRunner

import atmo
from atmo.campaign.cases import read_cases
from atmo.cli import app
from atmo.formats.documents import Document
from atmo.formats.variants_file import variants_of
from atmo.timetabling.model.timetable import Row, Timetable
from tests.instances import example_data


def opposed():
    """Two trains that pass B, which has one track, at the same time."""
    data = example_data()
    data["locations"][1]["tracks"] = ["1"]
    data["sections"][1]["runs"] = [
        {"stock": "emu", "direction": way, "time": time}
        for way, time in [("forward", 360), ("backward", 400)]
    ]
    data["groups"] = [
        {"id": way, "category": way[0], "stock": "emu"}
        | {
            "calls": [
                {"location": way[0], "departure": [0, 600]},
                {"location": "B", "tracks": ["1"], "section": "".join(sorted(way[1:]))},
                {"location": way[2]},
            ]
        }
        for way in ("ABC", "CBA")
    ]
    return data


def variants(folder, text, name="variants.yaml"):
    (folder / name).write_text(f"format: atmo-variants/1\nvariants:\n{text}")
    return folder / name


def varied(folder, change):
    ((_, data),) = variants_of(
        atmo.parse_instance(opposed()), "line", [variants(folder, f"  new:\n    - {change}")]
    )
    return atmo.parse_instance(data)


def test_double_track_lets_trains_meet_and_keeps_each_direction_s_run_times(tmp_path):
    rows = [
        Row(way, 1, place, time, time, track, "pass" if place == "B" else "stop")
        for way, track, times in [("ABC", "1", (40, 400, 760)), ("CBA", "2", (0, 400, 760))]
        for place, time in zip(way, times, strict=True)
    ]
    instance = varied(tmp_path, "double_track: [C, A]")
    assert atmo.check_timetable(instance, Timetable(tuple(rows))).passes
    assert [(one.from_ + one.to, one.one_way, one.runs[0].time["ps"]) for one in instance.sections] == [
        *(("AB", True, 360), ("BA", True, 360), ("BC", True, 360), ("CB", True, 400))
    ]


def test_the_other_changes(tmp_path):
    assert varied(tmp_path, "add_track: B").groups[0].calls[1].tracks == ("1", "2")
    assert [one.id for one in varied(tmp_path, "remove_groups: {category: A}").groups] == ["CBA"]
    assert [one.headway for one in varied(tmp_path, "{sections: [BC], set: {headway: 00:02}}").sections] == [
        180,
        120,
    ]


def test_files_combine_in_the_command_and_in_a_campaign(tmp_path):
    atmo.save_instance(opposed(), tmp_path / "line.yaml")
    files = [
        variants(tmp_path, "  now:\n  loop: [add_track: B]", "tracks.yaml"),
        variants(tmp_path, "  both: []\n  one: [remove_groups: ABC]", "traffic.yaml"),
    ]
    arguments = list(map(str, ["vary", tmp_path / "line.yaml", *files, "--out", tmp_path / "out"]))
    assert [CliRunner().invoke(app, arguments).exit_code for _ in range(2)] == [0, 2]
    entry = {"file": "line.yaml", "variants": [path.name for path in files]}
    cases = read_cases(Document(str(tmp_path / "study.yaml"), {"instances": [entry]}), "instances", None)
    assert [case.name for case in cases] == [
        "line-now-both",
        "line-now-one",
        "line-loop-both",
        "line-loop-one",
    ]
    for case in cases:
        assert case.problem.instance == atmo.load_instance(tmp_path / "out" / f"{case.name}.yaml")
    assert cases[0].problem.instance.groups == atmo.parse_instance(opposed()).groups


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("add_trak: B", "did you mean 'add_track'"),
        ("add_track: D", "there is no location 'D'"),
        ("double_track: B", "takes its two ends"),
        ("double_track: [B, B]", "no single track"),
        ("remove_groups: {category: X}", "none of the groups"),
        ("groups: ABC", "`set` goes with"),
        ("{groups: ABC, set: {priority: -1}}", "priority"),
        ("42", "a change has one of"),
    ],
)
def test_a_faulty_change_is_named_with_its_line(tmp_path, change, message):
    with pytest.raises(atmo.InputError, match=rf"variants\.yaml, line 4: new: .*{message}"):
        varied(tmp_path, change)
