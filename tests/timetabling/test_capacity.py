import pytest

import atmo
from tests.timetabling.delays.cases import HOUR, line


def occupation(*given, **options):
    return atmo.simulate(*line(*given, **options), days=2).occupation


EQUAL = [(f"t{n}", "AB", HOUR + 360 * n, 600) for n in range(10)]
FAST_AND_SLOW = [(f"t{n}", "AB", HOUR + 900 * (n // 2) + 240 * (n % 2), (600, 960)[n % 2]) for n in range(8)]
OPPOSED = [(f"t{n}", ("AB", "BA")[n % 2], HOUR + 900 * n, 600) for n in range(4)]


@pytest.mark.parametrize(
    ("trains", "section", "share"),
    [
        (EQUAL, {"headway": 250}, 0.6944),
        (FAST_AND_SLOW, {"headway": 180}, 0.8),
        (OPPOSED, {"crossing": 120}, 0.8),
    ],
)
def test_the_worked_cases(trains, section, share):
    [stretch] = occupation("AB", trains, section)
    assert (stretch.peak, stretch.day, stretch.hours, stretch.trains) == (share, share, 1, len(trains))


def test_the_peak_is_the_fullest_hour_and_the_day_has_all_hours():
    [stretch] = occupation(
        "AB", [("early", "AB", 60, 600), *EQUAL, ("late", "AB", 4 * HOUR, 600)], {"headway": 250}
    )
    assert (stretch.peak, stretch.hours, stretch.day) == (0.6944, 4, round(12 * 250 / (4 * HOUR), 4))


def test_a_loop_cuts_a_stretch_of_single_track_in_two():
    trains = [("up", "ABC", HOUR, 600), ("down", "CBA", HOUR + 1800, 600)]
    [whole] = occupation("ABC", trains, {"crossing": 120}, {"B": 1})
    assert (whole.name, whole.locations, whole.peak) == ("A – C", tuple("ABC"), round(2640 / HOUR, 4))
    halves = occupation("ABC", trains, {"crossing": 120})
    assert {(one.name, one.peak) for one in halves} == {("A – B", 0.4), ("B – C", 0.4)}


def test_a_one_way_stretch_ends_where_a_train_leaves_and_the_fullest_comes_first():
    trains = [("a", "ABCD", HOUR, 600), ("b", "ABC", HOUR + 900, 600)]
    found = occupation("ABCD", trains, {"one_way": True, "headway": 180})
    assert [(one.name, one.peak) for one in found] == [("A → C", 0.1), ("C → D", 0.05)]
