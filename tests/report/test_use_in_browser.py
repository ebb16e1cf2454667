"""Finding, pointing, zooming and saving, and the warnings about timetables that cannot be trusted."""

from dataclasses import replace
from xml.etree import ElementTree

from atmo.formats.instance_file import parse_instance
from atmo.report.variant import Variant
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.result import Diagnosis
from tests.report.reading import cells, corners, figures, hours, tooltip_between
from tests.report.results import HOUR, network, network_data, result_of, timetable_of


def followed(page):
    return [
        line.get_attribute("data-train")
        for line in page.locator('.graph [data-train][stroke-width="3"]').all()
    ]


def test_a_train_is_found_by_its_published_number_and_a_search_in_vain_is_answered(open_report):
    data = network_data({"east": "AB", "west": "BA", "spare": "AB"})
    data["groups"][0]["names"], data["groups"][1]["names"] = ["R10 4711"], ["4712"]
    data["groups"][2]["type"] = "optional"
    instance = parse_instance(data)
    rows = timetable_of(instance, {"east": HOUR, "west": 2 * HOUR, "spare": 0}).rows[:4]
    page = open_report(result_of(instance, [Timetable(rows)]))
    for typed, trains, answer in [
        ("4711", ["R10 4711"], ""),
        ("47", [], "“47” is not the name of a train."),
        ("West", ["4712"], ""),
        ("spare", [], "“spare” does not run in this timetable."),
        ("", [], ""),
    ]:
        page.fill("#train", typed)
        assert (followed(page), page.text_content("#train-answer")) == (trains, answer)


def test_an_edited_timetable_loses_its_label_and_one_off_its_route_has_no_sums(open_report, front):
    _, balanced, stable = (one.timetable.rows for one in front.front)
    edits = {
        "2": [
            row._replace(location="Bee") if (row.group, row.location) == ("east", "B") else row
            for row in balanced
        ],
        "3": [row._replace(track="1") for row in stable],
    }
    edited = [
        replace(one, timetable=Timetable(tuple(edits.get(one.id, one.timetable.rows)))) for one in front.front
    ]
    page = open_report(replace(front, front=tuple(edited)))
    assert [row[-1] for row in cells(page, "#front-table")] == ["fastest", "edited", "edited"]
    assert cells(page, "#front-table")[1][1:3] == ["–", "–"]
    assert "most stable" not in page.inner_text("main")
    assert "3 has been edited since the run." in page.inner_text("#runs")
    page.select_option("#shown", label="3")
    assert "It cannot run as it is: it has 1 conflict." in page.inner_text(".warning")
    page.select_option("#beside", label="2")
    assert "travel time and the other sums are not given" in page.locator(".warning").last.inner_text()
    assert "Travel time" not in page.locator(".figures").last.inner_text()


def test_after_back_the_toolbar_names_the_timetable_that_is_drawn(open_report, front):
    page = open_report(front)
    page.select_option("#shown", label="3")
    page.goto("about:blank")
    page.go_back()
    page.wait_for_selector(".graph [data-train]")
    page.wait_for_timeout(200)  # the browser restores a form only after the page has loaded
    assert page.inner_text("#graphs h2").split()[1] == page.text_content("#shown option:checked")


def test_a_double_click_zooms_and_keeps_the_followed_train(open_report, front):
    page = open_report(front)
    page.fill("#train", "east")
    whole, (start, *_, end) = hours(page), corners(page, "east")
    page.mouse.dblclick((start[0] + end[0]) / 2, start[1] + 20)
    assert hours(page)[0] > whole[0]
    assert followed(page) == ["east"]


def test_pointing_prefers_the_followed_train(open_report):
    instance = network({"one": "AB", "two": "AB", "late": "AB"})
    page = open_report(
        result_of(instance, [timetable_of(instance, {"one": HOUR, "two": HOUR + 70, "late": 9 * HOUR})])
    )
    page.fill("#train", "two")
    page.click("#zoom-all")
    assert tooltip_between(page, *corners(page, "one")[1:3]).startswith("two")


