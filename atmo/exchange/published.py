"""A published timetable, as every reader hands it over. Times are seconds from the day's start."""

import datetime
import math
import re
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from atmo.errors import InputError, counted, shown, suggestion
from atmo.timetabling.model.clock_times import DAY, format_time
from atmo.timetabling.model.instance import LATEST_TIME, MOST_TRAINS, MOST_VISITS

Key = TypeVar("Key")
Position = tuple[float, float]  # latitude and longitude

RAILWAY = "railway"
EARTH_RADIUS = 6371.0  # km
_LONGEST_NAME = 80  # two of them make a section's id


class Station(NamedTuple):
    name: str
    position: Position | None = None
    tracks: int = 0  # where the source states them
    code: str = ""  # the source's own short name or id
    sidings: int = 0  # further tracks, which count only where the published trains need them
    registered: bool = False  # whether its tracks come from a register
    separation: int | None = None  # where the source states the seconds between two trains on a track


class Visit(NamedTuple):
    """A trip at a station. A time that the source does not give is None."""

    station: str
    arrival: int | None
    departure: int | None
    stops: bool = True
    least_dwell: int | None = None
    platform: str = ""
    public: bool = True  # whether passengers may use a stop here

    @property
    def timed(self) -> bool:
        return self.arrival is not None or self.departure is not None

    @property
    def times(self) -> tuple[int, int]:
        """Arrival and departure of a timed visit. One that is missing is taken to be the other."""
        arrival = (self.departure or 0) if self.arrival is None else self.arrival
        return arrival, arrival if self.departure is None else self.departure


@dataclass(frozen=True)
class Trip:
    """One train as the source lists it. It has a time at one visit at least."""

    name: str  # its train number, or else what the source calls it
    line: str
    category: str
    visits: tuple[Visit, ...]
    regular: bool = False  # whether the source says that it repeats; then all repeats share the name
    numbered: bool = False  # whether the name is a train number
    keys: tuple[Hashable, ...] = ()  # by which transfers refer to it
    block: Hashable = None  # trips of one block are run by one vehicle
    fleet: Hashable = None  # only trips of one fleet are assumed to share vehicles
    mode: str = RAILWAY  # or else metro, tram and so on
    least_turnaround: int | None = None
    public: bool = True
    fixed: bool = False  # it belongs to another day or to earlier hours, and is only in the way

    @property
    def start(self) -> int:
        return next(visit.times[1] for visit in self.visits if visit.timed)

    @property
    def end(self) -> int:
        return next(visit.times[0] for visit in reversed(self.visits) if visit.timed)

    def moved(self, seconds: int) -> "Trip":
        def later(time: int | None) -> int | None:
            return None if time is None else time + seconds

        visits = (at._replace(arrival=later(at.arrival), departure=later(at.departure)) for at in self.visits)
        return replace(self, visits=tuple(visits)) if seconds else self


class Transfer(NamedTuple):
    """A connection that the source states between two trips, or that one vehicle runs both."""

    feeder: Hashable
    onward: Hashable
    station: str
    least: int | None = None  # seconds
    same_vehicle: bool = False


@dataclass
class Published:
    name: str
    stations: dict[str, Station]  # by their ids in the instance
    trips: list[Trip]
    notes: list[str] = field(default_factory=list)  # what was chosen, assumed or left out
    warnings: list[str] = field(default_factory=list)  # what a planner should check
    lists_passes: bool = False  # if so, no train skips a station without saying it
    headways: dict[str, int] = field(default_factory=dict)  # as stated behind a train of each category
    transfers: list[Transfer] = field(default_factory=list)
    date: datetime.date | None = None
    timezone: str | None = None


@dataclass(frozen=True)
class Choice:
    """Which trains to take: those of some routes that are on the line from `start` to `end` of a day."""

    date: datetime.date | None = None
    routes: Sequence[str] = ()
    start: int | None = None
    end: int | None = None

    def __post_init__(self) -> None:
        for option, time in {"from": self.start, "to": self.end}.items():
            if time is not None and not 0 <= time <= LATEST_TIME:
                raise InputError(f"--{option} {format_time(time)} is outside the limit of 31 days.")
        if self.end is not None and self.end <= (self.start or 0):
            raise InputError(
                f"--to {format_time(self.end)} is not after --from {format_time(self.start or 0)}."
                " After midnight, hours go on past 24."
            )

    def days(self, latest: int) -> range:
        """The days, from 0 for the chosen one, whose trains can be in the period if they end by `latest`."""
        return range(min(0, -((latest - (self.start or 0) - 1) // DAY)), ((self.end or 1) - 1) // DAY + 1)

    def take(self, trip: Trip, day: int = 0, starts: range | None = None) -> Iterator[Trip]:
        """The runs of a trip on one of the `days` that are in the period. `starts` are those of its repeats.

        Those of other days, and those that are already under way when the period starts, are fixed.
        """
        first, opens = trip.start, (self.start or 0) - day * DAY
        starts = range(first, first + 1) if starts is None else starts
        last = len(starts) if self.end is None else bisect_left(starts, self.end - day * DAY)
        for start in starts[bisect_left(starts, opens - max(0, trip.end - first - 1)) : last]:
            yield replace(trip.moved(start - first + day * DAY), fixed=day != 0 or start < opens)

    def among(self, names: Mapping[Key, Sequence[str]], source: object) -> set[Key]:
        """The routes chosen, each of which goes by several names."""
        chosen = set() if self.routes else set(names)
        for route in self.routes:
            found = {key for key, own in names.items() if route.strip().casefold() in map(str.casefold, own)}
            if not found:
                hint = suggestion(route, (name for own in names.values() for name in own if name))
                raise InputError(f"--route: {source} has no rail route {shown(route)}{hint}")
            chosen |= found
        return chosen


class Names:
    """Hands out readable ids, each once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._uses = dict.fromkeys(taken, 1)

    def free(self, wish: str) -> str:
        name = base = tidy(wish) or "unnamed"
        while name in self._uses:
            self._uses[base] += 1
            name = f"{base} ({self._uses[base]})"
        self._uses[name] = 1
        return name


def tidy(name: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+", " ", name[:1000]).strip()[:_LONGEST_NAME].strip()


def some(names: Iterable[str], noun: str) -> str:
    """Such as `5 trips (a, b, c, …)`."""
    listed = list(names)
    return f"{counted(len(listed), noun)} ({', '.join(map(tidy, listed[:3]))}{', …' * (len(listed) > 3)})"


def kilometres(one: Position, other: Position) -> float:
    """The great-circle distance."""
    lat, lon, other_lat, other_lon = map(math.radians, (*one, *other))
    across = math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(min(1, math.sqrt(math.sin((other_lat - lat) / 2) ** 2 + across)))


def leave_out(published: Published, faults: Mapping[str, InputError], trips: int) -> None:
    """Tell of the trips that cannot be read. If most cannot, the fault lies with the whole file."""
    for first in list(faults.values())[:1]:
        if 2 * len(faults) > trips:
            raise first
        published.warnings.append(f"Left out: {some(faults, 'faulty trip')}. {first}")
    published.notes += [f"Left out: trip {tidy(name)}. {error}" for name, error in faults.items()][1:]


def require_size(trains: int, visits: int, source: object) -> None:
    if trains > MOST_TRAINS or visits > MOST_VISITS:
        raise InputError(
            f"{source}: these are more than the limit of {MOST_TRAINS:,} trains or {MOST_VISITS:,} calls."
            " Take fewer with --route, --from and --to."
        )
