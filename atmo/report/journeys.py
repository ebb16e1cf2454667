"""The trains of any timetable, sound or not, and the parts of their journeys that a corridor shows."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from atmo.report.corridors import Corridor
from atmo.timetabling.model.instance import Group, Instance
from atmo.timetabling.model.timetable import Row, Timetable
from atmo.timetabling.model.timetable import journeys_of as rows_by_train

UNKNOWN_CATEGORY = "not in the instance"


class Journey(NamedTuple):
    """One train's rows in a timetable. `group` is None if the instance has no such group."""

    group: Group | None
    rows: list[Row]

    @property
    def name(self) -> str:
        first = self.rows[0]
        if self.group and 1 <= first.train <= self.group.count:
            return self.group.train_name(first.train)
        return first.group if first.train == 1 else f"{first.group} {first.train}"

    @property
    def category(self) -> str:
        return category_of(self.group) if self.group else UNKNOWN_CATEGORY

    @property
    def span(self) -> tuple[int, int]:
        """Its earliest and latest time, which need not be its first and last if it breaks the rules."""
        times = [time for row in self.rows for time in (row.arrival, row.departure)]
        return min(times), max(times)


class Passage(NamedTuple):
    """Consecutive calls of a journey that lead one way along a corridor, from neighbour to neighbour."""

    journey: Journey
    start: int  # the index of its first row in the journey
    rows: list[Row]
    down: bool  # from the corridor's first location towards its last


def category_of(group: Group) -> str:
    return group.category or group.stock or group.calls[0].stock or "train"


def journeys_of(instance: Instance, timetable: Timetable) -> list[Journey]:
    """Split a timetable into journeys. Rows at locations that the instance lacks are left out."""
    groups, places = {one.id: one for one in instance.groups}, {one.id for one in instance.locations}
    known = Timetable(tuple([row for row in timetable.rows if row.location in places]))
    return [Journey(groups.get(group), rows) for (group, _), rows in rows_by_train(known).items()]


def passages_on(corridor: Corridor, journeys: list[Journey]) -> list[Passage]:
    """The parts of journeys on a corridor. A journey is cut where it leaves it, and where it reverses."""
    ranks = {place: rank for rank, place in enumerate(corridor.locations)}
    return [passage for journey in journeys for passage in _passages(journey, ranks)]


def _passages(journey: Journey, ranks: dict[str, int]) -> Iterator[Passage]:
    rows = journey.rows
    steps = (
        ranks[after.location] - ranks[row.location] if {row.location, after.location} <= ranks.keys() else 0
        for row, after in pairwise(rows)
    )
    start = 0
    for step, runs in groupby(steps):
        end = start + len(list(runs))
        if abs(step) == 1:
            yield Passage(journey, start, rows[start : end + 1], step > 0)
        start = end