def test_a_main_station_keeps_its_name_beside_a_minor_one(open_report):
    data = network_data({"slow": "ABCD", "fast": "CD"}, km={"A": 0, "B": 50, "C": 50.5, "D": 100})
    instance = parse_instance(data)
    page = open_report(result_of(instance, [timetable_of(instance, {"slow": HOUR, "fast": 3 * HOUR})]))
    assert set(page.locator(".graph .locations text").all_text_contents()) == set("ACD")


def test_the_saved_picture_has_a_title(open_report, front):
    page = open_report(front)
    with page.expect_download() as download:
        page.click(".save")
    picture, title = (
        ElementTree.parse(download.value.path()).getroot(),
        "Timetables: Timetable 2 (balanced), A – C",
    )
    assert [picture.findtext(f"{{*}}{tag}") for tag in ("title", "text")] == [title, title]


def test_side_by_side_the_buffers_fit(open_report):
    east, west = "Regional_Warszawa_Grodzisk_0712_weekdays", "Regional_Grodzisk_Warszawa_0712_weekdays"
    instance = network({east: "ABC", west: "CBA"})
    timetable = timetable_of(instance, {east: HOUR, west: HOUR})
    page = open_report(Variant("line", instance, {"one": timetable, "other": timetable}))
    for pane in page.locator("#buffers .scrolling").all():
        assert pane.evaluate("pane => pane.scrollWidth - pane.clientWidth") == 0
    assert cells(page, "#buffers")[0][-1] == "60"


def test_closures_are_drawn_and_their_conflicts_and_those_of_links_are_listed(open_report):
    data = network_data({"east": "ABC", "west": "CBA"})
    data["closures"] = [
        {"section": "AB", "start": "01:05", "end": "01:40"},
        {"location": "B", "tracks": ["2"], "start": "03:00", "end": "03:20"},
    ]
    data["links"] = [
        {"kind": "turnaround", "from": "east", "to": "west", "time": [60, 600], "holds_track": False}
    ]
    instance = parse_instance(data)
    page = open_report(result_of(instance, [timetable_of(instance, {"east": HOUR, "west": 3 * HOUR})]))
    assert [row[1:5] for row in cells(page, "#conflicts")] == [
        ["A – B", "east", "", "closure"],
        ["C", "east", "west", "turnaround"],
        ["B, track 2", "west", "", "closure"],
    ]
    assert figures(page)["Conflicts"] == "3"
    assert page.locator(".graph .conflict").count() == 3
    assert "outside the turnaround's time" in tooltip_between(page, *[corners(page, "west")[0]] * 2)
    box = page.locator(".graph .closure").first.bounding_box()
    inside = box["x"] + box["width"] - 5, box["y"] + 20
    assert tooltip_between(page, inside, inside) == "Closed: section AB\n01:05:00 – 01:40:00"


def test_changes_alternatives_and_advice_are_shown(open_report):
    data = network_data({"east": "AB", "west": "BA"})
    data["groups"][0]["calls"][0]["planned"], data["groups"][1]["calls"][0]["planned"] = "01:01", "02:01"
    instance = parse_instance(data)
    timetables = [
        timetable_of(instance, {"east": start, "west": 2 * HOUR}) for start in (3 * HOUR, HOUR + 240)
    ]
    page = open_report(result_of(instance, timetables, [("balanced",), ("least change",)]))
    assert "It keeps 1 of 2 planned departures" in page.inner_text("#changes")
    assert cells(page, "#changes") == [["east is 4 min later at A", "240"]]
    assert [row[0] for row in cells(page, "#alternatives")] == ["2", "1"]
    page.locator("#alternatives tbody tr").last.click()
    assert cells(page, "#changes") == [["east is 120 min later at A", "7,200"]]

    diagnosis = Diagnosis(False, (("east", 1),), "section AB", HOUR, (), ({"widen": "east", "later": 300},))
    page = open_report(
        result_of(instance, [timetable_of(instance, {"east": HOUR, "west": HOUR})], diagnosis=diagnosis)
    )
    assert page.locator(".diagnosis li").all_inner_texts() == ["let east run 5 min later"]
