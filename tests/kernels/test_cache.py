"""Processes share the cache. They are forked from one that has imported Numba, which keeps this quick."""

import contextlib
import multiprocessing
import os
import signal
import time

import pytest

from atmo.kernels import ahead, compiler
from atmo.kernels.ahead import compile_ahead
from atmo.kernels.jit import entry_kernel, kernel

FORK = multiprocessing.get_context("fork")


@kernel
def square(x):
    return x * x


@entry_kernel
def sum_of_squares(count) -> int:
    total = 0
    for x in range(count):
        total += square(x)
    return total


@entry_kernel
def halve(x) -> tuple[int, int]:
    return x // 2, x % 2


@entry_kernel
def half_the_squares(count) -> int:
    return halve(sum_of_squares(count))[0]


def nested_kernels():
    assert half_the_squares(4) == 7


def one_kernel():
    assert sum_of_squares(4) == 14


def two_kernels_ahead():
    with compile_ahead():
        half, _ = halve(compile_ahead()(sum_of_squares)(4))
    assert half == 7


class Machine:
    """An empty cache, with a log of who compiled what."""

    def __init__(self, folder):
        self.cache, self._log = folder / "kernels", folder / "log"
        self.before_compiling = lambda: None
        self._log.touch()

    def note(self, name):
        with self._log.open("a") as log:
            log.write(f"{name} {os.getpid()}\n")
        self.before_compiling()

    def start(self, work):
        process = FORK.Process(target=work)
        process.start()
        return process

    def run(self, *works):
        """The kernels that were compiled meanwhile, with the ids of the processes that did it."""
        self._log.write_text("")
        self.processes = [self.start(work) for work in works]
        for process in self.processes:
            process.join()
            assert process.exitcode == 0
        return sorted((name, int(pid)) for name, pid in map(str.split, self._log.read_text().splitlines()))


@pytest.fixture
def machine(tmp_path, monkeypatch):
    monkeypatch.setenv("ATMO_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(ahead, "usable_cores", lambda: 2)
    sum_of_squares.machine_code.targetctx.refresh()
    sum_of_squares.machine_code.cache_file(())  # which notes the compiler before it is watched
    machine, link = Machine(tmp_path), compiler.link
    monkeypatch.setattr(compiler, "link", lambda one, *more: machine.note(one.__name__) or link(one, *more))
    return machine


@pytest.mark.parametrize(
    ("work", "kernels"), [(one_kernel, ["sum_of_squares"]), (two_kernels_ahead, ["halve", "sum_of_squares"])]
)
def test_eight_processes_on_an_empty_cache_compile_once(machine, work, kernels):
    assert [name for name, _ in machine.run(*[work] * 8)] == kernels
    assert machine.run(work) == []


def test_kernels_are_compiled_at_the_same_time(machine):
    both = FORK.Barrier(2)
    machine.before_compiling = lambda: both.wait(60)
    (_, first), (_, second) = machine.run(two_kernels_ahead)
    assert len({first, second, machine.processes[0].pid}) == 3


@pytest.mark.parametrize("work", [one_kernel, two_kernels_ahead])
def test_a_process_that_is_killed_while_compiling_leaves_the_cache_usable(machine, work):
    first, compiler_id = FORK.Semaphore(1), FORK.SimpleQueue()

    def hang_once():
        if first.acquire(block=False):
            compiler_id.put(os.getpid())
            time.sleep(600)

    machine.before_compiling = hang_once
    doomed = machine.start(work)
    victim = compiler_id.get()
    waiting = machine.start(work)
    os.kill(victim, signal.SIGKILL)
    doomed.join()
    waiting.join()
    assert waiting.exitcode == 0
    assert machine.run(work) == []


def test_an_interrupt_ends_the_processes_that_compile(machine):
    reader, writer = os.pipe()

    def interrupted():
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
        with contextlib.suppress(KeyboardInterrupt):
            two_kernels_ahead()

    both = FORK.Barrier(3)
    machine.before_compiling = lambda: (both.wait(60), time.sleep(600))
    process = machine.start(interrupted)
    os.close(writer)
    both.wait(60)
    os.kill(process.pid, signal.SIGINT)
    with open(reader, "rb") as pipe:
        assert pipe.read() == b""  # which takes until all who inherited it have ended
    process.join()
    assert process.exitcode == 0


@pytest.mark.parametrize("stumble", ["1 / sum_of_squares(4)", "while not sum_of_squares(4): pass"])
def test_a_warm_up_that_needs_true_results_still_works(machine, monkeypatch, stumble):
    monkeypatch.setattr(ahead, "_DRY_RUN_SECONDS", 0.1)

    def work():
        with compile_ahead():
            exec(stumble)
            assert halve(7) == (3, 1)

    assert [name for name, _ in machine.run(work)] == ["halve", "sum_of_squares"]


def test_an_entry_kernel_calls_the_cached_code_of_another_and_restores_it_if_lost(machine):
    machine.run(one_kernel)
    assert [name for name, _ in machine.run(nested_kernels)] == ["half_the_squares", "halve"]
    assert machine.run(nested_kernels) == []
    next(machine.cache.glob("halve_*.bin")).unlink()
    assert [name for name, _ in machine.run(nested_kernels)] == ["halve"]


def test_a_damaged_file_is_replaced(machine):
    machine.run(one_kernel)
    (file,) = machine.cache.glob("*.bin")
    file.write_bytes(file.read_bytes()[:1000])
    assert [len(machine.run(one_kernel)) for _ in range(2)] == [1, 0]


def test_kernels_run_where_the_cache_cannot_be_written(machine):
    machine.cache.touch()
    assert len(machine.run(one_kernel)) == 1
