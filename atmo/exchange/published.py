"""A published timetable, as every reader hands it over. Times are seconds from the day's start."""

import datetime
import math
import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from atmo.errors import InputError, counted, shown, suggestion
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import LATEST_TIME, MOST_TRAINS, MOST_VISITS

Key = TypeVar("Key")

_EARTH_RADIUS = 6371.0  # km
_LONGEST_NAME = 80  # two of them make a section's id


class Station(NamedTuple):
    name: str
    position: tuple[float, float] | None = None  # latitude and longitude
    tracks: int = 0  # where the source states them
    code: str = ""  # the source's own short name or id


class Visit(NamedTuple):
    """A time that the source does not give is None."""

    station: str
    arrival: int | None
    departure: int | None
    stops: bool = True
    least_dwell: int | None = None


@dataclass(frozen=True)
class Trip:
    """One train. It has a time at one visit at least."""

    name: str
    line: str
    category: str
    visits: tuple[Visit, ...]
    regular: bool = False  # whether the source says that it repeats

    @property
    def start(self) -> int:
        return next(t for visit in self.visits for t in (visit.departure, visit.arrival) if t is not None)

    def starting_at(self, start: int) -> "Trip":
        shift = start - self.start

        def moved(time: int | None) -> int | None:
            return None if time is None else max(0, time + shift)

        visits = (at._replace(arrival=moved(at.arrival), departure=moved(at.departure)) for at in self.visits)
        return replace(self, visits=tuple(visits))


@dataclass
class Published:
    name: str
    stations: dict[str, Station]  # by their ids in the instance
    trips: list[Trip]
    notes: list[str] = field(default_factory=list)  # what the reader chose, assumed or left out
    lists_passes: bool = False  # if so, no train skips a station without saying it
    headway: int | None = None


@dataclass(frozen=True)
class Choice:
    """Which trains to take: those of a day and of some routes that start from `start` and before `end`."""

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

    def covers(self, start: int) -> bool:
        return (self.start or 0) <= start and (self.end is None or start < self.end)

    def within(self, starts: range) -> range:
        last = len(starts) if self.end is None else bisect_left(starts, self.end)
        return starts[bisect_left(starts, self.start or 0) : last]

    def among(self, names: dict[Key, Sequence[str]], source: object) -> set[Key]:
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

    def __init__(self) -> None:
        self._uses: dict[str, int] = {}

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


def kilometres(one: tuple[float, float], other: tuple[float, float]) -> float:
    """The great-circle distance."""
    lat, lon, other_lat, other_lon = map(math.radians, (*one, *other))
    across = math.cos(lat) * math.cos(other_lat) * math.sin((other_lon - lon) / 2) ** 2
    return 2 * _EARTH_RADIUS * math.asin(min(1, math.sqrt(math.sin((other_lat - lat) / 2) ** 2 + across)))


def require_size(trains: int, visits: int, source: object) -> None:
    if trains > MOST_TRAINS or visits > MOST_VISITS:
        raise InputError(
            f"{source}: these are more than the limit of {MOST_TRAINS:,} trains or {MOST_VISITS:,} calls."
            " Take fewer with --route, --from and --to."
        )
