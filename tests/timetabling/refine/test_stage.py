import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from atmo.errors import InputError
from atmo.milp import solvers
from atmo.milp.limits import Status
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.refine.jobs import Outcome
from atmo.timetabling.refine.pricing import prices_for
from atmo.timetabling.refine.stage import refine_front
from atmo.timetabling.refine.worker import RefinementWorker
from tests.instances import small_cases
from tests.timetabling.refine.cases import busy_line, case_of, crossing, line

ALL = ("ttt", "ec", "st", "cfl")


class Shuffled(InProcessExecutor):
    """Three workers whose answers come back in any order, some after a wait."""

    workers = 3

    def __init__(self, seed):
        self._rng = np.random.default_rng(seed)

    def first_done(self, calls, timeout):
        return None if self._rng.random() < 0.2 else int(self._rng.integers(len(calls)))


def refine(case, archive=None, seconds=None, executor=None, on_step=lambda: None, **parameters):
    archive = archive or case.archive()
    notes = refine_front(case.pool(executor, **parameters), archive, Clock(seconds), 1, on_step)
    return archive, " ".join(notes)


def best_of(archive):
    return min(archive.least_conflicting(), key=lambda member: member.values.ttt)


def with_weights(case, *all_weights):
    """An archive that holds one schedule several times, as no real one would."""
    archive = case.archive(ALL)
    archive.members = [replace(archive.members[0], weights=weights) for weights in all_weights]
    return archive


@given(small_cases(max_calls=3, min_groups=2))
def test_a_small_instance_gets_its_best_travel_time(drawn):
    case = case_of(*drawn)
    ttt, _, _ = case.brute_force()
    best = best_of(refine(case, milp_gap=0)[0])
    assert best.values.cfl == 0 if len(ttt) else best.values.cfl > 0
    assert best.values.ttt == min(ttt, default=best.values.ttt)
    assert not case.verdict(best.schedule).faults


@pytest.mark.parametrize("polish", [False, True])
def test_neighbourhoods_clear_a_busy_line(polish):
    case, steps = case_of(busy_line()), []
    assert evaluate(case.problem, case.schedule).cfl > 10
    archive, notes = refine(case, on_step=lambda: steps.append(1), milp_neighbourhoods=polish)
    best = best_of(archive)
    assert (best.stage, case.verdict(best.schedule).passes) == ("milp", True)
    assert case.verdict(best.schedule).values == best.values
    assert "cleared 1 of all conflicts" in notes
    assert len(steps) > 5


def test_jobs_under_way_together_are_merged_safely():
    case, archive = case_of(busy_line()), case_of(busy_line()).archive()

    def stop_once_clear():
        assert all(not case.verdict(member.schedule).faults for member in archive.members)
        if not best_of(archive).values.cfl:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        refine(case, archive, 600, Shuffled(0), stop_once_clear)
    assert case.verdict(best_of(archive).schedule).passes


def test_without_a_time_the_workers_do_not_matter():
    case, fronts = case_of(busy_line(pairs=5)), []
    for executor in (InProcessExecutor(), Shuffled(1)):
        archive, notes = refine(
            case, with_weights(case, {"ttt": 1}, {"ec": 1}), executor=executor, milp_nodes=5
        )
        fronts.append((notes, [member.schedule.tolist() for member in archive.least_conflicting()]))
    assert fronts[0] == fronts[1]
    assert "improved 2 of the 2" in fronts[0][0]


def test_the_ants_weights_steer_the_result():
    case = case_of(line("ABC", [("down", "ABC", 1000), ("up", "CBA", [1000, 1200])]))
    by_weight = {
        name: refine(case, with_weights(case, {name: 1.0}), milp_gap=0)[0].least_conflicting()[0].values
        for name in ALL
    }
    assert by_weight["ttt"].ttt == 1260
    assert by_weight["ec"].ec == 200 - 4 * 120 * 0.1  # every run takes all its slack
    assert by_weight["st"].st > by_weight["ttt"].st
    assert by_weight["cfl"].cfl == 0  # no weight on any of the three


@pytest.mark.parametrize(("dof", "conflict_free"), [(29, False), (30, True)])
def test_times_stay_within_the_degree_of_freedom(dof, conflict_free):
    assert (best_of(refine(case_of(crossing()), milp_dof=dof)[0]).values.cfl == 0) == conflict_free


