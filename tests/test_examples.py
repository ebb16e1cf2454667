from pathlib import Path

from atmo.formats.instance_file import load_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.timetabling.checker.verdict import check_timetable

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"


def test_the_bergen_example_has_a_conflict_free_timetable_with_every_train(recwarn):
    instance = load_instance(EXAMPLES / "bergen-myrdal.yaml")
    timetable = load_timetable(EXAMPLES / "bergen-myrdal.csv", instance)
    assert check_timetable(instance, timetable).passes
    assert len({row[:2] for row in timetable.rows}) == sum(group.count for group in instance.groups) == 48
    assert not recwarn
