"""The days on which trains run, and the choice of one."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from atmo.errors import InputError

_WEEK = 7
_LAST_DAY = datetime.date.max.toordinal()


@dataclass
class Service:
    """Days are ordinals. `weekdays` count from Monday, 0, and hold from `first` to `last`."""

    first: int = 1
    last: int = 0
    weekdays: frozenset[int] = frozenset()
    exceptions: dict[int, bool] = field(default_factory=dict)

    def runs_on(self, day: int) -> bool:
        return self.exceptions.get(day, self.usually_runs_on(day))

    def usually_runs_on(self, day: int) -> bool:
        return self.first <= day <= self.last and (day - 1) % _WEEK in self.weekdays

    def later(self, days: int) -> "Service":
        weekdays = frozenset((weekday + days) % _WEEK for weekday in self.weekdays)
        exceptions = {
            day + days: runs for day, runs in self.exceptions.items() if 0 < day + days <= _LAST_DAY
        }
        return Service(max(1, self.first + days), self.last + days, weekdays, exceptions)


def choose_day(
    services: Mapping[str, Service], trains: Mapping[str, int], date: datetime.date | None, source: object
) -> tuple[datetime.date, str]:
    """The date, or else the first busiest day, and a note that says which day it is."""
    used = {name: service for name, service in services.items() if trains.get(name)}
    busiest = _busiest_day(used, trains)
    if busiest is None:
        raise InputError(f"{source}: its calendar gives these trains no day on which they run.")
    if date and not any(service.runs_on(date.toordinal()) for service in used.values()):
        raise InputError(f"--date {date}: no train of {source} runs then. Its busiest day is {busiest}.")
    reason = "" if date else ", the busiest one; --date chooses another"
    return date or busiest, f"The day is {date or busiest:%A %Y-%m-%d}{reason}."


def _busiest_day(services: Mapping[str, Service], trains: Mapping[str, int]) -> datetime.date | None:
    """Traffic rises only where a service starts or after an exception, so centuries are quick."""
    rises = {service.first + ahead for service in services.values() for ahead in range(_WEEK)}
    rises |= {day + ahead for one in services.values() for day in one.exceptions for ahead in (0, _WEEK)}
    days = np.array(sorted(day for day in rises if day <= _LAST_DAY), dtype=np.int64)
    index = {int(day): position for position, day in enumerate(days)}
    weekdays, traffic = (days - 1) % _WEEK, np.zeros_like(days)
    for name, service in services.items():
        week = np.array([weekday in service.weekdays for weekday in range(_WEEK)])
        traffic += trains[name] * ((service.first <= days) & (days <= service.last) & week[weekdays])
        for day, runs in service.exceptions.items():
            traffic[index[day]] += trains[name] * (runs - service.usually_runs_on(day))
    return datetime.date.fromordinal(int(days[traffic.argmax()])) if traffic.any() else None
