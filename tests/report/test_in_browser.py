import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from atmo.formats.instance_file import parse_instance
from atmo.timetabling.result import Diagnosis, Widening
from atmo.timetabling.timetable import Timetable
from tests.report.results import network, network_data, result_of, timetable_of

HOUR = 3600


@pytest.fixture(scope="module")
def front():
    """Two trains that cross at B. The longer they stand there, the slower and the more stable."""
    instance = network({"east": "ABC", "west": "CBA"}, km={"A": 0, "B": 10, "C": 40}, double=["AB"])
    timetables = [
        timetable_of(instance, {"east": 7 * HOUR, "west": 7 * HOUR}, dwell) for dwell in (60, 120, 300)
    ]
    labels = [("best ttt",), ("balanced",), ("best st",)]
    return result_of(instance, timetables, labels, ttt_alone=2400, ttt_bound=2500)


def corners(page, train):
    """The points of a train's line, in the window's pixels."""
    box = page.locator("#graph").bounding_box()
    path = page.get_attribute(f'[data-train="{train}"]', "d")
    return [(box["x"] + float(x), box["y"] + float(y)) for x, y in re.findall(r"[ML](\S+) ([\d.]+)", path)]


def tooltip_between(page, start, end):
    page.mouse.move((start[0] + end[0]) / 2, (start[1] + end[1]) / 2)
    return page.inner_text("#tooltip")


def hours(page):
    return sorted(set(page.locator("#graph .times text").all_text_contents()))


def test_the_page_opens_on_the_balanced_choice_with_time_lost_and_the_bound(open_report, front):
    page = open_report(front)
    assert page.inner_text("#chosen") == "Timetable 2: balanced"
    assert "Travel time 0:44:00, of which 0:04:00 is lost; 5.6% above the bound" in page.inner_text(
        "#chosen-facts"
    )
    assert "No conflict-free timetable is below 0:41:40" in page.inner_text("#bound")
    assert page.locator("tr.chosen td").all_inner_texts() == [
        "2",
        "0:44:00",
        "0:04:00",
        "120",
        "colony",
        "balanced",
    ]
    assert {"fastest", "balanced", "most stable"} <= set(page.locator("#front-plot text").all_text_contents())
    assert page.is_hidden("#diagnosis")
    assert page.is_hidden("#conflicts")


def test_a_point_or_a_row_shows_its_timetable(open_report, front):
    page = open_report(front)
    page.click('circle[aria-label="Timetable 3"]')
    assert page.inner_text("tr.chosen td") == "3"
    assert "Stops at B 07:15:00 – 07:20:00" in tooltip_between(page, *corners(page, "east")[2:4])
    page.click("#front-table tbody tr")
    assert page.get_attribute("circle.chosen", "aria-label") == "Timetable 1"
    details = tooltip_between(page, *corners(page, "west")[1:3])
    assert "Runs C 07:01:00 → B 07:11:00\n0:10:00 on section BC" in details


def test_the_axes_can_be_chosen_and_the_table_sorted(open_report, front):
    page = open_report(front)
    assert page.locator("#across option").all_inner_texts() == ["Travel time", "Stability", "Conflicts"]
    page.select_option("#across", "st")
    page.select_option("#up", "ttt")
    assert "Stability (s), more is better" in page.text_content("#front-plot")
    x = [float(page.get_attribute(f'circle[aria-label="Timetable {name}"]', "cx")) for name in "123"]
    assert (x[1] - x[0]) / (x[2] - x[0]) == pytest.approx((120 - 60) / (300 - 60), abs=0.01)
    for order in ("321", "123"):
        page.click("th button:has-text('Stability')")
        assert page.locator("#front-table td:first-child").all_inner_texts() == list(order)


def test_locations_lie_at_their_km_and_double_track_is_marked(open_report, front):
    page = open_report(front)
    a, b, c = (y for _, y in corners(page, "east")[::2])
    assert (b - a) / (c - a) == pytest.approx(10 / 40, abs=0.01)
    for kind, top, bottom in (("double", a, b), ("single", b, c)):
        box = page.locator(f".{kind}-track rect").bounding_box()
        assert (box["y"], box["y"] + box["height"]) == pytest.approx((top, bottom), abs=1)


