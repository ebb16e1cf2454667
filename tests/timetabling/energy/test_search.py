import itertools

import moocore
import numpy as np
import pytest

import atmo
from atmo.timetabling.analysis.savings import free_saver, savings_of
from atmo.timetabling.checker.locks import broken_locks
from atmo.timetabling.energy.spread import spread
from tests.timetabling.energy.lines import CROSSING, LONGEST, SHORTEST, energy, group, line, timetable

EAST, WEST = [("A", "B", 30), ("A", "C", 10), ("B", "C", 2)], [("C", "A", 5), ("B", "A", 20)]
MEETING = line(group("ABC", 100, EAST), group("CBA", [100, 102], WEST))
START = timetable(ABC=(100, 150, 154, 204), CBA=(100, 149, 153, 203))


def solved(instance, start, config="eett", iterations=20, **options):
    return atmo.solve(instance, config=config, start=start, iterations=iterations, workers=1, **options)


def exact_front():
    runs, stays = range(SHORTEST, LONGEST + 1), (2, 3, 4)
    ab, stay, bc = np.array(list(itertools.product(runs, stays, runs))).T[:, :, None]
    leaves, cb, wait, ba = np.array(list(itertools.product((100, 101, 102), runs, stays, runs))).T[:, None]
    meet = (100 + ab + CROSSING <= leaves + cb + wait) & (leaves + cb + CROSSING <= 100 + ab + stay)
    ec = energy("AB", ab) + energy("BC", bc) + energy("BC", cb) + energy("AB", ba)
    ptt = 30 * ab + 10 * (ab + stay + bc) + 2 * bc + 5 * (cb + wait + ba) + 20 * ba
    return moocore.filter_dominated(np.column_stack([ec[meet], ptt[meet]]))


@pytest.mark.parametrize(("config", "share"), [("eett", 0.99), ("eett-paper", 0.97)])
def test_the_front_reaches_the_exact_hypervolume(config, share):
    exact, result = exact_front(), solved(MEETING, START, config, 100)
    found = np.array([(one.values.ec, one.values.ptt) for one in result.front])
    volumes = [moocore.hypervolume(points, ref=exact.max(axis=0)) for points in (found, exact)]
    assert share <= volumes[0] / volumes[1] <= 1 + 1e-9


@pytest.mark.parametrize("config", ["eett", "default"])
def test_one_train_spends_its_slack_where_a_second_saves_most(config):
    # The slopes are equal where 2 − 0.08 x = 1.2 − 0.04 y, and x + y = 25 gives x = 15.
    instance = line(group("ABC", 100, last={"arrival": [0, 207]}))
    result = solved(instance, timetable(ABC=(100, 140, 144, 204)), config, 5, objectives="ec,ttt")
    frugal = min(result.front, key=lambda one: one.values.ec)
    assert [(row.arrival, row.departure) for row in frugal.timetable.rows] == [
        (100, 100),
        (155, 157),
        (207, 207),
    ]
    assert frugal.values.ec == pytest.approx(energy("AB", 55) + energy("BC", 50)) == 49
    saving = savings_of(result)[frugal.id]
    assert (saving.kwh, saving.percent) == pytest.approx((15, 100 * 15 / 64))
    assert [(str(move.place), move.seconds) for move in saving.moves] == [
        ("A to B", 15),
        ("at B", -2),
        ("B to C", -10),
    ]
    assert free_saver(result).values.ttt <= 104


def test_locks_hold_on_the_whole_front():
    instance = line(group("ABC", [90, 110], middle={"lock": "departure"}))
    result = solved(instance, start := timetable(ABC=(100, 150, 154, 204)))
    assert len(result.front) > 5
    assert {one.timetable.rows[1].departure for one in result.front} == {154}
    assert list(broken_locks(instance, start, timetable(ABC=(100, 150, 153, 204)))) == [
        "ABC 1, departure at B"
    ]


def test_first_come_first_served_repairs_a_start_with_conflicts():
    conflicting = timetable(ABC=(100, 150, 152, 204), CBA=(100, 152, 154, 203))
    assert not atmo.check_timetable(MEETING, conflicting).passes
    assert solved(MEETING, conflicting, changes={"milp": False}).conflict_free


@pytest.mark.parametrize(
    ("options", "message"),
    [({"start": None}, "give one as the start"), ({"objectives": "ec,st"}, "takes ec,ptt")],
)
def test_what_it_needs_is_said(options, message):
    with pytest.raises(atmo.InputError, match=message):
        solved(MEETING, **{"start": START} | options)


def test_spread_is_zero_for_even_gaps():
    assert spread([(0, 20), (1, 10), (2, 0)]) == pytest.approx(0)
    assert spread([(0, 4), (1, 3), (4, 0)]) == pytest.approx(0.5)
