"""The checker's search for conflicts: trains that use a track or a section too close in time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from atmo.timetabling.model.clock_times import format_time

Train = tuple[str, int]  # the group, and the number in it from 1
Seconds = NDArray[np.int64]  # one for each pair of uses
Place = tuple[Literal["track", "section"], str, str | None]  # a conflict's `kind`, `resource` and `track`

MOST_KEPT = 10_000  # a thousand trains at one time have millions of conflicts
_USES_AT_A_TIME, _PAIRS_AT_A_TIME = 10_000, 200_000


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


class Uses:
    """Trains on all tracks, or on all sections: columns in the order of resources, and then of time.

    Every use has a `resource`, which `place` names, the times `enter` and `leave`, a `train`, which is an
    index of `trains`, and `fixed`. No rule keeps another train out for more than `margin` seconds after it
    leaves. `vehicle` is the same, and above 0, for stays that turnarounds join. `buffer` gives the seconds to
    spare if one use goes before another.
    """

    def __init__(
        self,
        columns: Mapping[str, NDArray[Any]],
        trains: Sequence[Train],
        buffer: Callable[["Selection", "Selection"], Seconds],
        place: Callable[[int], Place],
    ) -> None:
        order = np.lexsort([columns[name] for name in ("train", "leave", "enter", "resource")])
        self.columns = {name: column[order] for name, column in columns.items()}
        self.trains, self.buffer, self.place = trains, buffer, place

    def by_place(self) -> dict[tuple[str, str | None], slice]:
        """The uses of each resource, by its id and its track."""
        numbers, starts, counts = np.unique(self.columns["resource"], return_index=True, return_counts=True)
        return {
            self.place(number)[1:]: slice(start, start + count)
            for number, start, count in zip(numbers, starts, counts, strict=True)
        }


class Selection:
    """Some of the uses, as an array for each column."""

    def __init__(self, uses: Uses, chosen: NDArray[np.intp] | slice) -> None:
        self._columns, self._chosen = uses.columns, chosen

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._columns[name][self._chosen]


class ConflictSearch:
    """Gathers the conflicts and the smallest buffer of a timetable.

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

    def add_uses(self, uses: Uses) -> None:
        for ones, others in self._near_pairs(uses):
            first, second = Selection(uses, ones), Selection(uses, others)
            buffers = np.maximum(uses.buffer(first, second), uses.buffer(second, first))
            self.smallest_buffer = int(buffers.min(initial=self.smallest_buffer))
            conflicts = np.flatnonzero(buffers < 0)
            close = np.flatnonzero((buffers >= 0) & (buffers < self._kept_below))
            self.count += len(conflicts)
            kept = np.concatenate([_least(conflicts, second["enter"]), _least(close, buffers)])
            columns = first["resource"], first["train"], second["train"], second["enter"], buffers
            for resource, one, other, time, buffer in zip(*(c[kept].tolist() for c in columns), strict=True):
                self._keep(
                    Conflict(*uses.place(resource), uses.trains[one], uses.trains[other], time, buffer)
                )

    def _keep(self, pair: Conflict) -> None:
        (self._conflicts if pair.buffer < 0 else self._close).append(pair)
        if len(self._conflicts) + len(self._close) > 4 * MOST_KEPT:
            self._conflicts, self._close = self.conflicts, self.close_pairs

    def _near_pairs(self, uses: Uses) -> Iterator[tuple[NDArray[np.intp], NDArray[np.intp]]]:
        """The pairs whose buffer could be worth keeping, some at a time: all may not fit in memory."""
        resource, enter, leave, train, fixed, vehicle, margin = (
            uses.columns[name]
            for name in ("resource", "enter", "leave", "train", "fixed", "vehicle", "margin")
        )
        # A faulty timetable can have a train leave before it enters, which no shortcut may overlook.
        backwards = np.zeros(resource[-1] + 1, enter.dtype)
        np.maximum.at(backwards, resource, enter - leave)
        clear = leave + margin + 2 * backwards[resource]  # either train of a pair may be such a one
        times = np.unique(enter)

        def key(chosen: slice, time: Seconds) -> NDArray[np.int64]:
            """It sorts by resource and then by time. The time's rank cannot overflow, as the time could."""
            keys: NDArray[np.int64] = resource[chosen] * (len(times) + 1) + np.searchsorted(times, time)
            return keys

        entries, start = key(slice(None), enter), 0
        while start < len(enter):
            block = slice(start, start + _USES_AT_A_TIME)
            ends = np.searchsorted(entries, key(block, clear[block] + self._kept_below))
            counts = np.maximum(0, ends - np.arange(start, start + len(ends)) - 1)
            counts = counts[: np.searchsorted(counts.cumsum(), _PAIRS_AT_A_TIME) + 1]
            ones = np.repeat(np.arange(start, start + len(counts)), counts)
            others = ones + 1 + np.arange(len(ones)) - np.repeat(counts.cumsum() - counts, counts)
            rivals = (train[ones] != train[others]) & ~(fixed[ones] & fixed[others])
            rivals &= (vehicle[ones] == 0) | (vehicle[ones] != vehicle[others])
            yield ones[rivals], others[rivals]
            start += len(counts)


def _least(pairs: NDArray[np.intp], keys: NDArray[Any]) -> NDArray[np.intp]:
    """The `MOST_KEPT` of these pairs whose keys are least."""
    return pairs if len(pairs) <= MOST_KEPT else pairs[np.argsort(keys[pairs], kind="stable")[:MOST_KEPT]]
