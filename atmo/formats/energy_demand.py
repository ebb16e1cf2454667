"""Origin–destination tables."""

from collections import defaultdict
from typing import NamedTuple

from atmo.errors import InputError
from atmo.formats.energy_cells import Known, bounded, read_rows
from atmo.formats.files import FilePath
from atmo.formats.tables import Columns, Record, load_table
from atmo.timetabling.model.instance import Demand, Group, Instance
from atmo.timetabling.model.passengers import Stops, why_no_ride

_COLUMNS = Columns(
    ("origin", "destination", "passengers"),
    ("group",),
    {
        "from": "origin",
        "to": "destination",
        "pax": "passengers",
        "trips": "passengers",
        "demand": "passengers",
    },
)
_MOST_PASSENGERS = 1e7


class Ridership(NamedTuple):
    by_group: dict[str, list[Demand]]
    unserved: list[Demand]  # no train that must run takes them there without a change


def load_demand(path: FilePath, instance: Instance) -> Ridership:
    """A row with a group holds for each of its trains. Any other is shared by all trains that serve it."""
    reader = _Reader(instance)
    sums: dict[str | None, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
    for ends, shares in read_rows(load_table(path, _COLUMNS, "passengers"), reader.read):
        for group, passengers in shares.items():
            sums[group][ends] += passengers
    demands = {
        group: [
            Demand(origin=origin, destination=destination, passengers=min(round(number, 6), 10**9))
            for (origin, destination), number in own.items()
        ]
        for group, own in sums.items()
    }
    if not (by_group := {group: own for group, own in demands.items() if group}):
        raise InputError(
            f"{path}: no train takes any of these passengers from stop to stop without a change."
        )
    return Ridership(by_group, demands.get(None, []))


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self._groups = {group.id: group for group in instance.groups}
        self._group = Known("group", self._groups)
        self._location = Known("location", (location.id for location in instance.locations))
        self._stops = {group.id: Stops(group) for group in instance.groups}
        self._stopping: dict[str, list[Group]] = defaultdict(list)
        for group in (group for group in instance.groups if group.type != "optional"):
            for place in self._stops[group.id].positions:
                self._stopping[place].append(group)

    def read(self, record: Record) -> tuple[tuple[str, str], dict[str | None, float]]:
        """The two ends, and the passengers on each train by its group. Those of no group are unserved."""
        ends = record.read("origin", self._location), record.read("destination", self._location)
        group = self._groups[record.read("group", self._group)] if record["group"] else None
        if not (passengers := bounded(record, "passengers", 0, _MOST_PASSENGERS)):
            return ends, {}
        if group:
            if not self._stops[group.id].ride(*ends):
                raise record.error("group", why_no_ride(group, *ends))
            return ends, {group.id: passengers}
        serving = [group for group in self._stopping[ends[0]] if self._stops[group.id].ride(*ends)]
        if not (trains := sum(group.count for group in serving)):
            return ends, {None: passengers}
        return ends, {group.id: passengers / trains for group in serving}
