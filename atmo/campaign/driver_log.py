"""What the driver is doing. It notes this in the journal, for `atmo status` in another terminal."""

import os
import platform
import time
from collections.abc import Iterable
from typing import NamedTuple

from atmo.campaign.store import Store

_FACT = "activity"
_PAUSE_SECONDS = 2.0  # between two notes, each of which waits for the disk


class RunningRun(NamedTuple):
    instance: str
    config: str
    seed: int
    started: float  # by the driver's wall clock


class DriverState(NamedTuple):
    host: str
    pid: int
    slots: int  # how many runs can be under way at once
    left: int  # of the runs that the driver has taken on
    running: list[RunningRun]

    @staticmethod
    def of(store: Store) -> "DriverState | None":
        if (stored := store.fact(_FACT)) is None:
            return None
        return DriverState(**stored | {"running": [RunningRun(*run) for run in stored["running"]]})


class DriverLog:
    """Making one clears what an earlier driver noted."""

    def __init__(self, store: Store, left: int = 0) -> None:
        self._store, self._due = store, 0.0
        self._last = DriverState(platform.node(), os.getpid(), 0, left, [])
        store.set_fact(_FACT, self._last._asdict())

    def note(self, slots: int, left: int, running: Iterable[RunningRun]) -> None:
        if time.monotonic() < self._due and left:
            return
        state = self._last._replace(slots=slots, left=left, running=list(running))
        if state != self._last:
            self._store.set_fact(_FACT, state._asdict())
            self._last, self._due = state, time.monotonic() + _PAUSE_SECONDS
