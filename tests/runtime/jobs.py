"""Tasks and actors for the executors' tests. Workers import them, so this module stays light."""

import os
import time
import uuid

import numpy as np

warmed = []


def warm(name):
    warmed.append(name)


def process_and_warmth(name):
    time.sleep(0.02)
    return os.getpid(), warmed.count(name)


def writable(handle, argument):
    return handle.get().flags.writeable, argument.flags.writeable, np.arange(50_000)


def fail():
    raise ZeroDivisionError("no trains")


def die():
    os._exit(1)


def stamp(large, small):
    """A mark that stays on the large value for as long as this process keeps it unpacked."""
    small.get()
    return os.getpid(), large.get().setdefault("stamp", uuid.uuid4().hex)


def scaled(handle, factor):
    return handle.get() * factor


class Tally:
    def __init__(self, executor, total):
        self.executor, self.total = executor, total

    def add(self, number):
        self.total += number
        return self.total

    def multiples(self, factors):
        shared = self.executor.share(self.total)
        return self.executor.map(scaled, [(shared, factor) for factor in factors])

    def snapshot(self):
        return self.total

    def restore(self, total):
        self.total = total

    def wait_for(self, path):
        while not path.exists():
            time.sleep(0.01)

    process = staticmethod(os.getpid)
    fail = staticmethod(fail)
    die = staticmethod(die)


def nap(seconds, executor):
    """A run for the run pool. It tells how many cores it had."""
    time.sleep(seconds)
    return executor.workers
