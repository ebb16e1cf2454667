"""`--time` on a machine whose clock moves only when a step of the command says so."""

from dataclasses import replace

import pytest

import atmo
from atmo.api import timetabling as api
from atmo.formats import instance_file
from atmo.kinds.timetabling import SOLVERS
from atmo.timetabling.pareto.archive import Candidate
from tests.cli.test_solve import solve
from tests.commands import EXAMPLE


@pytest.fixture
def slow(machine, monkeypatch, tmp_path):
    """Runs the command, and returns its seconds without start-up, those of its search, and its warnings."""
    instance = atmo.load_instance(EXAMPLE)
    timetable = atmo.load_timetable(EXAMPLE.with_suffix(".csv"), instance)

    def delay(owner, name, seconds):
        work = getattr(owner, name)

        def delayed(*arguments, **named):
            machine.now += seconds
            return work(*arguments, **named)

        monkeypatch.setattr(owner, name, delayed)

    def run(seconds, writing, front):
        def search(run):
            machine.now += 100  # start-up
            run.offer(timetable)
            [first] = run.archive.members
            run.archive.add(
                Candidate(first.schedule, first.values._replace(ttt=1e6 + more, st=1e6 + more), {}, "offer")
                for more in range(front - 1)
            )
            while not run.finished:
                machine.now += 0.1
                run.report("searching")
            machine.searched = run.seconds

        monkeypatch.setitem(SOLVERS, "colonies", replace(SOLVERS["colonies"], search=search))
        delay(instance_file, "read_instance", 20 * writing)
        delay(api, "timetable_text", writing)
        delay(api, "write_results", (api.WRITINGS_A_RUN + front * api.WRITINGS_A_TIMETABLE) * writing)
        machine.now = -100
        done = solve(EXAMPLE, "--time", seconds, "--workers", 1, "--objectives", "ttt,st", "--out", tmp_path)
        assert done.exit_code == 0
        return machine.now, machine.searched, done.stderr

    return run


@pytest.mark.parametrize(("writing", "front"), [(0.01, 1), (0.2, 1), (0.2, 6)])
def test_the_command_ends_on_time_on_any_machine_and_with_any_front(slow, writing, front):
    took, _, warnings = slow(20, writing, front)
    assert (took, warnings) == (pytest.approx(20, abs=0.11), "")


def test_a_time_too_short_gives_the_search_a_third_and_a_warning(slow):
    _, searched, warnings = slow(6, 0.2, 6)
    assert searched == pytest.approx(2, abs=0.11)
    assert "could not keep --time 6. Reading and writing took 11 s" in warnings
    assert "front_size" in warnings


def test_the_function_gives_all_its_time_to_the_search(machine, monkeypatch):
    def search(run):
        machine.left = run.start_clock().left

    monkeypatch.setitem(SOLVERS, "colonies", replace(SOLVERS["colonies"], search=search))
    atmo.solve(EXAMPLE, time=20, workers=1)
    assert machine.left == pytest.approx(20, abs=0.1)