def test_zooming_and_dragging_change_the_times_in_view(open_report, front):
    page = open_report(front)

    def run_width():
        return max(b[0] - a[0] for a, b in pairwise(corners(page, "east")))

    whole, width = hours(page), run_width()
    page.click("#zoom-in")
    assert run_width() == pytest.approx(2 * width, abs=1)
    zoomed, box = hours(page), page.locator("#graph").bounding_box()
    page.mouse.move(900, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(500, box["y"] + 200)
    page.mouse.up()
    assert hours(page)[0] > zoomed[0]
    page.click("#zoom-all")
    assert hours(page) == whole


def test_a_train_that_reverses_after_midnight_is_drawn_on_both_corridors(open_report):
    instance = network({"night": "ABCBD"})
    page = open_report(result_of(instance, [timetable_of(instance, {"night": 23 * HOUR + 50 * 60})]))
    assert "24:20" in hours(page)
    assert page.locator("#corridor option").all_inner_texts() == ["A – C", "C – D"]
    x, y = zip(*corners(page, "night"), strict=True)
    assert list(x) == sorted(x)
    assert [sorted(set(y)).index(at) for at in y[::2]] == [0, 1, 2, 1]
    page.select_option("#corridor", label="C – D")
    assert "Runs B 24:24:00 → D 24:34:00" in tooltip_between(page, *corners(page, "night")[-3:-1])


def test_a_conflict_is_listed_marked_and_diagnosed(open_report):
    instance = network({"up": "ABD", "down": "DBA", "one": "ABCE", "two": "ABCE", "three": "ABCE"})
    starts = {"up": 7 * HOUR, "down": 7 * HOUR + 660, "one": 9 * HOUR, "two": 12 * HOUR, "three": 15 * HOUR}
    diagnosis = Diagnosis(
        True, (("up", 1), ("down", 1)), "section BD", 25920, (Widening("up", ("A",), 0, 600),)
    )
    page = open_report(result_of(instance, [timetable_of(instance, starts)], diagnosis=diagnosis))
    assert "No conflict-free timetable" in page.inner_text("#outcome")
    for words in ("Proved impossible", "up, down", "section BD at 07:12:00", "up at A: close 0:10:00 later"):
        assert words in page.inner_text("#diagnosis")
    assert page.locator("#conflict-table td").all_inner_texts() == [
        "07:12:00",
        "section BD",
        "down and up",
        "-600",
    ]
    assert page.locator("#graph .conflict").count() == 0  # it is on the other branch
    page.click("#conflict-table tbody tr")
    assert "Conflict on section BD" in tooltip_between(page, *corners(page, "up")[3:5])


def test_a_conflict_on_a_station_track_is_marked(open_report):
    instance = network({"east": "ABC", "west": "CBA"})
    rows = timetable_of(instance, {"east": HOUR, "west": HOUR}).rows
    page = open_report(result_of(instance, [Timetable(tuple(row._replace(track="1") for row in rows))]))
    assert "Conflict on track 1 at B" in tooltip_between(page, *[corners(page, "east")[2]] * 2)


def test_markup_in_names_stays_text_in_the_page_and_the_saved_picture(open_report):
    name = "</script><b>"
    data = network_data({name: "AB", "other": "BA"}) | {"name": name}
    data["locations"][0]["name"] = data["groups"][0]["category"] = name
    instance = parse_instance(data)
    page = open_report(
        result_of(instance, [timetable_of(instance, {name: HOUR, "other": 2 * HOUR})], notes=(name,))
    )
    assert page.inner_text("h1") == page.inner_text("#notes") == name
    assert f"Runs {name} 01:01:00" in tooltip_between(page, *corners(page, name)[1:3])
    assert page.locator("b").count() == 0
    with page.expect_download() as download:
        page.click("#save")
    picture = ElementTree.parse(download.value.path()).getroot()
    assert list(picture.itertext()).count(name) == 2  # the station, and the category in the legend
    assert len({line.get("stroke") for line in picture.iterfind(".//*[@data-train]")}) == 2


def test_a_run_without_a_timetable_says_so(open_report):
    page = open_report(
        result_of(network({"x": "AB"}), [], interrupted=True, first_conflict_free_seconds=None)
    )
    assert (
        page.inner_text("#outcome")
        == "The run ended before it had built a timetable. The run was interrupted."
    )
    assert page.is_hidden("main")


def test_a_timetable_in_which_no_optional_train_runs_is_an_empty_graph(open_report):
    data = network_data({"x": "AB"})
    data["groups"][0]["type"] = "optional"
    page = open_report(result_of(parse_instance(data), [Timetable(())]))
    assert page.inner_text("#chosen-facts").startswith("0 of 1 trains")
    assert page.locator("#graph .locations text").all_text_contents() == ["A", "B"]
