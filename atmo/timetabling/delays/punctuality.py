"""A timetable's punctuality in simulation: overall, by train, line and station, and who delays whom."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from atmo.errors import InputError, counted
from atmo.kernels.records import Array, Records
from atmo.runtime.activity import Activity
from atmo.timetabling.analysis.capacity import Occupation, occupation_of
from atmo.timetabling.checker.verdict import kept_verdict
from atmo.timetabling.compiled.graph import ON_SECTION, ON_TRACK
from atmo.timetabling.compiled.prepared import prepared
from atmo.timetabling.compiled.problem import NONE
from atmo.timetabling.compiled.schedules import to_schedule
from atmo.timetabling.delays.graph import TURNAROUND, event_times, links_of_kind, running_links
from atmo.timetabling.delays.primary import assumptions
from atmo.timetabling.delays.simulation import DAYS, SEED, Simulator
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable

MOST_DAYS = 1_000_000
MOST_KNOCK_ONS = 200  # that are listed
BAND_DAYS, BAND_SHARE = 250, 0.9
_LIMITS = (180, 300)  # seconds of lateness below which an arrival is on time
_CAUSES = {ON_TRACK: "track", ON_SECTION: "section", TURNAROUND: "turnaround"}


class Punctuality(NamedTuple):
    """The arrivals of a train, of a line or at a station: their mean delay in seconds, and shares on time."""

    name: str
    dly: float
    within_3_min: float
    within_5_min: float


class Connection(NamedTuple):
    """`missed` is the share of the days on which there is too little time to change trains."""

    arriving: str
    departing: str
    station: str
    missed: float


class KnockOn(NamedTuple):
    """The `seconds` a day by which one train holds another up. `kind` is track, section or turnaround."""

    cause: str
    delayed: str
    kind: str
    place: str
    seconds: float


@dataclass(frozen=True)
class Simulation:
    """What so many `days` did to a timetable, under the `assumptions`. Each list has the worst first.

    `dly` is the mean delay of arrivals, and `error` its standard error, both in seconds. Means and shares
    are weighted by priority. `missed_connections` is their number on a mean day. `occupation` is the
    timetable's own, and owes nothing to the delays.
    """

    days: int
    seed: int
    assumptions: str
    dly: float
    error: float
    within_3_min: float
    within_5_min: float
    missed_connections: float
    trains: tuple[Punctuality, ...]
    lines: tuple[Punctuality, ...]
    stations: tuple[Punctuality, ...]
    connections: tuple[Connection, ...]
    knock_ons: tuple[KnockOn, ...]
    occupation: tuple[Occupation, ...]

    def as_data(self) -> dict[str, Any]:
        """As `simulation.json` holds it."""
        return {
            name: [one._asdict() for one in value] if isinstance(value, tuple) else value
            for name, value in vars(self).items()
        }


def simulate(instance: Instance, timetable: Timetable, *, days: int = DAYS, seed: int = SEED) -> Simulation:
    """Simulate the instance's delays on a timetable, and work out how full each stretch of line is.

    With one seed, all timetables of an instance meet the same delays.
    Raises `InputError` if the timetable breaks a rule or has a conflict.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> simulation = atmo.simulate(instance, timetable, days=200)
    >>> simulation.within_3_min <= simulation.within_5_min
    True
    """
    study = DelayStudy(instance, days, seed)
    if obstacle := study.obstacle(timetable):
        raise InputError(f"the timetable {obstacle}")
    return study.simulate(timetable)


class DelayStudy:
    """Simulates any number of timetables of one instance, all on the same days."""

    def __init__(self, instance: Instance, days: int = DAYS, seed: int = SEED) -> None:
        if not 2 <= days <= MOST_DAYS:
            raise InputError(f"days must be from 2 to {MOST_DAYS:,}, got {days}")
        if seed < 0:
            raise InputError(f"seed must be at least 0, got {seed}")
        self._instance, self._days, self._seed = instance, days, seed
        self._problem = problem = prepared(instance).problem
        self._simulator = Simulator(instance, problem)
        self._connections = links_of_kind(instance, problem, "connection")
        trains = [(group, rank + 1) for group in instance.groups for rank in range(group.count)]
        self._keys = [(group.id, number) for group, number in trains]
        self._trains = [group.train_name(number) for group, number in trains]
        self._lines = [group.line or group.category or group.id for group, _ in trains]
        self._stations = [place.name or place.id for place in instance.locations]
        # By event.
        self._train = problem.visits.train.repeat(2)
        self._station = problem.calls.location[problem.visits.call].repeat(2)

    def obstacle(self, timetable: Timetable) -> str | None:
        """Why a timetable cannot be simulated, as the end of a sentence."""
        verdict = kept_verdict(self._instance, timetable)
        if verdict.passes:
            return None
        found = (
            counted(len(verdict.faults), "broken rule")
            if verdict.faults
            else counted(verdict.values.cfl, "conflict")
        )
        return (
            f"has {found}, so it cannot be simulated. The first: {(verdict.faults or verdict.conflicts)[0]}."
            " `atmo solve --start` mends a timetable."
        )

    def simulate(self, timetable: Timetable) -> Simulation:
        """The timetable must have no `obstacle`."""
        schedule, days = to_schedule(self._instance, self._problem, timetable), self._days
        arcs, (events, weights) = self._simulator.graphs.arcs(schedule), self._simulator.arrivals(schedule)
        links, times = running_links(self._connections, schedule), event_times(schedule)
        spare = (times[links.head] - times[links.tail] - links.low)[:, None]
        passed_on, missed, by_day = np.zeros(len(arcs)), np.zeros(len(links)), []
        sums = np.zeros((1 + len(_LIMITS), len(events)))  # of the seconds, and of the days on time
        blocks = self._simulator.primary.draw(days, np.random.default_rng(self._seed))
        with Activity("Simulating", days, "days") as activity:
            for late in self._simulator.lateness(arcs, blocks, passed_on):
                counting, ones = late[events], np.ones(late.shape[1], np.float32)
                by_day.append(weights.astype(np.float32) @ counting)
                sums += [
                    counting @ ones,
                    *((counting < limit).sum(axis=1, dtype=np.int16) for limit in _LIMITS),
                ]
                missed += (late[links.tail] - late[links.head] > spare).sum(axis=1)
                activity.done += late.shape[1]
        means, train = sums / days, self._train[events]
        dly, within_3, within_5 = (means @ weights).tolist() if len(events) else (0.0, 1.0, 1.0)
        lines, line_of = np.unique(self._lines, return_inverse=True)
        return Simulation(
            days=days,
            seed=self._seed,
            assumptions=assumptions(self._instance),
            dly=round(dly, 2),
            error=round(float(np.concatenate(by_day).std(ddof=1, dtype=float)) / days**0.5, 2),
            within_3_min=round(within_3, 4),
            within_5_min=round(within_5, 4),
            missed_connections=round(float(missed.sum()) / days, 3),
            trains=_grouped(self._trains, train, means, weights),
            lines=_grouped(lines.tolist(), line_of[train], means, weights),
            stations=_grouped(self._stations, self._station[events], means, weights),
            connections=self._missed(links, missed / days),
            knock_ons=self._knock_ons(arcs, passed_on / days),
            occupation=occupation_of(self._instance, self._problem, schedule),
        )

    def bands(self, timetable: Timetable) -> dict[tuple[str, int], Array]:
        """By train and event: the mean delay, and the one that nine days in ten keep within."""
        schedule, trains = to_schedule(self._instance, self._problem, timetable), self._problem.trains
        days = self._simulator.primary.draw(min(self._days, BAND_DAYS), np.random.default_rng(self._seed))
        blocks = self._simulator.lateness(self._simulator.graphs.arcs(schedule), days)
        late = np.sort(np.hstack([block.copy() for block in blocks]), axis=1)
        both = np.column_stack([late.mean(axis=1), late[:, int(BAND_SHARE * late.shape[1])]])
        return {
            key: both[2 * first : 2 * (first + length)]
            for key, first, length in zip(self._keys, trains.first_visit, trains.length, strict=True)
            if schedule.track[first] != NONE
        }

    def _missed(self, links: Records, shares: Array) -> tuple[Connection, ...]:
        train, station = self._train, self._station
        connections = (
            Connection(
                self._trains[train[tail]], self._trains[train[head]], self._stations[station[head]], share
            )
            for tail, head, share in zip(links.tail, links.head, shares.round(4).tolist(), strict=True)
        )
        return tuple(sorted(connections, key=lambda one: -one.missed))

    def _knock_ons(self, arcs: Records, seconds: Array) -> tuple[KnockOn, ...]:
        """A run's entry and its exit are one place."""
        arcs, seconds = arcs.take(np.flatnonzero(seconds)), seconds[seconds > 0]
        held = np.where(arcs.kind == ON_SECTION, (arcs.head - 1) | 1, arcs.head)
        keys = zip(self._train[arcs.tail].tolist(), held.tolist(), arcs.kind.tolist(), strict=True)
        totals: dict[tuple[int, int, int], float] = defaultdict(float)
        for key, own in zip(keys, seconds.tolist(), strict=True):
            totals[key] += own
        found = []
        for (cause, event, kind), total in sorted(totals.items(), key=lambda item: -item[1])[:MOST_KNOCK_ONS]:
            ends = self._station[event : event + 1 + (kind == ON_SECTION)]
            trains = self._trains[cause], self._trains[self._train[event]]
            place = " – ".join(self._stations[end] for end in ends)
            found.append(KnockOn(*trains, _CAUSES[kind], place, round(total, 1)))
        return tuple(one for one in found if one.seconds)


def _grouped(names: Sequence[str], owners: Array, means: Array, weights: Array) -> tuple[Punctuality, ...]:
    """The arrivals' means, gathered by their owners' positions in `names`."""
    total = np.bincount(owners, weights)
    present = np.flatnonzero(total)
    dly, *shares = (np.bincount(owners, weights * row)[present] / total[present] for row in means)
    columns = (
        [names[at] for at in present.tolist()],
        dly.round(1).tolist(),
        *(one.round(4).tolist() for one in shares),
    )
    return tuple(sorted(map(Punctuality, *columns), key=lambda one: -one.dly))
