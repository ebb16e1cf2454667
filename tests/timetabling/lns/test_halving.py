import itertools

import pytest

from atmo.timetabling.lns.halving import STAGES, Halving
from atmo.timetabling.lns.scalarisation import QUICKEST
from atmo.timetabling.lns.task import Task


@pytest.mark.parametrize(
    ("first", "last", "work", "at_once"), [(16, 2, 50, 1), (16, 2, 50, 5), (1, 1, 25, 2)]
)
def test_the_best_chains_go_through_the_whole_ramp_within_the_work_given(first, last, work, at_once):
    halving = Halving(Task(0, QUICKEST, None, None, (0, 0), None), work, first, last, itertools.count(1))
    origin, reached, spent, kept = {}, {}, 0.0, set()
    while not halving.finished:
        tasks = list(itertools.islice(iter(halving.next_task, None), at_once))
        assert len({task.chain for task in tasks}) == len(tasks) > 0
        for task in tasks:
            source = task.parent or task.chain
            assert source in kept or task.cooling[0] == 0
            assert task.cooling[0] == pytest.approx(reached.get(source, 0))
            origin[task.chain], reached[task.chain] = origin.get(source, source), task.cooling[1]
            spent += task.length
        kept = (kept | {task.chain for task in tasks}) & halving.chains
        halving.take({task.chain: -origin[task.chain] for task in tasks})
    assert sorted(origin[chain] for chain in halving.chains) == list(range(first - last + 1, first + 1))
    assert {reached[chain] for chain in halving.chains} == {1}
    assert spent == pytest.approx(work)
    assert len(origin) >= STAGES * last
