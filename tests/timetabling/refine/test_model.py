import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atmo.milp.limits import Limits, Status
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.compiled.objects import ProblemObjects
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.refine import jobs
from atmo.timetabling.refine.formulation import Formulation
from atmo.timetabling.refine.jobs import FREE, FROZEN, RETIMED, Goal, Job, Part
from atmo.timetabling.refine.worker import RefinementWorker
from tests.instances import small_cases
from tests.timetabling.refine.cases import busy_line, case_of, crossing
from tests.timetabling.solving import with_or_without_planning_fields

pytestmark = pytest.mark.filterwarnings("ignore::atmo.InputWarning")

PRICES = [{"ttt": 1}, {"ec": 1}, {"st": 1}, {"ttt": 0.3, "ec": 0.7, "st": 1.9}]


def whole(case, prices):
    roles, windows = jobs.roles_of_running(case.schedule, FREE), jobs.whole_windows(case.problem)
    return Part(
        case.schedule, roles, windows, prices, (0, case.problem.stability_cap if "st" in prices else 0)
    )


def solve(case, part, solver="highs"):
    return RefinementWorker(case.problem, solver).solve(Job(part, Limits(), Goal.OPTIMUM))


@settings(max_examples=100)
@given(small_cases(max_calls=3, min_groups=2, max_tracks=3))
def test_the_optimum_equals_brute_force(drawn):
    case = case_of(*drawn)
    ttt, ec, stability = case.brute_force()
    for prices in PRICES:
        outcome = solve(case, whole(case, prices))
        if not len(ttt):
            assert outcome.status is Status.INFEASIBLE
            continue
        verdict = case.verdict(outcome.schedule)
        assert (outcome.status, verdict.passes) == (Status.SOLVED, True)
        factors = [prices.get(name, 0) for name in ("ttt", "ec", "st")]
        found = np.dot(factors, [verdict.values.ttt, verdict.values.ec, -verdict.values.st])
        best = np.dot(factors, [ttt, ec, -stability]).min()
        assert found == pytest.approx(best, abs=1e-3)
        assert outcome.bound == pytest.approx(best, abs=1e-3)


@given(
    with_or_without_planning_fields(max_groups=4, max_calls=5, min_groups=2, max_tracks=3),
    st.integers(0, 10**6),
)
def test_any_part_admits_its_start_and_gains_no_conflict(drawn, seed):
    case, rng = case_of(*drawn), np.random.default_rng(seed)
    train = case.problem.visits.train
    roles = rng.choice([FROZEN, RETIMED, RETIMED], train.max() + 1)[train]
    roles[(roles == RETIMED) & (rng.random(len(roles)) < 0.6)] = FREE
    part = Part(
        case.schedule,
        roles,
        jobs.whole_windows(case.problem),
        {"ttt": 1, "ec": 0.1, "dev": 2},
        conflict_price=1000,
    )
    program = Formulation(ProblemObjects(case.problem), part, Clock(None)).program
    assert program.admits(program.start)

    after = solve(case, part).schedule
    assert not case.verdict(after).faults
    before, now = (
        close_pairs(case.problem, one, 0)[["one", "other", "kind"]] for one in (case.schedule, after)
    )
    assert set(now.tolist()) <= set(before.tolist())
    assert after[roles == FROZEN].tolist() == case.schedule[roles == FROZEN].tolist()
    assert after.track[roles == RETIMED].tolist() == case.schedule.track[roles == RETIMED].tolist()


@given(with_or_without_planning_fields(), st.integers(0, 10**6))
def test_the_inspection_agrees_with_the_checker(drawn, seed):
    case, rng = case_of(*drawn), np.random.default_rng(seed)
    assert len(close_pairs(case.problem, case.schedule, 0)) == case.verdict(case.schedule).values.cfl
    for field in ("arrival", "departure", "stop"):
        schedule, visit = case.schedule.copy(), rng.integers(len(case.schedule))
        value = schedule[field][visit]
        schedule[field][visit] = 1 - value if field == "stop" else max(0, value + rng.choice([-1, 1]))
        assert keeps_hard_rules(case.problem, schedule) == (not case.verdict(schedule).faults)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_two_trains_cross_at_the_loop(solver):
    case = case_of(crossing())
    outcome = solve(case, whole(case, {"ttt": 1}), solver)
    assert evaluate(case.problem, outcome.schedule)[::4] == (1260, 0)
    assert outcome.bound == pytest.approx(1260)


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_a_solver_reports_what_cannot_fit(solver):
    data = busy_line(pairs=1)
    for location in data["locations"]:
        location["tracks"] = ["1"]
    case = case_of(data)
    assert solve(case, whole(case, {"ttt": 1}), solver).status is Status.INFEASIBLE


def test_a_job_without_time_stops_before_it_builds():
    case = case_of(crossing())
    outcome = RefinementWorker(case.problem, "highs").solve(Job(whole(case, {"ttt": 1}), Limits(seconds=0)))
    assert (outcome.status, outcome.schedule) == (Status.STOPPED, None)
