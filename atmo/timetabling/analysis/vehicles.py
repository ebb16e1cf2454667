"""The vehicles that a timetable's turnarounds need."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from atmo.errors import counted
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.links import Train, linked_pairs
from atmo.timetabling.model.timetable import Timetable

Turn = tuple[Train, Train]


@dataclass(frozen=True)
class Vehicles:
    """`workings` holds the trains of each vehicle in order. A joined train is in several.

    `at_once` is the most vehicles that are out at one time, from the start of a working to its end. So
    few would do only if each could take up any later working, wherever that starts.
    """

    workings: tuple[tuple[Train, ...], ...]
    at_once: int

    @property
    def needed(self) -> int:
        return len(self.workings)

    def __str__(self) -> str:
        fewer = f", with at most {self.at_once:,} out at once" if self.at_once < self.needed else ""
        return f"The turnarounds need {counted(self.needed, 'vehicle')}{fewer}."


def has_turnarounds(instance: Instance) -> bool:
    return any(link.kind == "turnaround" for link in instance.links)


def vehicles_of(instance: Instance, timetable: Timetable) -> Vehicles:
    """The fewest vehicles that work every train and make every turnaround between trains that run.

    A train that no turnaround leads to takes a vehicle of its own.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> vehicles = atmo.vehicles_of(instance, timetable)
    >>> vehicles.at_once <= vehicles.needed
    True
    """
    spans: dict[Train, tuple[int, int]] = {}
    for row in timetable.rows:
        spans[row[:2]] = spans.get(row[:2], (row.departure,))[0], row.arrival
    rank = {train: number for number, train in enumerate(sorted(spans, key=spans.__getitem__))}
    pairs = (pair for pair in linked_pairs(instance) if pair.link.kind == "turnaround")
    turns = dict.fromkeys((pair.first[:2], pair.second[:2]) for pair in pairs)
    # In a faulty timetable, a turnaround can lead back in time, and even in a circle.
    forward = [(one, other) for one, other in turns if one in rank and rank[one] < rank.get(other, -1)]
    workings = _workings([*rank], dict(zip(forward, _least_flow(forward), strict=True)))
    changes = [change for one in workings for change in ((spans[one[0]][0], 1), (spans[one[-1]][1], -1))]
    return Vehicles(workings, max(accumulate(step for _, step in sorted(changes)), default=0))


def _least_flow(turns: Sequence[Turn]) -> list[int]:
    """How many vehicles make each turnaround. It is 1 unless trains join or split."""
    if len({one for one, _ in turns}) == len({other for _, other in turns}) == len(turns):
        return [1] * len(turns)
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, eye_array, hstack

    # A train's vehicles come by a turnaround or are new. Least new ones is a flow, so the optimum is whole.
    rows = {train: row for row, train in enumerate(dict.fromkeys(train for turn in turns for train in turn))}
    entries = [
        (sign, rows[train], at)
        for at, turn in enumerate(turns)
        for sign, train in zip((1, -1), turn, strict=True)
    ]
    signs, *places = zip(*entries, strict=True)
    leaving_less_arriving = hstack([coo_array((signs, tuple(places))), -eye_array(len(rows))])
    bounds = [(1, None)] * len(turns) + [(0, None)] * len(rows)
    costs = [0] * len(turns) + [1] * len(rows)
    best = linprog(costs, leaving_less_arriving, [0] * len(rows), bounds=bounds, method="highs-ds")
    return [round(flow) for flow in best.x[: len(turns)]]


def _workings(trains: Sequence[Train], flows: dict[Turn, int]) -> tuple[tuple[Train, ...], ...]:
    """Follow the vehicles through the trains, which are in order of time."""
    onward: dict[Train, list[Train]] = {train: [] for train in trains}
    for (one, other), flow in flows.items():
        onward[one] += [other] * flow
    workings: list[list[Train]] = []
    arriving: dict[Train, list[list[Train]]] = {train: [] for train in trains}
    for train in trains:
        vehicles = arriving[train]
        while len(vehicles) < max(1, len(onward[train])):
            vehicles.append([])
            workings.append(vehicles[-1])
        for vehicle in vehicles:
            vehicle.append(train)
        for vehicle, following in zip(vehicles, onward[train], strict=False):
            arriving[following].append(vehicle)
    return tuple(map(tuple, workings))
