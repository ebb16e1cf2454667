from dataclasses import replace

import pytest

from atmo.cli.summary import print_summary
from atmo.timetabling.result import Diagnosis, Widening
from tests.meeting import result
from tests.report.results import network, result_of, timetable_of


@pytest.fixture
def summary(capsys, tmp_path):
    def printed(found):
        print_summary(found, tmp_path)
        return " ".join(capsys.readouterr().out.split())

    return printed


def test_the_front_has_units_time_lost_labels_bounds_and_notes(summary):
    found = result(700, 900, labels=[("best ttt", "balanced"), ("best st",)], ttt_alone=1100, notes=("late",))
    text = summary(replace(found, ttt_bound=1150))
    assert text.startswith("2 conflict-free timetables.")
    assert "Travel time Time lost Stability Id h:mm:ss h:mm:ss s Choice" in text
    assert "1 0:20:00 0:01:40 100 fastest, balanced 2 0:20:00 0:01:40 300 most stable" in text
    assert "would take 0:18:20" in text
    assert "bound to lose 0:00:50, so no conflict-free timetable takes under 0:19:10" in text
    assert "could save at most 50% of the least time lost" in text
    assert "Note: late" in text
    assert "optimal" not in text
    assert "optimal" in summary(replace(found, ttt_bound=1200))


def test_a_long_front_is_cut_but_keeps_its_labelled_timetables(summary):
    text = summary(result(*range(700, 725), labels=[()] * 24 + [("best st",)]))
    assert text.count("0:20:00 0:20:00") == 20
    assert "25 0:20:00 0:20:00 124 most stable front.csv has the other 5." in text


@pytest.mark.parametrize(("proved", "verdict"), [(True, "Proved impossible"), (False, "Not found")])
def test_a_failure_names_trains_place_time_and_window(summary, proved, verdict):
    diagnosis = Diagnosis(
        proved, (("up", 1), ("down", 1)), "section AB", 160, (Widening("down", ("B",), 0, 500),)
    )
    text = summary(result(100, diagnosis=diagnosis))
    assert text.startswith("no conflict-free timetable; the best has 1 conflict.")
    assert verdict in text
    assert "up 1 and down 1" in text
    assert "on section AB at about 00:02:40" in text
    assert "widen the window of down at B: close 500 s later" in text
    assert "Conflicts in timetable 1: 00:02:40" in text


def test_users_names_are_neither_markup_nor_terminal_commands(summary):
    line = network({"[/bold]": "AB", ":train:": "BA"})
    clashing = result_of(line, [timetable_of(line, {"[/bold]": 0, ":train:": 100})], notes=("\x1b[2J",))
    text = summary(clashing)
    assert "[/bold] 1" in text
    assert ":train: 1" in text
    assert "Note: \\x1b[2J" in text