def test_the_tolerance_lets_one_train_of_a_group_give_way():
    def conflicts(tolerance):
        group = {"count": 2, "period": 3600, "tolerance": tolerance}
        # The first train must leave at 1000, and the second no sooner than 4700.
        others = [("early", "BA", 1330), ("late", "BA", 4370)]
        return best_of(
            refine(case_of(line("AB", [("hourly", "AB", [1000, 1200], group), *others])))[0]
        ).values.cfl

    assert conflicts(99) > 0
    assert conflicts(100) == 0


def test_polishing_keeps_stability_and_shortens_travel():
    case = case_of(crossing())
    schedule = case.schedule.copy()
    schedule.track[3:] = 1
    schedule.departure[[1, 4]] += 200
    schedule.arrival[[2, 5]] = schedule.departure[[2, 5]] = 1800
    case = case._replace(schedule=schedule)
    assert evaluate(case.problem, schedule)[::2] == (1600, 170, 0)
    archive, _ = refine(case, case.archive(("ttt", "st", "cfl")), milp_neighbourhoods=True)
    assert [member.values[::2] for member in archive.members] == [(1600, 170, 0)]
    assert best_of(refine(case, milp_neighbourhoods=True)[0]).values.ttt == 1260


def test_dropped_optional_trains_stay_dropped():
    data = crossing()
    data["groups"].append(data["groups"][0] | {"id": "extra", "type": "optional"})
    case = case_of(data)
    case.schedule.track[6:] = NONE
    assert best_of(refine(case)[0]).values[::4] == (1260, 0)


@pytest.mark.parametrize("executor", [InProcessExecutor(), Shuffled(2)])
def test_the_stage_stops_after_too_many_infeasible_models(executor):
    case = case_of(line("AB", [("down", "AB", 1000), ("up", "BA", 1000)]))
    archive, notes = refine(case, with_weights(case, *[{"ttt": 1}] * 6), executor=executor, n_unf=2)
    assert "0 of the 3 timetables" in notes
    assert "n_unf" in notes
    assert {member.stage for member in archive.members} == {"colony"}


def _broken(*_):
    raise RuntimeError("out of order")


def _dishonest(self, job):
    schedule = job.part.schedule.copy()
    schedule.arrival[3:] += 5000
    schedule.departure[3:] += 5000
    return Outcome(Status.SOLVED, schedule)


@pytest.mark.parametrize("seconds", [None, 600])
@pytest.mark.parametrize(
    ("owner", "name", "stand_in"),
    [
        (solvers, "solve_program", _broken),
        (RefinementWorker, "solve", _broken),
        (RefinementWorker, "solve", _dishonest),
    ],
)
def test_a_failing_solver_or_actor_loses_nothing(monkeypatch, owner, name, stand_in, seconds):
    monkeypatch.setattr(owner, name, stand_in)
    case = case_of(crossing())
    archive, notes = refine(case, seconds=seconds)
    assert [member.schedule is case.schedule for member in archive.members] == [True]
    assert ("out of order" in notes) == (stand_in is _broken)


def test_no_time_and_no_members_are_no_error():
    case = case_of(crossing())
    archive, notes = refine(case, seconds=0)
    assert (len(archive.members), notes) == (1, "The MILP had no time.")
    assert refine(case, Archive(ALL, 5))[1] == ""


@pytest.mark.parametrize(
    ("name", "cause"), [("hihgs", "use one of highs"), ("ipopt", "use one of"), ("cplex", "not installed")]
)
def test_an_unusable_solver_is_refused_at_the_start(monkeypatch, name, cause):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match=f"milp_solver: '{name}'.*{cause}"):
        case_of(crossing()).pool(milp_solver=name).wait_ready()


def test_only_the_actors_load_pyomo():
    modules = ", ".join(f"atmo.timetabling.refine.{name}" for name in ("stage", "diagnosis"))
    code = f"import sys, {modules}, atmo.timetabling.bounds.stage; print('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"


def test_a_real_line_is_cleared_from_its_lone_paths(real_line):
    case = case_of(real_line("kongsvinger"))
    assert evaluate(case.problem, case.schedule).cfl > 0
    verdict = case.verdict(best_of(refine(case)[0]).schedule)
    assert verdict.passes
    assert verdict.values.ttt < 96970  # the known timetable's


def test_a_chain_s_timetable_is_refined_at_the_chain_s_own_prices():
    candidate = Candidate(None, None, {}, "walk", prices={"ttt": 1.0, "ec": 20.0})
    for ranges in ({"ttt": 1000, "ec": 10}, {"ttt": 1000, "ec": 400}):
        prices = prices_for(candidate, ranges)
        assert prices["ec"] / prices["ttt"] == pytest.approx(20)
