"""Keep MLflow up to date on a thread, so that no run ever waits for a server."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path

from atmo.campaign.tracking.connection import (
    CATCHES_UP,
    TrackingError,
    load_library,
    prepare_environment,
    tracking_uri,
)
from atmo.campaign.tracking.entry import Entry
from atmo.campaign.tracking.tracker import Tracker
from atmo.errors import InputError

_POLL_SECONDS, _RETRY_SECONDS = 2.0, 30.0
_LOADING_SECONDS, _PARTING_SECONDS = 30.0, 3.0


class _AbandonedError(Exception):
    """The driver no longer waits, and has given up the folder."""


class BackgroundMirror(ABC):
    """A subclass says what to send. It calls this constructor last, as that starts the thread."""

    def __init__(self, folder: Path, identity: str, name: str) -> None:
        self._address = folder, identity, name
        self._cut_short: str | None = None  # the parent's status, if the work was
        self._loaded, self._ending, self._abandoned = threading.Event(), threading.Event(), threading.Event()
        self._trouble: str | None = f"the command ended before all was sent. {CATCHES_UP}"
        prepare_environment()
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._thread.start()

    def wait_ready(self) -> None:
        """Loading MLflow takes a core for seconds, which no timed run should have to share."""
        self._loaded.wait(_LOADING_SECONDS)

    def finish(self) -> str | None:
        """Send all that is left. If MLflow is still behind, returns why, and what to do about it."""
        return self._end(None)

    def abandon(self, status: str) -> str | None:
        """Mark the parent run as KILLED or FAILED, and send what a few seconds allow."""
        self._cut_short = status
        return self._end(_PARTING_SECONDS)

    @abstractmethod
    def _catch_up(self, tracker: Tracker, *, first: bool, last: bool) -> None:
        """Send what is due. `first` is set for a new tracker, which may find anything missing."""

    def _send(self, tracker: Tracker, entries: Iterable[Entry]) -> None:
        for entry in entries:
            if self._abandoned.is_set():
                raise _AbandonedError
            if self._cut_short:  # the seconds that are left may not suffice for all entries
                tracker.set_status(self._cut_short)
            tracker.send(entry)

    def _end(self, seconds: float | None) -> str | None:
        self._ending.set()
        try:
            self._thread.join(seconds)
        finally:
            self._abandoned.set()
        return self._trouble

    def _follow(self) -> None:
        tracker, trouble = None, None
        while True:
            last = self._ending.is_set()
            if tracker and (trouble or (last and tracker.file_fault)):
                tracker = None
            first = tracker is None
            try:
                load_library()
                if tracking_uri():  # a server may be slow to answer, which takes no core
                    self._loaded.set()
                tracker = tracker or Tracker(*self._address)
                self._loaded.set()
                if self._cut_short or not last:
                    tracker.set_status(self._cut_short or "RUNNING")
                self._catch_up(tracker, first=first, last=last)
                trouble = None
            except (TrackingError, InputError) as error:
                trouble = str(error)
            except _AbandonedError:
                return
            finally:
                self._loaded.set()
            # At the end, a server that fails now and then is tried again for as long as that gains something.
            if last and not (trouble and tracker and (tracker.sent or not first)):
                self._trouble = trouble or (tracker.file_fault if tracker else None)
                return
            self._ending.wait(_RETRY_SECONDS if trouble else _POLL_SECONDS)
