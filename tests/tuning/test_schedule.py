"""Studies on a simulated cluster, whose runs end in any order."""

import math

import pytest

from atmo.runtime.executor import WorkerError
from atmo.runtime.run_pool import OutageError
from atmo.tuning.parameter import Parameter
from atmo.tuning.space import Space
from benchmarks.tuning.clock import SimulatedRunPool, study
from benchmarks.tuning.target import Target

pytestmark = pytest.mark.usefixtures("quickly")


class Slope(Target):
    space, instances = Space([Parameter("x", "real", (0, 1))]), 5

    def __init__(self, bound=None):
        self.bound = bound

    def cost(self, values, instance, seed, bound=None):
        return min(
            1 + instance + 40 * self.quality(values) + hash((seed, values["x"])) % 10 / 10, bound or 99
        )

    def quality(self, values):
        return abs(values["x"] - 0.7)


class Failing(SimulatedRunPool):
    """`fails` says of a run's number and configuration whether it fails. The pool stops at run `last`."""

    def __init__(self, cores, fails=lambda *_: False, last=math.inf):
        super().__init__(Slope(), lambda _: cores)
        self._fails, self._last = fails, last

    def start(self, work, argument, **limits):
        if len(self.runs) == self._last:
            raise KeyboardInterrupt
        run = super().start(work, argument, **limits)
        if self._fails(len(self.runs), argument.config.name):
            run.get = fail
        return run


def fail():
    raise WorkerError("no licence")


def made(run_pool):
    """The keys of the runs that have ended."""
    return [run.record.key for run in run_pool.runs if run.end <= run_pool.now]


def under_way(run_pool, moment):
    return sum(run.start <= moment < run.end for run in run_pool.runs)


def test_every_core_is_kept_busy_also_of_a_node_that_comes_later(tmp_path):
    run_pool = SimulatedRunPool(Slope(), lambda now: 4 if now < 40 else 16)
    findings = study(Slope(), run_pool, tmp_path, 160)
    last = int(max(run.start for run in run_pool.runs))
    assert {under_way(run_pool, moment) for moment in range(40)} == {4}
    assert sum(under_way(run_pool, moment) for moment in range(41, last)) > 0.95 * 16 * (last - 41)
    assert len(set(made(run_pool))) == len(run_pool.runs) == findings.runs <= 160
    assert Slope().quality(findings.winner.values) < 0.03


def test_a_stopped_study_resumes_on_other_cores_and_repeats_no_run(tmp_path):
    first, second, third = Failing(6, last=45), Failing(3), Failing(9)
    with pytest.raises(KeyboardInterrupt):
        study(Slope(), first, tmp_path, 70)
    findings = study(Slope(), second, tmp_path, 70)
    runs = made(first) + made(second)
    assert len(set(runs)) == len(runs) == findings.runs <= 70
    assert (study(Slope(), third, tmp_path, 70), third.runs) == (findings, [])
    grown = study(Slope(), third, tmp_path, 100)
    assert 70 < len({*runs, *made(third)}) == len(runs) + len(third.runs) == grown.runs <= 100


def test_in_batches_a_seed_gives_one_winner_on_any_cores(tmp_path_factory):
    few, many = (
        study(Slope(), Failing(cores), tmp_path_factory.mktemp("s"), 40, batch=8) for cores in (1, 7)
    )
    assert few == many


def test_in_a_small_space_every_candidate_gets_its_first_test(tmp_path):
    target = Slope()
    target.space = Space([Parameter("x", "integer", (1, 6))])
    findings = study(target, SimulatedRunPool(target, lambda _: 4), tmp_path, 80, first_test=4)
    assert [one.runs >= 4 for one in findings.candidates] == [True] * 6


def test_an_outage_among_runs_that_still_succeed_is_charged_to_nobody(tmp_path):
    with pytest.raises(OutageError, match="no licence"):
        study(Slope(), Failing(8, lambda number, _: number > 25), tmp_path, 60)
    assert study(Slope(), Failing(8), tmp_path, 60).failed == 0


def test_a_candidate_s_own_crash_is_charged_until_it_is_retried(tmp_path):
    crashed = study(Slope(), Failing(4, lambda _, name: name == "candidate 12"), tmp_path, 50)
    assert crashed.candidates[11].fate == "crashed"
    retried = study(Slope(), run_pool := Failing(4), tmp_path, 50, retry_failed=True)
    assert (retried.failed, retried.runs <= 50, len(run_pool.runs) < 40) == (0, True, True)
    assert study(Slope(), Failing(4, last=0), tmp_path, 50) == retried


def test_challengers_are_capped_and_a_budget_of_time_is_kept_on_many_cores(tmp_path):
    target = Slope(bound=30)
    findings = study(target, run_pool := SimulatedRunPool(target, lambda _: 8), tmp_path, 700)
    assert 600 < findings.time_spent < 735
    assert min(run.record.conditions.parameters["bound"] for run in run_pool.runs) < 15
    assert target.quality(findings.winner.values) < 0.05
    assert study(target, Failing(2, last=0), tmp_path, 700) == findings
