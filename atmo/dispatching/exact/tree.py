"""The Python object that owns the arrays of the search tree and calls its kernels."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from atmo.dispatching.arrays import Arrays, Schedule
from atmo.dispatching.exact.branching import explore
from atmo.dispatching.exact.conflicts import CONFLICT, IMPOSSIBLE, MEMBER, PARTY, RESOURCE, VISIT, Cluster
from atmo.dispatching.exact.node import ALIVE, COST, DECISION, FLOOR, STATUS
from atmo.dispatching.exact.preparation import MOST_DEPTH, root_node
from atmo.dispatching.exact.stations import assign_tracks, interchangeable
from atmo.dispatching.lns.solution import LAST_KEY, LAST_TIME, NONE, ORDER_BITS
from atmo.kernels.records import Array, Records, blank_records, record_type

_EVENT = record_type("start onward")  # as the columns `KEY` and `NEXT`
_MOST_PARTIES = 4_000


@dataclass
class Search:
    """A search of one cluster for its best solution below a cutoff. It can go on in another process."""

    trains: Array  # from the earliest to the latest
    rests: Array  # for each, the least cost of it and the later ones
    cutoff: int
    pruned: int = IMPOSSIBLE  # the least bound among the nodes that were cut off
    found: bool = False  # a solution, whose cost is now the cutoff
    ended: bool = False
    too_deep: bool = False
    path: Records = field(default_factory=lambda: blank_records(0, DECISION))
    stack: Records = field(default_factory=lambda: blank_records(0, DECISION))


class Tree:
    """Searches one cluster at a time. Operations are numbered anew, with one for all tracks of a station.

    Precedences are left out, so a bound holds with them but a solution may break them.
    """

    def __init__(self, arrays: Arrays, max_delay: int | None) -> None:
        self.max_delay, self.train_count = max_delay, len(arrays.trains)
        self._stations = interchangeable(arrays)
        kept, uses = arrays.operations.usable > 0, arrays.uses
        self._capacities = np.ones(arrays.resource_count, np.int64)
        for calls in self._stations:
            kept[np.array(calls)[:, 1:]] = False
            self._capacities[uses.resource[arrays.operations.first_use[calls[0][0]]]] = len(calls[0])
        self._originals, self._numbers = np.flatnonzero(kept), np.cumsum(kept) - 1
        for calls in self._stations:
            self._numbers[calls] = self._numbers[np.array(calls)[:, :1]]
        self._node = root_node(arrays, kept, self._capacities, max_delay)
        uses = uses[kept[uses.operation]]
        uses = uses[np.argsort(uses.resource, kind="stable")]
        # The columns of the uses, which are sorted by resource and then by train.
        self._operations, self._trains = (
            self._numbers[uses.operation],
            arrays.operations.train[uses.operation],
        )
        self._resources, self._releases = uses.resource.copy(), np.minimum(uses.release, LAST_TIME)
        self._stack = blank_records(4 * MOST_DEPTH, DECISION)
        self._scratch = (
            np.zeros(len(uses), np.int64),
            blank_records(_MOST_PARTIES, CONFLICT),
            blank_records(_MOST_PARTIES, PARTY),
            np.zeros(_MOST_PARTIES, np.int64),
        )

    def no_events(self) -> Records:
        return np.full(len(self._originals), NONE, _EVENT).view(np.recarray)

    def events_of(self, schedule: Schedule) -> Records:
        """The events of a schedule that is sorted by time."""
        events, operations = self.no_events(), self._numbers[schedule.operations]
        ranks = np.arange(len(operations)) - np.searchsorted(schedule.starts, schedule.starts)
        events["start"][operations] = (schedule.starts << ORDER_BITS) + ranks
        route = np.sort(operations)
        events["onward"][route[:-1]] = route[1:]
        events["onward"][self._node.trains.exit] = self._node.trains.exit
        return events

    @contextmanager
    def fixing(self, events: Records, trains: Array) -> Iterator[Array]:
        """Hold the trains in a mask to their routes and times. Yields the least cost of each train."""
        free = self._node
        node = self._node = free._replace(
            operations=free.operations.copy(), cells=free.cells.copy(), status=blank_records(1, STATUS)
        )
        fixed = np.flatnonzero(trains[node.operations.train])
        node.cells[fixed, FLOOR] = np.maximum(events["start"][fixed], 0)
        node.operations.latest[fixed] = node.cells[fixed, FLOOR] >> ORDER_BITS
        arcs = np.flatnonzero(trains[node.operations.train[node.arcs.tail]])
        node.cells[arcs, ALIVE] = events["onward"][node.arcs.tail[arcs]] == node.arcs.head[arcs]
        try:
            self.explore(Search(np.zeros(1, np.int64), np.zeros(1, np.int64), 0), events, 0)  # times the root
            yield node.cells[: len(trains), COST]
        finally:
            self._node = free

    def costs(self, events: Records) -> Array:
        """By train."""
        with self.fixing(events, np.ones(self.train_count, bool)) as costs:
            return costs

    def neighbours(self, events: Records) -> tuple[Array, Array, Array]:
        """The pairs of trains that follow each other on a resource, and how closely, from 0 to 1."""
        uses = np.flatnonzero(events["onward"][self._operations] != NONE)
        uses = uses[self._capacities[self._resources[uses]] <= 2]
        starts, frees = self._occupations(events, uses)
        order = np.lexsort((starts, self._resources[uses]))
        uses, idle = uses[order], np.maximum(0, starts[order[1:]] - frees[order[:-1]]) >> ORDER_BITS
        same = self._resources[uses[1:]] == self._resources[uses[:-1]]
        pace = 1 + (((frees - starts)[frees < LAST_KEY] >> ORDER_BITS).sum() / max(1, len(uses)))
        return self._trains[uses[:-1]][same], self._trains[uses[1:]][same], 1 / (1 + (idle[same] / pace) ** 2)

    def explore(self, search: Search, events: Records, work: int) -> int:
        """Go on for about so much work, and return how much it was. Solutions are written to `events`."""
        node, status = self._node, self._node.status[0]
        node.path[: len(search.path)], self._stack[: len(search.stack)] = search.path, search.stack
        status.open, status.floor, status.cutoff = len(search.stack), search.rests[0], search.cutoff
        status.pruned, status.found, status.overflow, status.work = search.pruned, search.found, False, 0
        explore(node, self._cluster(search), self._stack, events, work)
        search.path, search.stack = node.path[: status.depth].copy(), self._stack[: status.open].copy()
        search.cutoff, search.pruned, search.found = (
            int(status.cutoff),
            int(status.pruned),
            bool(status.found),
        )
        search.ended, search.too_deep = not status.open and not status.overflow, bool(status.overflow)
        return int(status.work)

    def rivals(self, events: Records, own: Array, others: Array) -> set[int]:
        """Those of the other trains that are in a conflict with one's own. Both are masks of trains."""
        is_visited = np.zeros(len(self._capacities), bool)
        is_visited[self._resources[own[self._trains]]] = True
        uses = np.flatnonzero(is_visited[self._resources] & (own | others)[self._trains])
        uses = uses[events["onward"][self._operations[uses]] != NONE]
        starts, frees = self._occupations(events, uses)
        is_own = own[self._trains[uses]]
        near = (starts < frees[is_own].max(initial=0)) & (frees > starts[is_own].min(initial=LAST_KEY))
        starts, frees = starts[near], frees[near]
        resources, trains = self._resources[uses[near]], self._trains[uses[near]]
        order = np.lexsort((np.concatenate((frees, starts)), np.tile(resources, 2))) - len(starts)
        arrivals, loads = order[order >= 0], np.cumsum(np.where(order >= 0, 1, -1))[order >= 0]
        found: set[int] = set()
        for use in arrivals[loads > self._capacities[resources[arrivals]]]:
            same = slice(*np.searchsorted(resources, (resources[use], resources[use] + 1)))
            present = trains[same][(starts[same] <= starts[use]) & (frees[same] > starts[use])]
            if own[present].any():
                found.update(present[others[present]].tolist())
        return found

    def schedule(self, events: Records) -> Schedule:
        """Turn the events of all trains into a schedule, with a track for each call at a station."""
        originals, is_taken = self._originals.copy(), events["onward"] != NONE
        use_of = np.zeros(len(originals), np.int64)
        use_of[self._operations] = np.arange(len(self._operations))
        for calls in self._stations:
            if taken := [call for call in calls if is_taken[self._numbers[call[0]]]]:
                numbers = self._numbers[[call[0] for call in taken]]
                originals[numbers] = assign_tracks(taken, *self._occupations(events, use_of[numbers]))
        order = np.flatnonzero(is_taken)
        order = order[np.argsort(events["start"][order], kind="stable")]
        return Schedule(originals[order], events["start"][order] >> ORDER_BITS)

    def _cluster(self, search: Search) -> Cluster:
        node, members = self._node, blank_records(len(search.trains) + 1, MEMBER)
        members["train"][:-1], members["rest"][:-1] = search.trains, search.rests
        positions = node.trains["position"]
        positions[:], positions[search.trains] = NONE, np.arange(len(search.trains))
        uses = np.flatnonzero(positions[self._trains] != NONE)
        visits = blank_records(len(uses), VISIT)
        visits["operation"], visits["train"] = self._operations[uses], self._trains[uses]
        visits["release"] = self._releases[uses]
        counts = np.bincount(self._resources[uses], minlength=len(self._capacities))
        shared = counts > self._capacities
        resources = blank_records(len(counts), RESOURCE)
        resources["capacity"], resources["end"] = self._capacities, np.cumsum(counts)
        resources["first"] = resources["end"] - counts
        node.status[0].members = len(search.trains)
        return Cluster(members, resources[shared], visits, *self._scratch)

    def _occupations(self, events: Records, uses: Array) -> tuple[Array, Array]:
        """The keys at which these uses start, and at which their resources are free again."""
        operations, releases = self._operations[uses], self._releases[uses]
        onward = events["onward"][operations]
        ends = events["start"][onward]
        later = np.minimum((ends >> ORDER_BITS) + releases, LAST_TIME) << ORDER_BITS
        frees = np.where(onward == operations, LAST_KEY, np.where(releases > 0, later, ends + 1))
        return events["start"][operations], frees
