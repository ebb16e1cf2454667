from atmo.formats.instance_file import parse_instance
from atmo.report.corridors import find_corridors
from atmo.report.journeys import journeys_of
from atmo.report.train_graph import train_graph
from atmo.timetabling.checker.verdict import check_timetable
from tests.report.results import HOUR, network_data, timetable_of


def test_the_exported_picture_has_closures_and_their_conflicts():
    data = network_data({"east": "AB"}) | {"closures": [{"section": "AB", "start": "01:05", "end": "01:40"}]}
    instance = parse_instance(data)
    timetable = timetable_of(instance, {"east": HOUR})
    given = (
        find_corridors(instance)[0],
        journeys_of(instance, timetable),
        check_timetable(instance, timetable).conflicts,
    )
    [legend] = train_graph(instance, *given).legends
    assert {" closed", " conflict"} <= {text.get_text() for text in legend.texts}
