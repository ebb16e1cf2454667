"""Public timetables. Their train counts were taken from the files without atmo."""

import json

import pytest

from atmo.exchange.importing import import_instance, save_imported
from tests.exchange.sources import counts


@pytest.mark.parametrize(
    ("source", "trains"),
    [
        ("gtfs/caltrain-2017-07-24", 92),
        ("gtfs/wkd-2023-12", 138),
        ("gtfs/gtfs-north-macedonia.zip", 20),
        ("netzgrafik/Demo_OL_LZ.json", 128),
        ("netzgrafik/netzgrafik_demo_standalone_github.json", 164),
        ("netzgrafik/testNetzgrafikOdMatrix.json", 120),
        ("railml/OpenTrack_to_railML.V_2.2.timetable.railml", 50),
    ],
)
def test_every_train_is_imported_and_the_referee_passes_the_published_timetable(
    public_data, referee, tmp_path, source, trains
):
    imported = import_instance(source.partition("/")[0], public_data(source))
    assert sum(counts(imported).values()) == trains
    instance, timetable, _ = save_imported(imported, tmp_path / "instance.json")
    verdict = referee.judge_files(instance, timetable)
    assert (verdict["faults"], verdict["conflicts"]) == ([], []), json.dumps(verdict)[:500]
