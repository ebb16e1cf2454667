import pickle

import pytest

from atmo.runtime.budget import Clock


@pytest.mark.parametrize("there", [5.0, 1e6])
def test_a_clock_keeps_its_seconds_on_a_machine_with_another_time(machine, there):
    clock = Clock(10)
    machine.now += 4
    sent = pickle.dumps(clock)
    machine.now = there
    arrived = pickle.loads(sent)
    assert (arrived.left, arrived.elapsed) == (6, 4)


def test_waiting_in_a_queue_gains_a_task_no_time(machine):
    first, second = [pickle.dumps(clock) for clock in [Clock(10)] * 2]
    assert pickle.loads(first).left == 10
    machine.now += 7
    assert pickle.loads(second).left == 3
    assert pickle.loads(pickle.dumps(Clock(10))).left == 10


def test_a_clock_that_is_sent_again_after_a_pause_has_kept_its_time(machine):
    clock = Clock(10)
    pickle.loads(pickle.dumps(clock))
    with clock.paused():
        machine.now += 7
    assert pickle.loads(pickle.dumps(clock)).left == 10


def test_a_paused_clock_goes_on_where_it_stood(machine):
    clock = Clock(10)
    machine.now += 3
    with clock.paused():
        machine.now += 60
    assert clock.left == 7
