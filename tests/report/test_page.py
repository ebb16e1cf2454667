import json
import re
from dataclasses import replace
from html.parser import HTMLParser

from atmo.formats.instance_file import parse_instance
from atmo.report.page import render_report
from atmo.timetabling.generator import generate
from atmo.timetabling.model.timetable import Timetable
from tests.report.results import network, network_data, result_of, timetable_of


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links = [], []
        self.feed(text)
        self.content = json.loads(re.search(r'type="application/json">(.*?)</script>', text)[1])

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]


def test_names_add_no_markup_and_the_page_links_to_nothing():
    name = "</title></script><b><!-- $script"
    data = network_data({"x": "AB"}) | {"name": name}
    data["locations"][0]["name"] = name
    instance = parse_instance(data)
    page = Page(render_report(result_of(instance, [timetable_of(instance, {"x": 3600})], notes=(name,))))
    assert "b" not in page.tags
    assert page.tags.count("script") == 2
    assert page.links == ["data:,"]
    assert page.content["variants"][0]["locations"][0]["name"] == name


def test_a_journey_that_two_timetables_share_is_stored_once():
    instance = network({"x": "AB", "y": "BA"})
    timetables = [timetable_of(instance, {"x": 3600, "y": start}) for start in (7200, 9000)]
    content = Page(render_report(result_of(instance, timetables))).content["variants"][0]
    assert [solution["journeys"] for solution in content["front"]] == [[0, 1], [0, 2]]
    assert content["journeys"][2] == [1, 1, 9000, 60, 3, 600, 60, 3]


def test_twenty_timetables_of_oslo_that_share_nothing_take_under_13_bytes_a_call():
    oslo = generate("oslo-day", window=20)
    result = result_of(oslo.instance, [oslo.timetable])

    def later(seconds):
        rows = [
            row._replace(arrival=row.arrival + seconds, departure=row.departure + seconds)
            for row in oslo.timetable.rows
        ]
        return replace(result.front[0], id=str(seconds), timetable=Timetable(tuple(rows)))

    text = render_report(replace(result, front=tuple(map(later, range(20)))))
    assert len(Page(text).content["variants"][0]["journeys"]) == 20 * 496
    assert len(text.encode()) < 13 * 20 * len(oslo.timetable.rows)
