import datetime

import pytest

from atmo.errors import InputError
from atmo.exchange.importing import import_instance
from tests.exchange.sources import counts, journey, netzgrafik, notes, passes, saved

HOUR = 3600


def load(folder, data, **options):
    return import_instance("netzgrafik", saved(folder, data), **options)


def test_a_line_is_rolled_out_both_ways(tmp_path):
    imported = load(tmp_path, netzgrafik(), span=(7 * HOUR, 9 * HOUR))
    assert counts(imported) == {
        "IC 5 to A 06:40": 1,
        "IC 5 to C 06:50": 1,
        "IC 5 to A 07:40": 2,
        "IC 5 to C 07:50": 2,
    }
    assert [group.type for group in imported.instance.groups] == ["fixed"] * 2 + ["movable"] * 2
    assert journey(imported, "IC 5 to C 07:50", 2) == "A 08:50, (B 09:05), C 09:20"
    assert journey(imported, "IC 5 to A 07:40") == "C 07:40, (B 07:55), A 08:10"
    assert {section.headway for section in imported.instance.sections} == {180}
    assert passes(imported)


def test_an_old_export_whose_sections_point_different_ways(tmp_path):
    old = netzgrafik()
    swapped = {"source": "target", "target": "source"}
    first = old["trainrunSections"][0]
    old["trainrunSections"][0] = {
        swapped.get(key[:6], key[:6]) + key[6:]: value for key, value in first.items()
    }
    assert load(tmp_path, old).data == load(tmp_path, netzgrafik()).data


def test_without_ports_the_sections_are_joined_at_their_nodes(tmp_path):
    data = netzgrafik()
    del data["nodes"][1]["transitions"]
    assert journey(load(tmp_path, data), "IC 5 to C 06:50") == "A 06:50, (B 07:05), C 07:20"


def test_one_way_in_odd_hours_with_a_run_of_over_an_hour(tmp_path):
    data = netzgrafik()
    data["trainruns"][0]["direction"] = "one_way"
    data["metadata"]["trainrunFrequencies"][0] |= {"frequency": 120, "offset": 60}
    data["trainrunSections"][0]["travelTime"]["time"] = 77
    imported = load(tmp_path, data)
    assert counts(imported) == {"IC 5 to C 05:50": 1, "IC 5 to C 07:50": 2}
    assert journey(imported, "IC 5 to C 07:50", 2) == "A 09:50, (B 10:05), C 11:20"
    assert "In 1 section (2), the travel time and the clock times disagree" in notes(imported)


def test_a_line_keeps_its_hours_and_weekdays(tmp_path):
    data = netzgrafik()
    data["metadata"]["trainrunTimeCategories"][0] |= {
        "dayTimeInterval": [{"from": 420, "to": 465}],
        "weekday": [6],
    }
    imported = load(tmp_path, data)
    assert counts(imported) == {"IC 5 to A 07:40": 1}
    assert "Saturday, the busiest" in notes(imported)
    with pytest.raises(InputError, match="no train is left"):
        load(tmp_path, data, date=datetime.date(2027, 3, 1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"targetNodeId": 9}, r"line \d+: targetNodeId: nothing has the id 9"),
        ({"travelTime": {"time": "soon"}}, r"line \d+: trainrunSections.0.travelTime.time"),
    ],
)
def test_errors_name_the_line(tmp_path, change, message):
    data = netzgrafik()
    data["trainrunSections"][0] |= change
    with pytest.raises(InputError, match=message):
        load(tmp_path, data)
