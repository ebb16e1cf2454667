"""One time limit for a whole command: reading, searching and writing."""

import contextlib
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

from atmo.runtime.budget import Clock

FAIR_SHARE = 1 / 3  # of the time, which the search gets however long the rest takes
_SLACK_SHARE, _SLACK_SECONDS = 0.1, 3  # a command is on time within the larger of these


@dataclass
class CommandTime:
    """Start-up does not count, so the work beside the search has to be done while `counting`."""

    seconds: float | None
    spent: float = 0.0
    # Estimates of the seconds that are still needed after the search.
    for_the_run: float = 0.0
    for_each_result: float = 0.0

    @contextlib.contextmanager
    def counting(self) -> Iterator[None]:
        timing = Clock(None)
        try:
            yield
        finally:
            self.spent += timing.elapsed

    def for_search(self, results: int) -> float | None:
        """The search's seconds, if it ends with so many results."""
        others = self.spent + self.for_the_run + results * self.for_each_result
        return self.seconds and max(FAIR_SHARE * self.seconds, self.seconds - others)

    def is_overrun(self, searched: float) -> bool:
        limit = self.seconds
        return limit is not None and self.spent + searched > limit + max(_SLACK_SHARE * limit, _SLACK_SECONDS)


class MovableClock(Clock):
    """Its end can move while it runs, and its portions follow. A copy in a task stays as it was sent."""

    def __init__(self, seconds: float | None, whole: "MovableClock | None" = None) -> None:
        super().__init__(seconds)
        self._whole = whole
        self._portions: weakref.WeakKeyDictionary[MovableClock, float] = weakref.WeakKeyDictionary()

    def move_end(self, seconds: float | None) -> None:
        """A clock that has run out stays so."""
        if self.seconds is None or seconds is None or not self.left:
            return
        gain, self.seconds = seconds - self.seconds, max(0.0, seconds)
        for portion, share in self._portions.items():
            portion.move_end((portion.seconds or 0) + share * gain)

    def portion(self, share: float) -> Clock:
        portion = MovableClock(self.left * share if self.timed else None, self)
        self._portions[portion] = share
        return portion

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """A wait for start-up counts just as little for the clock that this is a portion of."""
        with super().paused(), self._whole.paused() if self._whole else contextlib.nullcontext():
            yield
