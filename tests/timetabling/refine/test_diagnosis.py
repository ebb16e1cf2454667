import copy
from random import Random

import pytest
from hypothesis import assume, example, given, settings

from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.refine.diagnosis import explain
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.result import Diagnosis, Widening
from tests.instances import random_case, small_cases
from tests.timetabling.refine.cases import case_of, crossing, line

MUST_RUN = ("movable", "movable", "fixed")


def diagnose(case, seconds=None):
    return explain(case.pool(), case.instance, case.problem, case.schedule, Clock(seconds))


def widened(case, widenings):
    data = case.instance.model_dump(mode="json", by_alias=True, exclude_unset=True)
    groups = {group["id"]: group for group in copy.deepcopy(data["groups"])}
    for widening in widenings:
        for call in groups[widening.group]["calls"]:
            for event in ("arrival", "departure"):
                if call["location"] in widening.locations and call.get(event):
                    call[event] = [max(0, call[event][0] - widening.earlier), call[event][1] + widening.later]
    return case_of(data | {"groups": list(groups.values())})


def clears(case):
    archive = case.archive()
    refine_front(case.pool(), archive, Clock(None), 0, lambda: None)
    return case.verdict(archive.least_conflicting()[0].schedule).passes


def head_on():
    """`up` may leave at 100 at the latest, but `down` holds the section until 330."""
    return line("AB", [("down", "AB", [0, 0]), ("up", "BA", [0, 100]), ("later", "AB", [500, 2000])])


@pytest.mark.parametrize("seconds", [None, 600])
def test_a_head_on_clash_is_proved_and_the_least_widening_clears_it(seconds):
    case = case_of(head_on())
    diagnosis = diagnose(case, seconds)
    assert diagnosis == Diagnosis(
        True, (("down", 1), ("up", 1)), "section AB", 0, (Widening("up", ("B",), 0, 230),)
    )
    assert clears(widened(case, diagnosis.widenings))
    assert not clears(widened(case, [Widening("up", ("B",), 0, 229)]))


def test_three_trains_that_fit_only_in_pairs_are_named_and_no_other():
    trains = [(name, "AB", [1000, 1200]) for name in ("one", "two", "three")]
    case = case_of(line("AB", [("near", "AB", [700, 900]), *trains]))
    diagnosis = diagnose(case)
    assert (diagnosis.proved, diagnosis.trains) == (True, (("one", 1), ("two", 1), ("three", 1)))
    assert sum(one.earlier + one.later for one in diagnosis.widenings) == 40
    assert clears(widened(case, diagnosis.widenings))


def test_a_clash_that_can_be_cleared_is_not_called_impossible():
    diagnosis = diagnose(case_of(crossing()))
    assert (diagnosis.proved, diagnosis.trains, diagnosis.widenings) == (False, (("down", 1), ("up", 1)), ())


def test_an_optional_train_proves_nothing():
    data = head_on()
    data["groups"][1]["type"] = "optional"
    assert not diagnose(case_of(data)).proved


def test_without_a_pool_or_time_the_clash_is_still_named():
    case = case_of(line("ABC", [("one", "AB", 700), ("two", "CB", 700)], tracks=1))
    named = Diagnosis(False, (("one", 1), ("two", 1)), "track 1 at B", 1000, ())
    assert explain(None, case.instance, case.problem, case.schedule, Clock(None)) == named
    assert diagnose(case, seconds=0) == named


@settings(max_examples=30)
@given(small_cases(max_calls=3, min_groups=2, types=MUST_RUN))
@example(random_case(Random(147455), 3, 2, 3, min_groups=2, types=MUST_RUN))  # a window that opens at 0
def test_proofs_and_widenings_agree_with_brute_force(drawn):
    case = case_of(*drawn)
    assume(evaluate(case.problem, case.schedule).cfl)
    impossible = not len(case.brute_force()[0])
    diagnosis = diagnose(case)
    assert diagnosis.proved == impossible
    if impossible:
        named = set(diagnosis.trains)
        assert not len(case.brute_force(named)[0])
        assert all(len(case.brute_force(named - {train})[0]) for train in named)
        assert not diagnosis.widenings or len(widened(case, diagnosis.widenings).brute_force(named)[0])
