import csv
import re
import shlex
import subprocess
from collections import Counter
from pathlib import Path

import pytest
from typer.testing import CliRunner

from atmo.cli import app
from atmo.exchange.export.selection import pick_timetable
from atmo.exchange.export.sources import load_variants
from atmo.formats.instance_file import load_instance
from atmo.report.journeys import journeys_of
from atmo.timetabling.checker.verdict import check_timetable
from tests.commands import EXAMPLE, ROOT
from tests.exchange.sources import FEED, feed_of

QUICK = "--iterations 12 --workers 1 --set milp=false"


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


def run(command, status=0):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.output


def follow(page):
    """Run a page's commands, with searches that are bounded by work."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    for line in "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines():
        if line.startswith("atmo "):
            run(re.sub(r"--time \d+", QUICK, line.removeprefix("atmo ")))
        else:
            subprocess.run(line, shell=True, check=True)
    return text


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_the_guide_to_adding_a_loop_gives_its_answer():
    text = follow("add-a-loop.md")
    today, loop = (
        max(round(float(row["ntr"])) for row in rows(f"{name}/front.csv")) for name in ("today", "loop")
    )
    stated = re.search(r"\| Optional trains \| (\d+) \| (\d+) \|", text).groups()
    assert [today, loop] == pytest.approx(list(map(int, stated)), abs=1)
    assert "Location Lake: tracks 1" in Path("comparison.html").read_text(encoding="utf-8")
    assert Path("loop.pdf").is_file()


def follow_guide(page, results):
    """Each train's greatest lateness in the timetable that the guide prints."""
    text = follow(page)
    assert len(re.findall(r"^atmo ", text, re.MULTILINE)) <= 5
    [variants] = re.findall(r"vary \S+ (\S+)", text)
    assert Path(variants).read_text(encoding="utf-8") in text
    assert [Path(name).read_bytes()[:4] for name in re.findall(r"--out (\w+\.pdf)", text)] == [b"%PDF"] * 2
    [variant] = load_variants([results])
    timetable = pick_timetable(variant)[1]
    assert check_timetable(variant.instance, timetable).passes
    assert all(row.departure % 60 == 0 for row in timetable.rows if row.location == "Sands")
    return {
        one.name: max(lateness(one), key=abs, default=0) for one in journeys_of(variant.instance, timetable)
    }


def lateness(journey):
    for call, row in zip(journey.group.calls[:-1], journey.rows, strict=False):
        if call.planned is not None:
            yield row.departure - call.planned - (row.train - 1) * journey.group.period


def test_the_guide_to_next_year_s_timetable_adds_the_express_and_moves_one_pattern_by_a_minute():
    late = follow_guide("next-timetable.md", "next")
    assert len(late) == 30 + 8
    assert {name: time for name, time in late.items() if time} == dict.fromkeys(
        map(str, range(101, 130, 2)), 60
    )


def test_the_guide_to_works_cancels_nothing_and_holds_six_trains_for_five_minutes():
    assert Counter(follow_guide("plan-works.md", "works").values()) == {0: 24, 300: 6}


def test_the_page_on_workbooks():
    text = follow("workbook.md")
    run("import tables again.xlsx --out again.yaml")
    assert load_instance("again.yaml") == load_instance("line.yaml")
    Path("quick").mkdir()
    for name, table in re.findall(r"Sheet `(\w+)`.*\n\n((?:\|.*\n)+)", text):
        Path("quick", f"{name}.csv").write_text(re.sub(r"\|-.*\n", "", table))
    run("import tables quick --out quick.yaml")
    assert sum(group.count for group in load_instance("quick.yaml").groups) == 16 + 17


def test_the_page_on_importing():
    text = follow("import.md")
    Path("tracks.csv").write_text(re.search(r"```csv\n(.*?)```", text, re.DOTALL)[1])
    assert "4 of 6 lines are single track" in run(f"import gtfs {FEED} --tracks tracks.csv --out valley.yaml")
    shown = re.search(r"```text\n(.*?)  …", text, re.DOTALL)[1]
    output = run(f"import gtfs {FEED} --from 06:00 --to 10:00 --out line.yaml --overwrite")
    assert (output.startswith(shown), output.count("\n")) == (True, 10)


def test_an_import_leads_with_what_needs_checking(tmp_path):
    source = feed_of(tmp_path, up="A 0:00, B 0:10", down="B 0:05, A 0:15", typo="A 9:00, B 8:00")
    Path("tracks.csv").write_text("station,to,tracks\nA,B,single\n")
    lines = run(f"import gtfs {source} --tracks tracks.csv --out line.yaml").splitlines()
    assert (
        lines[0] == "Check: The published timetable has 0 broken rules and 1 conflict; atmo check lists them."
    )
    assert [line.startswith("Check: ") for line in lines] == [True] * 4 + [False] * 6


def test_the_page_on_exporting():
    follow("export.md")
    picture = Path("morning.svg").read_text(encoding="utf-8")
    assert ">Voss<" in picture
    assert ">Myrdal<" not in picture


def test_trains_that_reverse_after_midnight_are_solved_from_the_published_timetable(tmp_path):
    trips = {
        "night": "A 23:45, B 23:55, C 24:05-24:10, B 24:20, D 24:30",
        "back": "D 23:45, B 23:55, A 24:05",
    }
    assert "It passes." in run(f"import gtfs {feed_of(tmp_path, **trips)} --out line.yaml")
    run(f"solve line.yaml --start line-published.csv {QUICK} --out results")
    run("check line.yaml results/timetables/t01.csv")
    night = [row for row in rows("results/timetables/t01.csv") if row["group"] == "night"]
    assert ([row["location"] for row in night], night[-1]["arrival"][:3]) == (list("ABCBD"), "24:")
    assert "2 timetables" in run("report line.yaml line-published.csv results/timetables/t01.csv")


def test_a_refusal_writes_nothing_and_never_replaces_the_table_of_tracks():
    Path("line-assumptions.csv").write_text("station,tracks\nLake,2\n")
    assert "exists already" in run(f"import gtfs {FEED} --out line.yaml", 2)
    again = f"import gtfs {FEED} --tracks line-assumptions.csv --out line.yaml --overwrite"
    assert "would replace its own input" in run(again, 2)
    assert not Path("line.yaml").exists()


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("import gfts feed.zip --out a.yaml", "did you mean 'gtfs'"),
        ("import gtfs feed.zip --out a.yaml", "feed.zip: there is no such file"),
        ("import railml examples --out a.yaml", "cannot read the file"),
        ("import netzgrafik examples/bergen-myrdal.yaml --out a.yaml", "no Netzgrafik export"),
        ("import tables examples --out a.yaml", "there is no table 'stations'"),
        ("import tables line.xlsx --window 5 --out a.yaml", "--window is for published timetables"),
        (f"import gtfs {FEED} --out a.csv", "name a .yaml or .json file"),
        (f"import gtfs {FEED} --date 1/2/2027 --out a.yaml", "--date must be a date such as"),
        (f"import gtfs {FEED} --window 1000000 --out a.yaml", "--window must be from 0 to 1,440"),
        (f"import gtfs {FEED} --extra Mill Lak3 --out a.yaml", "--extra: there is no station 'Lak3'"),
        ("init --out line.ods", "name an .xlsx workbook or a folder"),
        (f"export {EXAMPLE} --out graph.svg", "name a timetable in CSV"),
        (f"report {EXAMPLE}", "name a timetable in CSV"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_input_exits_with_2(command, message):
    assert message in run(command, 2)
