"""The checker's search for conflicts: trains that use a track or a section too close in time."""

from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple

from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Location, Section

Train = tuple[str, int]  # the group, and the number in it from 1


class Conflict(NamedTuple):
    """Two trains whose buffer is below 0.

    `resource` is the id of the location or the section, and `track` is None on a section. `first`
    enters before `second` or with it, and `time` is when `second` enters.
    """

    kind: Literal["track", "section"]
    resource: str
    track: str | None
    first: Train
    second: Train
    time: int
    buffer: int

    @property
    def place(self) -> str:
        return f"section {self.resource}" if self.track is None else f"track {self.track} at {self.resource}"

    def __str__(self) -> str:
        trains = " and ".join(f"{group} {number}" for group, number in (self.first, self.second))
        return f"{format_time(self.time)}  {self.place}: {trains}, {-self.buffer} s too close"


class Use(NamedTuple):
    """A train on a resource. The fields after `fixed` are for sections."""

    enter: int
    leave: int
    train: Train
    fixed: bool
    direction: str = ""
    stock: str = ""
    event: str = ""
    added_headway: int = 0  # for the train behind, because this one runs slowly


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

    def add_track(self, location: Location, track: str, uses: list[Use]) -> None:
        separation = location.separation

        def buffer(first: Use, second: Use) -> int:
            return second.enter - first.leave - separation

        for clash in self._clashes(uses, buffer, separation):
            self._pairs.append(Conflict("track", location.id, track, *clash))

    def add_section(self, section: Section, uses: list[Use]) -> None:
        def buffer(first: Use, second: Use) -> int:
            if first.direction != second.direction:
                return second.enter - first.leave - section.crossing
            headway = _entry_headway(section, first, second) + first.added_headway
            return min(
                second.enter - first.enter - headway, second.leave - first.leave - section.headway_at_exit
            )

        headways = [section.headway, *(rule.headway for rule in section.headway_rules)]
        margin = max(*headways, section.headway_at_exit, section.crossing)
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
                buffer = max(buffer_in_order(first, second), buffer_in_order(second, first))
                if buffer < self.smallest_buffer:
                    self.smallest_buffer, self._kept_below = buffer, max(buffer, 0) + self._reach
                if buffer < self._kept_below:
                    yield first.train, second.train, second.enter, buffer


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
