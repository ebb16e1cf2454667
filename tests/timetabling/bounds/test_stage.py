import numpy as np
import pytest

from atmo.formats.config_file import load_config
from atmo.kinds.timetabling import CATALOGUE
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor, WorkerLostError
from atmo.timetabling.bounds import parts
from atmo.timetabling.bounds.proof import Proof
from atmo.timetabling.bounds.stage import BoundStage
from atmo.timetabling.bounds.subsets import follow_conflicts
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.run import SolverRun
from tests.timetabling.refine.cases import case_of, line


def crossings(count, wait=100, **fields):
    """Pairs of trains that must each lose 30 s to cross at B, and a timetable in which they wait longer."""
    times = range(1000, count * 5000, 5000)
    trains = [(f"{way}{time}", way, time, fields.get(way)) for time in times for way in ("ABC", "CBA")]
    case = case_of(line("ABC", trains))
    schedule = case.schedule.copy()
    schedule.stop, schedule.track[4::6] = 1, 1
    schedule.departure[1::3] += wait
    schedule.arrival[2::3] += wait
    schedule.departure[2::3] += wait
    return case._replace(schedule=schedule)


def stepped(case, steps=50, executor=None, objectives=("ttt", "cfl"), seconds=None, **changes):
    parameters = load_config("default", changes, catalogue=CATALOGUE).parameters
    budget = Budget(seconds, None if seconds else steps)
    run = SolverRun(case.instance, parameters, objectives, budget, 1, executor or InProcessExecutor())
    run.archive.add([Candidate(case.schedule, evaluate(case.problem, case.schedule), {}, "start")])
    stage = BoundStage(run)
    for _ in range(steps):
        stage.step(run.start_clock())
    return run, stage


@pytest.mark.parametrize(("priority", "optimum"), [(1, 1260), (0.1, 693), (3**0.5, 630 + 630 * 3**0.5)])
def test_the_losses_of_crossings_add_up_and_the_timetable_improves(priority, optimum):
    case = crossings(20, CBA={"priority": priority})
    run, stage = stepped(case)
    [best] = run.archive.members
    assert stage.exhausted
    assert run.ttt_bound == best.values.ttt == pytest.approx(20 * optimum)
    assert (best.stage, case.verdict(best.schedule).values) == ("bound", pytest.approx(best.values))


def test_a_timed_run_proves_it_too():
    assert stepped(crossings(1), seconds=600)[0].ttt_bound == 1260


def test_optional_trains_count_for_nothing():
    assert stepped(crossings(1, CBA={"type": "optional"}))[0].ttt_bound == 600


def test_the_work_is_repeatable_and_goes_on_where_it_ended():
    case = crossings(170)
    early, again, late = (stepped(case, steps)[0] for steps in (1, 1, 3))
    assert early.ttt_alone < early.ttt_bound == again.ttt_bound < late.ttt_bound < 170 * 1260


@pytest.mark.parametrize("changes", [{"milp": False}, {"bound_share": 0}, {"objectives": ("st", "cfl")}])
def test_it_can_be_switched_off(changes):
    run, stage = stepped(crossings(1), **changes)
    assert (stage.exhausted, run.ttt_bound) == (True, 1200)


def test_it_waits_for_a_conflict_free_timetable():
    run, stage = stepped(crossings(1, wait=0))
    assert (stage.exhausted, run.ttt_bound) == (False, 1200)


@pytest.mark.parametrize(("deaths", "bound"), [(1, 1260), (99, 1200)])
def test_a_lost_actor_is_replaced_a_few_times(deaths, bound):
    class Dying(InProcessExecutor):
        left = deaths

        def spawn(self, factory, *arguments):
            self.left -= 1
            return super().spawn(die if self.left >= 0 else factory, *arguments)

    def die(*_):
        raise WorkerLostError("its node is gone")

    run, stage = stepped(crossings(1), executor=Dying())
    assert (stage.exhausted, run.ttt_bound) == (True, bound)
    assert run.notes == ["The bound was given up: its node is gone."] * (deaths > 1)


def test_the_parts_of_a_large_instance_add_up(monkeypatch):
    monkeypatch.setattr(parts, "_PART_SIZE", 300)
    case = crossings(8)
    proof = Proof(case.problem, np.full(16, 600.0), 1)
    proof.adopt(case.schedule)
    split = parts.split_into_parts(proof)
    assert len(split) > 1
    assert sorted(train for part in split for train in part) == list(range(16))
    losses = [parts.bound_part(proof, part, None) for part in split]
    proof.solve_master()
    assert 0 < proof.least_loss == pytest.approx(sum(losses))
    assert proof.least_loss <= 8 * 60


@pytest.mark.kernels
def test_three_trains_do_not_fit_on_two_tracks():
    """Two trains stand at B when a third would pass at 1540. It must wait until the first leaves at 1900."""
    data = line("ABC", [(f"at{time}", "ABC", time, {"run_slack": 900}) for time in (1000, 1120, 1240)])
    for section in data["sections"]:
        section |= {"headway": 1, "runs": [{"stock": "emu", "time": 300}]}
    for group in data["groups"][:2]:
        group["calls"][1] |= {"mode": "stop", "dwell": 600}
        group["run_slack"] = 0
    case = case_of(data)
    schedule = case.schedule.copy()
    schedule.track[4] = 1
    schedule.arrival[7:] += 800
    schedule.departure[7:] += 800
    proof = Proof(case.problem, np.array([1200.0, 1200, 600]), 1)
    proof.adopt(schedule)
    list(follow_conflicts(proof, 10**6, [0, 1, 2]))
    proof.solve_master()
    assert proof.least_loss == proof.lost.sum() == 1901 - 1540
