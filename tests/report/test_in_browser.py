import time
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from atmo.formats.instance_file import parse_instance
from atmo.report.variant import Variant
from atmo.timetabling.generator import generate
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.result import Diagnosis, Widening
from tests.report.reading import cells, corners, figures, hours, tooltip_between
from tests.report.results import HOUR, network, network_data, result_of, timetable_of


def test_the_page_opens_on_the_balanced_choice_with_time_lost_and_the_bound(open_report, front):
    page = open_report(front)
    assert page.inner_text("#graphs h2") == "Timetable 2 (balanced)"
    assert figures(page) | {"Travel time": "0:44:00", "Above the bound": "5.6%"} == figures(page)
    assert figures(page)["Gap in time lost"] == "58.3%"
    assert "bound to lose 0:01:40. No conflict-free timetable is below 0:41:40" in page.inner_text("#runs")
    assert page.locator("#front-table tr.chosen td").all_inner_texts() == [
        "2",
        "0:44:00",
        "0:02:00",
        "120",
        "colony",
        "balanced",
    ]
    assert {"fastest", "balanced", "most stable"} <= set(page.locator("#front-plot text").all_text_contents())
    assert page.locator(".diagnosis").count() == 0
    assert page.is_hidden("#conflicts")


def test_a_point_or_a_row_shows_its_timetable(open_report, front):
    page = open_report(front)
    page.click('circle[aria-label="Timetable 3"]')
    assert page.inner_text("#front-table tr.chosen td") == "3"
    assert "Stops at B 07:15:00 – 07:20:00" in tooltip_between(page, *corners(page, "east")[2:4])
    page.click("#front-table tbody tr")
    assert page.get_attribute("circle.chosen", "aria-label") == "Timetable 1"
    details = tooltip_between(page, *corners(page, "west")[1:3])
    assert "Runs C 07:01:00 → B 07:11:00\n0:10:00 on section BC" in details


def test_the_axes_can_be_chosen_and_the_table_sorted(open_report, front):
    page = open_report(front)
    assert page.locator("#across option").all_inner_texts() == [
        "Travel time",
        "Time lost",
        "Stability",
        "Conflicts",
    ]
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
    zoomed, box = hours(page), page.locator(".graph").bounding_box()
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
    assert "No conflict-free timetable came out" in page.inner_text("#runs")
    for words in ("Proved impossible", "up, down", "section BD at 07:12:00", "up at A: close 0:10:00 later"):
        assert words in page.inner_text(".diagnosis")
    assert page.locator("#conflicts td").all_inner_texts() == [
        "07:12:00",
        "D – B",
        "down",
        "up",
        "opposing",
        "-600",
    ]
    assert page.locator(".graph .conflict").count() == 0  # it is on the other branch
    page.click("#conflicts tbody tr")
    assert "Conflict: D – B" in tooltip_between(page, *corners(page, "up")[3:5])


def test_a_conflict_on_a_station_track_is_marked(open_report):
    instance = network({"east": "ABC", "west": "CBA"})
    rows = timetable_of(instance, {"east": HOUR, "west": HOUR}).rows
    page = open_report(result_of(instance, [Timetable(tuple(row._replace(track="1") for row in rows))]))
    assert "Conflict: B, track 1" in tooltip_between(page, *[corners(page, "east")[2]] * 2)


def test_markup_in_names_stays_text_in_the_page_and_the_saved_picture(open_report):
    name = "</script><b>"
    data = network_data({name: "AB", "other": "BA"}) | {"name": name}
    data["locations"][0]["name"] = data["groups"][0]["category"] = name
    instance = parse_instance(data)
    page = open_report(
        result_of(instance, [timetable_of(instance, {name: HOUR, "other": 2 * HOUR})], notes=(name,))
    )
    assert page.inner_text("h1") == page.inner_text("#runs li") == name
    assert f"Runs {name} 01:01:00" in tooltip_between(page, *corners(page, name)[1:3])
    assert page.locator("b").count() == 0
    with page.expect_download() as download:
        page.click(".save")
    picture = ElementTree.parse(download.value.path()).getroot()
    assert list(picture.itertext()).count(name) == 3  # the station, the train, and the category in the legend
    assert len({line.get("stroke") for line in picture.iterfind(".//*[@data-train]")}) == 2


def test_a_run_without_a_timetable_says_so(open_report):
    page = open_report(
        result_of(network({"x": "AB"}), [], interrupted=True, first_conflict_free_seconds=None)
    )
    assert "The run ended before it had built a timetable. The run was interrupted." in page.inner_text(
        "#runs"
    )
    assert page.is_hidden("main")


def test_a_timetable_in_which_no_optional_train_runs_is_an_empty_graph(open_report):
    data = network_data({"x": "AB"})
    data["groups"][0]["type"] = "optional"
    page = open_report(result_of(parse_instance(data), [Timetable(())]))
    assert figures(page)["Trains"] == "0 of 1"
    assert page.locator(".graph .locations text").all_text_contents() == ["A", "B"]


def test_track_occupation_time_lost_and_the_tightest_buffers(open_report, front):
    page = open_report(front)
    page.click('.graph [data-location="B"]')
    assert page.input_value("#station") == "B"
    on_tracks = [track.locator(".call").get_attribute("data-train") for track in page.locator(".track").all()]
    assert on_tracks == ["east", "west"]
    assert [(row[0], row[1], row[-1]) for row in cells(page, ".by-train")] == [
        ("east", "0:01:00", "B"),
        ("west", "0:01:00", "B"),
    ]
    assert [row[:2] for row in cells(page, ".by-place")] == [["B", "0:02:00"]]
    assert [row[1:] for row in cells(page, "#buffers")] == [["C – B", "west", "east", "opposing", "120"]]


def test_two_timetables_side_by_side(open_report, front):
    page = open_report(Variant("line", front.instance, {one.id: one.timetable for one in front.front[::2]}))
    left, right = (graph.bounding_box() for graph in page.locator(".graph").all())
    assert left["x"] + left["width"] <= right["x"]
    assert page.locator("#graphs h2").all_inner_texts() == ["Timetable 1", "Timetable 3"]
    assert "+0:08:00" in page.locator(".figures").last.inner_text()


def test_the_fronts_of_two_variants_side_by_side(open_report, front):
    data = network_data({"east": "ABC", "west": "CBA"}, km={"A": 0, "B": 10, "C": 40}, double=["AB"])
    data["locations"][1]["tracks"].append("3")
    other = result_of(parse_instance(data), [front.front[0].timetable])
    page = open_report(Variant.of(front, "today"), Variant.of(other, "loop"))
    assert page.locator(".differences li").all_inner_texts() == ["Location B: tracks 2 → 3"]
    assert page.locator("#front-plot .point").count() == 4
    assert page.locator(".graph").count() == 2


def test_a_formula_as_a_name_is_shown_as_written(open_report):
    data = network_data({"x": "AB"})
    data["locations"][0]["name"] = "=1+1"
    instance = parse_instance(data)
    page = open_report(result_of(instance, [timetable_of(instance, {"x": HOUR})]))
    assert page.locator(".graph .locations text").all_text_contents() == ["=1+1", "B"]


def test_the_report_on_oslo_opens_within_three_seconds(open_report):
    oslo = generate("oslo-day", window=20)
    page = open_report(result_of(oslo.instance, [oslo.timetable]))

    def opening():
        start = time.perf_counter()
        page.reload()
        assert page.locator(".graph [data-train]").count() > 100
        return time.perf_counter() - start

    assert any(opening() < 3 for _ in range(3))  # other tests share the machine
