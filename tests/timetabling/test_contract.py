"""What every timetabling solver must do, the shipped ones and those from outside alike."""

import dataclasses
import pickle

import pytest
from pydantic import BaseModel

from atmo.errors import InputError
from atmo.formats.config_file import FORMAT, build_config, load_config
from atmo.formats.documents import Document
from atmo.formats.instance_file import load_instance
from atmo.formats.timetable_csv import load_timetable
from atmo.kinds.timetabling import CATALOGUE, SOLVERS, solver_of
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor, WorkerError
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.schedules import to_schedule, to_timetable
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.pareto.archive import Candidate
from atmo.timetabling.run import SolverRun
from atmo.timetabling.solver import FEATURES, Solver
from tests.commands import EXAMPLE

INSTANCE = load_instance(EXAMPLE)
START = load_timetable(EXAMPLE.with_suffix(".csv"), INSTANCE)
OBJECTIVES = ("ttt", "ec", "cfl")


class NoParameters(BaseModel):
    pass


def offer_the_start(run):
    while not run.finished:
        run.iterations += 1
        run.offer(run.start)


def shipped(name, **changes):
    config = load_config(name, changes, catalogue=CATALOGUE)
    return SOLVERS[config.solver], config.parameters


def example(function, directory, **changes):
    data = {"format": FORMAT, "function": function, "directory": directory, "set": changes}
    config = build_config(Document(str(EXAMPLE.parent / "own-solver" / "mine.yaml"), data), [], CATALOGUE)
    return solver_of(config), config.parameters


CASES = {
    "default": shipped("default", walk_moves=25, milp=False),
    "best": shipped("best", n_ants=2, milp=False),
    "eett": shipped("eett", milp=False, population=6, blends=5, retime_depth=1),
    "outside": (Solver(offer_the_start, NoParameters, "1"), NoParameters()),
    "example function": example("climb:search", ".", minutes=5),
    "example package": example("atmo_postpone:solver", "package"),
}
every_solver = pytest.mark.parametrize("case", CASES.values(), ids=list(CASES))


def solve(case, budget=Budget(iterations=3), seed=1, on_progress=None):  # noqa: B008
    solver, parameters = case
    run = SolverRun(INSTANCE, parameters, OBJECTIVES, budget, seed, InProcessExecutor(), START, on_progress)
    return solver.solve(run, "mine")


def outside(search):
    return Solver(search, NoParameters, "1"), NoParameters()


@every_solver
def test_the_front_has_the_checker_s_values_and_none_dominates_another(case):
    before = pickle.dumps((INSTANCE, START))
    result = solve(case)
    assert (result.conflict_free, result.iterations, result.config) == (True, 3, "mine")
    for one in result.front:
        verdict = check_timetable(INSTANCE, one.timetable)
        assert (verdict.passes, verdict.values) == (True, one.values)
    points = sorted((one.values.ttt, one.values.ec) for one in result.front)
    assert [ec for _, ec in points] == sorted({ec for _, ec in points}, reverse=True)
    assert result.trace[-1][1] == tuple(one.values for one in result.front)
    assert 0 <= result.first_conflict_free_seconds <= result.seconds
    assert pickle.dumps((INSTANCE, START)) == before


@every_solver
def test_a_seed_and_iterations_fix_the_front(case):
    assert solve(case, seed=5).front == solve(case, seed=5).front


@every_solver
def test_a_run_bounded_by_time_ends_with_a_front(case):
    result = solve(case, Budget(seconds=0.3))
    assert result.conflict_free
    assert result.seconds > 0.2


@every_solver
def test_an_interrupt_keeps_the_front_so_far(case):
    def interrupt(progress):
        if progress.iterations == 2:
            raise KeyboardInterrupt

    result = solve(case, Budget(iterations=100), on_progress=interrupt)
    assert (result.interrupted, result.iterations, result.conflict_free) == (True, 2, True)


@every_solver
def test_a_lost_worker_keeps_the_front_so_far(case):
    def fail(progress):
        if progress.iterations == 2:
            raise WorkerError("the node is gone")

    result = solve(case, Budget(iterations=100), on_progress=fail)
    assert (result.failure, result.conflict_free) == ("the node is gone", True)


@every_solver
def test_a_field_that_a_solver_does_not_declare_is_refused_by_name(case, monkeypatch):
    solver = dataclasses.replace(case[0], features=tuple(case[0].features))
    monkeypatch.setitem(FEATURES, "tunnels", lambda instance: True)
    with pytest.raises(InputError, match="mine cannot honour the instance's tunnels"):
        solver.vet(INSTANCE, START, ["ttt", "ec"], "mine")


def test_an_offer_that_breaks_a_rule_earns_nothing_and_the_run_says_why():
    answers = []
    result = solve(outside(lambda run: answers.append(run.offer(Timetable(START.rows[1:])))))
    assert (answers, result.front, result.conflict_free) == ([False], (), False)
    assert START.rows[0].group in result.notes[0]


@pytest.mark.parametrize("fault", ["conflict", "rule"])
def test_a_timetable_that_the_checker_refuses_costs_only_itself(fault):
    def search(run):
        run.offer(START)
        broken = to_schedule(INSTANCE, run.problem, START)
        broken.arrival[1] = 0
        schedule = run.problem.lone_schedule if fault == "conflict" else broken
        assert not check_timetable(INSTANCE, to_timetable(INSTANCE, schedule)).passes
        run.archive.add([Candidate(schedule, Values(1, 1e12, 0, 0, 0), {}, "wishful")])

    result = solve(outside(search))
    assert [one.timetable for one in result.front] == [START]
    assert result.notes[0].startswith("The checker refused a timetable of the stage 'wishful'")


def test_values_that_differ_only_in_a_further_objective_differ():
    values = Values(1, 2, 3, 4, 0, ptt=7)
    ttt, _, _, _, cfl = values
    assert (ttt, cfl, values) == (1, 0, (1, 2, 3, 4, 0))
    assert values != Values(1, 2, 3, 4, 0, 8)
    assert len({values, Values(1, 2, 3, 4, 0, 7), Values(1, 2, 3, 4, 0)}) == 2
    assert values._replace(ttt=9).by_name() == {"ttt": 9, "ec": 2, "st": 3, "ntr": 4, "cfl": 0, "ptt": 7}
    assert pickle.loads(pickle.dumps(values._replace(ptt=8))).ptt == 8
