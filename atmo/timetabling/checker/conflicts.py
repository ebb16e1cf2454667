"""The checker's search for conflicts: trains that use a track or a section too close in time, or closed."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Closure, Location, Section

Train = tuple[str, int]  # the group, and the number in it from 1
Seconds = NDArray[np.int64]  # one for each pair of uses

MOST_KEPT = 10_000  # a thousand trains at one time have millions of conflicts
_PAIRS_AT_A_TIME = 200_000


class Conflict(NamedTuple):
    """Two trains whose buffer is below 0, a train in a closure, or a broken link.

    `resource` is the id of the location or the section, and `track` is None on a section. `first`
    enters before `second` or with it, and `time` is when `second` enters. In a closure, both are the same
    train. A link leads from `first` to `second`, which departs at `time`; its `track` is None, unless it
    is a turnaround whose vehicle arrives on that track and should leave from it, but does not.
    """

    kind: Literal["track", "section", "closure", "connection", "interval", "turnaround"]
    resource: str
    track: str | None
    first: Train
    second: Train
    time: int
    buffer: int

    @property
    def is_link(self) -> bool:
        return self.kind not in ("track", "section", "closure")

    @property
    def place(self) -> str:
        if self.is_link:
            return f"{self.kind} at {self.resource}"
        return f"section {self.resource}" if self.track is None else f"track {self.track} at {self.resource}"

    def __str__(self) -> str:
        first, second = (f"{group} {number}" for group, number in (self.first, self.second))
        if self.kind == "closure":
            text = f"{first} is there while it is closed, by {-self.buffer} s"
        elif not self.is_link:
            text = f"{first} and {second}, {-self.buffer} s too close"
        elif self.track is None:
            text = f"{first} to {second}, {-self.buffer} s outside its time"
        else:
            text = f"{first} arrives on track {self.track}, but {second} leaves from another"
        return f"{format_time(self.time)}  {self.place}: {text}"


class Use(NamedTuple):
    """A train on a resource. `vehicle` is for tracks, and the fields before it for sections."""

    enter: int
    leave: int
    train: Train
    fixed: bool
    direction: str = ""
    stock: str = ""
    event: str = ""
    added_headway: int = 0  # for the train behind, because this one runs slowly
    vehicle: int = 0  # the same, and above 0, for stays that turnarounds join


class Uses:
    """Some uses of one resource, as an array for each field of `Use`."""

    def __init__(self, columns: Callable[[str], NDArray[Any]], chosen: NDArray[np.intp]) -> None:
        self._columns, self._chosen = columns, chosen

    def __getitem__(self, field: str) -> NDArray[Any]:
        return self._columns(field)[self._chosen]


class ConflictSearch:
    """Gathers the conflicts and the smallest buffer of one resource after another.

    Close pairs have no conflict, but a buffer less than `reach` above the smallest one or above 0.
    All conflicts are counted, but only the `MOST_KEPT` earliest are kept, and as many close pairs.
    """

    def __init__(self, stability_cap: int, reach: int = 0) -> None:
        self.smallest_buffer, self.count = stability_cap, 0
        self._reach = reach
        self._conflicts: list[Conflict] = []
        self._close: list[Conflict] = []

    @property
    def conflicts(self) -> list[Conflict]:
        """In order of time."""
        return sorted(self._conflicts, key=lambda conflict: conflict.time)[:MOST_KEPT]

    @property
    def close_pairs(self) -> list[Conflict]:
        close = [pair for pair in self._close if pair.buffer < self._kept_below]
        return close if len(close) <= MOST_KEPT else sorted(close, key=lambda pair: pair.buffer)[:MOST_KEPT]

    @property
    def _kept_below(self) -> int:
        return max(self.smallest_buffer, 0) + self._reach

    def add_conflicts(self, conflicts: Iterable[Conflict]) -> None:
        """Conflicts that were found elsewhere."""
        for conflict in conflicts:
            self.smallest_buffer, self.count = min(self.smallest_buffer, conflict.buffer), self.count + 1
            self._keep(conflict)

    def add_track(self, location: Location, track: str, uses: list[Use]) -> None:
        def buffer(first: Uses, second: Uses) -> Seconds:
            spare: Seconds = second["enter"] - first["leave"] - location.separation
            return spare

        for clash in self._clashes(uses, buffer, location.separation):
            self._keep(Conflict("track", location.id, track, *clash))

    def add_section(self, section: Section, uses: list[Use]) -> None:
        def buffer(first: Uses, second: Uses) -> Seconds:
            crossing = np.where(
                first["direction"] == "forward", *map(section.crossing_after, ("forward", "backward"))
            )
            head_on = second["enter"] - first["leave"] - crossing
            at_entry = (
                second["enter"]
                - first["enter"]
                - _entry_headways(section, first, second)
                - first["added_headway"]
            )
            at_exit = second["leave"] - first["leave"] - section.headway_at_exit
            spare: Seconds = np.where(
                first["direction"] == second["direction"], np.minimum(at_entry, at_exit), head_on
            )
            return spare

        headways = [section.headway, *(rule.headway for rule in section.headway_rules)]
        margin = max(*headways, section.headway_at_exit, section.longest_crossing)
        for clash in self._clashes(uses, buffer, margin):
            self._keep(Conflict("section", section.id, None, *clash))

    def _keep(self, pair: Conflict) -> None:
        (self._conflicts if pair.buffer < 0 else self._close).append(pair)
        if len(self._conflicts) + len(self._close) > 4 * MOST_KEPT:
            self._conflicts, self._close = self.conflicts, self.close_pairs

    def _clashes(
        self, uses: list[Use], buffer_in_order: Callable[[Uses, Uses], Seconds], margin: int
    ) -> Iterator[tuple[Train, Train, int, int]]:
        """Sweep through time. No rule of the resource asks for more than `margin` seconds."""
        uses = sorted(uses)
        # A faulty timetable can have a train leave before it enters, which no shortcut may overlook.
        backwards = max(0, *(use.enter - use.leave for use in uses))
        margin += 2 * backwards  # either train of a pair may be such a one
        for ones, others, first, second in _near_pairs(uses, margin + self._kept_below):
            buffers = np.maximum(buffer_in_order(first, second), buffer_in_order(second, first))
            self.smallest_buffer = int(buffers.min(initial=self.smallest_buffer))
            conflicts = np.flatnonzero(buffers < 0)
            close = np.flatnonzero((buffers >= 0) & (buffers < self._kept_below))
            self.count += len(conflicts)
            for at in (*_least(conflicts, others), *_least(close, buffers)):
                yield uses[ones[at]].train, uses[others[at]].train, uses[others[at]].enter, int(buffers[at])


def _near_pairs(uses: list[Use], gap: int) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp], Uses, Uses]]:
    """The pairs with a buffer, of which the later enters less than `gap` after the earlier is clear.

    They come as positions in the sorted uses and as `Uses`, some at a time: all may not fit in memory.
    """

    @cache
    def column(field: str) -> NDArray[Any]:
        if field == "train":
            numbers: dict[Train, int] = {}
            return np.array([numbers.setdefault(use.train, len(numbers)) for use in uses])
        return np.array([getattr(use, field) for use in uses])

    ends = np.searchsorted(column("enter"), column("leave") + column("added_headway") + gap)
    followers = np.maximum(0, ends - np.arange(len(uses)) - 1)
    step = _PAIRS_AT_A_TIME // max(1, followers.max()) + 1
    for start in range(0, len(uses) if followers.any() else 0, step):
        counts = followers[start : start + step]
        ones = np.repeat(np.arange(start, start + len(counts)), counts)
        others = ones + 1 + np.arange(len(ones)) - np.repeat(counts.cumsum() - counts, counts)
        train, fixed, vehicle = map(column, ("train", "fixed", "vehicle"))
        rivals = (train[ones] != train[others]) & ~(fixed[ones] & fixed[others])
        rivals &= (vehicle[ones] == 0) | (vehicle[ones] != vehicle[others])
        ones, others = ones[rivals], others[rivals]
        yield ones, others, Uses(column, ones), Uses(column, others)


def _least(pairs: NDArray[np.intp], keys: NDArray[Any]) -> NDArray[np.intp]:
    """The `MOST_KEPT` of these pairs whose keys are least."""
    return pairs if len(pairs) <= MOST_KEPT else pairs[np.argsort(keys[pairs], kind="stable")[:MOST_KEPT]]


def closure_conflicts(
    closure: Closure, resource: str, track: str | None, uses: Iterable[Use]
) -> Iterator[Conflict]:
    for use in uses:
        if (buffer := max(closure.start - use.leave, use.enter - closure.end)) < 0:
            yield Conflict("closure", resource, track, use.train, use.train, use.enter, buffer)


def _entry_headways(section: Section, first: Uses, second: Uses) -> Seconds:
    headways = np.full(len(first["enter"]), section.headway)
    for rule in section.headway_rules:
        conditions = [
            (first, "direction", rule.direction),
            (first, "stock", rule.first_stock),
            (second, "stock", rule.second_stock),
            (first, "event", rule.first_event),
            (second, "event", rule.second_event),
        ]
        met = [uses[field] == wanted for uses, field, wanted in conditions if wanted is not None]
        headways[np.all(met, axis=0)] = rule.headway
    return headways
