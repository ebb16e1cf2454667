"""The checker's search for conflicts: trains that use a track or a section too close in time, or closed."""

from collections.abc import Callable, Iterable, Iterator
from typing import Literal, NamedTuple

from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Closure, Location, Section

Train = tuple[str, int]  # the group, and the number in it from 1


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


class ConflictSearch:
    """Gathers the conflicts and the smallest buffer of one resource after another.

    Close pairs have no conflict, but a buffer less than `reach` above the smallest one or above 0.
    """

    def __init__(self, stability_cap: int, reach: int = 0) -> None:
        self.smallest_buffer = stability_cap
        self._reach = reach
        self._kept_below = stability_cap + reach
        self._pairs: list[Conflict] = []

    @property
    def conflicts(self) -> list[Conflict]:
        return [pair for pair in self._pairs if pair.buffer < 0]

    @property
    def close_pairs(self) -> list[Conflict]:
        return [pair for pair in self._pairs if 0 <= pair.buffer < self._kept_below]

    def add_conflicts(self, conflicts: Iterable[Conflict]) -> None:
        """Conflicts that were found elsewhere."""
        for conflict in conflicts:
            self._pairs.append(conflict)
            self.smallest_buffer, self._kept_below = min(self.smallest_buffer, conflict.buffer), self._reach

    def add_track(self, location: Location, track: str, uses: list[Use]) -> None:
        separation = location.separation

        def buffer(first: Use, second: Use) -> int:
            return second.enter - first.leave - separation

        for clash in self._clashes(uses, buffer, separation):
            self._pairs.append(Conflict("track", location.id, track, *clash))

    def add_section(self, section: Section, uses: list[Use]) -> None:
        def buffer(first: Use, second: Use) -> int:
            if first.direction != second.direction:
                return second.enter - first.leave - section.crossing_after(first.direction)
            headway = _entry_headway(section, first, second) + first.added_headway
            return min(
                second.enter - first.enter - headway, second.leave - first.leave - section.headway_at_exit
            )

        headways = [section.headway, *(rule.headway for rule in section.headway_rules)]
        margin = max(*headways, section.headway_at_exit, section.longest_crossing)
        for clash in self._clashes(uses, buffer, margin):
            self._pairs.append(Conflict("section", section.id, None, *clash))

    def _clashes(
        self, uses: list[Use], buffer_in_order: Callable[[Use, Use], int], margin: int
    ) -> Iterator[tuple[Train, Train, int, int]]:
        """Sweep through time. No rule of the resource asks for more than `margin` seconds."""
        uses = sorted(uses)
        # A faulty timetable can have a train leave before it enters, which no shortcut may overlook.
        backwards = max(0, *(use.enter - use.leave for use in uses))
        margin += 2 * backwards  # either train of a pair may be such a one
        for index, first in enumerate(uses):
            clear = first.leave + first.added_headway + margin
            for later in range(index + 1, len(uses)):
                second = uses[later]
                if second.enter - clear >= self._kept_below:
                    break
                if first.train == second.train or (first.fixed and second.fixed):
                    continue
                if first.vehicle and first.vehicle == second.vehicle:
                    continue
                buffer = max(buffer_in_order(first, second), buffer_in_order(second, first))
                if buffer < self.smallest_buffer:
                    self.smallest_buffer, self._kept_below = buffer, max(buffer, 0) + self._reach
                if buffer < self._kept_below:
                    yield first.train, second.train, second.enter, buffer


def closure_conflicts(
    closure: Closure, resource: str, track: str | None, uses: Iterable[Use]
) -> Iterator[Conflict]:
    for use in uses:
        if (buffer := max(closure.start - use.leave, use.enter - closure.end)) < 0:
            yield Conflict("closure", resource, track, use.train, use.train, use.enter, buffer)


def _entry_headway(section: Section, first: Use, second: Use) -> int:
    for rule in reversed(section.headway_rules):
        if (
            rule.direction in (None, first.direction)
            and rule.first_stock in (None, first.stock)
            and rule.second_stock in (None, second.stock)
            and rule.first_event in (None, first.event)
            and rule.second_event in (None, second.event)
        ):
            return rule.headway
    return section.headway
