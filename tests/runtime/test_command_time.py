import pickle

import pytest

from atmo.runtime.command_time import CommandTime, MovableClock


def test_the_search_gets_what_reading_and_writing_leave(machine):
    command = CommandTime(60, for_the_run=2, for_each_result=0.5)
    with command.counting():
        machine.now += 3
    machine.now += 40  # start-up
    assert (command.for_search(1), command.for_search(20), command.for_search(200)) == (54.5, 45, 20)
    assert CommandTime(None).for_search(20) is None


@pytest.mark.parametrize(("seconds", "last_on_time"), [(15, 18), (100, 110)])
def test_a_command_may_be_a_tenth_or_three_seconds_late(seconds, last_on_time):
    command = CommandTime(seconds, spent=5)
    assert [command.is_overrun(last_on_time - 5 + more) for more in (0, 0.1)] == [False, True]
    assert not CommandTime(None).is_overrun(1e9)


def test_portions_follow_the_end_of_their_clock(machine):
    whole = MovableClock(22)
    machine.now += 2
    half = whole.portion(0.5)
    quarter = half.portion(0.5)
    whole.move_end(14)
    assert (whole.left, half.left, quarter.left) == (12, 6, 3)
    assert pickle.loads(pickle.dumps(half)).left == 6
    machine.now += 4
    whole.move_end(22)
    assert (whole.left, half.left, quarter.left) == (16, 6, 0)


def test_a_wait_for_start_up_in_a_portion_costs_the_whole_nothing(machine):
    whole = MovableClock(10)
    half = whole.portion(0.5)
    with whole.paused(), half.paused():
        machine.now += 7
    with half.paused():
        machine.now += 7
    assert (whole.left, half.left) == (10, 5)
