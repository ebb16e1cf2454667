"""Processes share the cache. They are forked from one that has imported Numba, which keeps this quick."""

import multiprocessing
import os
import signal
import time

import pytest

from atmo.kernels.jit import entry_kernel, kernel, on_first_compile

FORK = multiprocessing.get_context("fork")


@kernel
def square(x):
    return x * x


@entry_kernel
def sum_of_squares(count):
    total = 0
    for x in range(count):
        total += square(x)
    return total


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ATMO_CACHE_DIR", str(tmp_path))
    sum_of_squares.targetctx.refresh()
    return tmp_path / "kernels"


def start(on_compile):
    def call():
        with on_first_compile(on_compile):
            assert sum_of_squares(4) == 14

    process = FORK.Process(target=call)
    process.start()
    return process


def compilations(processes):
    compiling = FORK.Semaphore(0)
    for process in [start(compiling.release) for _ in range(processes)]:
        process.join()
        assert process.exitcode == 0
    return sum(compiling.acquire(block=False) for _ in range(processes))


def test_eight_processes_on_an_empty_cache_compile_once(cache):
    assert compilations(8) == 1
    assert compilations(1) == 0


def test_a_process_that_is_killed_while_compiling_leaves_the_cache_usable(cache):
    compiling = FORK.Event()
    killed = start(lambda: (compiling.set(), time.sleep(600)))
    assert compiling.wait(60)
    waiting = start(lambda: None)
    os.kill(killed.pid, signal.SIGKILL)
    killed.join()
    waiting.join()
    assert waiting.exitcode == 0
    assert compilations(1) == 0


def test_a_damaged_file_is_replaced(cache):
    compilations(1)
    (file,) = cache.glob("*.bin")
    file.write_bytes(file.read_bytes()[:1000])
    assert [compilations(1), compilations(1)] == [1, 0]


def test_kernels_run_where_the_cache_cannot_be_written(cache):
    cache.touch()
    assert compilations(1) == 1
