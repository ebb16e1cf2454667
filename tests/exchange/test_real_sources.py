"""Public timetables. Their train counts were taken from the files without atmo."""

import json

import pytest

from atmo.exchange.importing import import_instance, save_imported
from tests.exchange.sources import checks, conflicts, tracks


@pytest.mark.parametrize(
    ("source", "trains"),
    [
        ("gtfs/caltrain-2017-07-24", 92),
        ("gtfs/wkd-2023-12", 138),
        ("gtfs/gtfs-north-macedonia.zip", 20),
        ("netzgrafik/Demo_OL_LZ.json", 128),
        ("netzgrafik/testNetzgrafikOdMatrix.json", 120),
        ("railml/OpenTrack_to_railML.V_2.2.timetable.railml", 50),
    ],
)
def test_every_train_is_imported_and_the_referee_passes_the_published_timetable(
    public_data, referee, tmp_path, source, trains
):
    imported = import_instance(source.partition("/")[0], public_data(source))
    assert sum(group.count for group in imported.instance.groups if group.type == "movable") == trains
    instance, timetable, _ = save_imported(imported, tmp_path / "instance.json")
    verdict = referee.judge_files(instance, timetable)
    assert (verdict["faults"], verdict["conflicts"]) == ([], []), json.dumps(verdict)[:500]


def test_a_concept_that_needs_more_than_it_states_shows_its_conflicts(public_data):
    imported = import_instance("netzgrafik", public_data("netzgrafik/netzgrafik_demo_standalone_github.json"))
    assert (tracks(imported)["Zürich"], "Zürich" in conflicts(imported)) == (5, True)
    assert "more platforms than are stated at 2 stations (Olten, Zürich)" in checks(imported)


def test_a_feed_with_coupled_trains(public_data):
    imported = import_instance("gtfs", public_data("feeds/via-rail.zip"))
    assert "3 coupled portions (601 with 603, 60 with 50, 62 with 52)" in checks(imported)
    assert not conflicts(imported)
