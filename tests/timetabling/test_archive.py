import numpy as np

from atmo.timetabling.model.timetable import Values
from atmo.timetabling.pareto.archive import Archive, Candidate, thin
from atmo.timetabling.pareto.front import choose_front


def candidate(ttt, st, cfl=0):
    return Candidate(None, Values(ttt, 0, st, 0, cfl), {}, "colony")


def kept(members):
    return [(one.values.ttt, one.values.st, one.values.cfl) for one in members]


def test_the_archive_keeps_what_nothing_beats_with_conflicts_too():
    archive, first = Archive(("ttt", "st", "cfl"), 10), candidate(100, 5)
    archive.add([first, candidate(110, 5), candidate(120, 9), candidate(90, -3, 2), candidate(100, 5)])
    assert kept(archive.members) == [(100, 5, 0), (120, 9, 0), (90, -3, 2)]
    assert archive.members[0] is first
    assert kept(archive.least_conflicting()) == [(100, 5, 0), (120, 9, 0)]


def test_a_full_archive_drops_conflicting_timetables_first():
    archive = Archive(("ttt", "st", "cfl"), 5)
    archive.add(
        [candidate(100 + step, step) for step in range(4)]
        + [candidate(99 - cfl, -1, cfl) for cfl in (1, 2, 3)]
    )
    assert [one.values.cfl > 0 for one in archive.members] == [False] * 4 + [True]


def test_thinning_keeps_the_extremes_and_spreads_the_rest():
    line = np.array([(step, 100 - step) for step in range(101)], float)
    assert thin(line, 5) == [0, 25, 50, 75, 100]


def test_the_front_keeps_a_timetable_as_good_as_the_start():
    archive = Archive(("ttt", "st", "cfl"), 200)
    archive.add(candidate(100 + step, step) for step in range(101))
    assert (113, 13, 0) not in kept(choose_front(archive, 5, None))
    assert (113, 13, 0) in kept(choose_front(archive, 5, candidate(113, 13)))
