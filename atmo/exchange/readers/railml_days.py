"""The days on which the parts of railML trains run."""

import calendar
import datetime
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from atmo.exchange.readers.days import Service, choose_day
from atmo.exchange.readers.railml_file import RailmlFile, days, ordinal

_LONGEST_PERIOD = 10_000  # days
_ALWAYS = 1, datetime.date.max.toordinal()  # the range of a week without dates


def part_services(file: RailmlFile, parts: Mapping[str, Element]) -> dict[str, Service]:
    """The service of each part whose operating period gives its days."""
    seasons = file.by_id("timetablePeriod")
    services = {
        key: service.later(file.read(period, period, "dayOffset", days) or 0)
        for key, period in file.by_id("operatingPeriod").items()
        if (service := _service(file, period, seasons.get(period.get("timetablePeriodRef", ""))))
    }
    periods = {
        key: ref.get("ref", "") for key, part in parts.items() for ref in part.iter("operatingPeriodRef")
    }
    return {key: services[period] for key, period in periods.items() if period in services}


def choose_railml_day(
    services: Mapping[str, Service], date: datetime.date | None, source: object
) -> tuple[datetime.date | None, str]:
    """The date, which is None if no part has days, and a note on it."""
    if not services:
        return None, "The file gives no operating days, so all its trains run on one day."
    day, note = choose_day(services, dict.fromkeys(services, 1), date, source)
    if day.year == datetime.MINYEAR:  # weeks without dates have only a busiest weekday
        note = f"The day is a {calendar.day_name[day.weekday()]}, the busiest one; --date chooses another."
        day += datetime.timedelta(weeks=5)  # so that there are days before it
    return day, note


def runs_on(service: Service | None, date: datetime.date | None, days_on: int) -> bool:
    """Whether a part runs so many days after the date. One without days runs on the date alone."""
    return service.runs_on(date.toordinal() + days_on) if service and date else days_on == 0


def _service(file: RailmlFile, period: Element, season: Element | None) -> Service | None:
    def dates(element: Element | None, start: int | None, end: int | None) -> tuple[int | None, int | None]:
        first, last = (file.read(period, element, name, ordinal) for name in ("startDate", "endDate"))
        return first or start, last or end

    opens, closes = dates(season, None, None)
    start, end = dates(period, opens, closes)
    if (mask := period.get("bitMask")) and start:
        first = opens or start  # a mask covers the whole timetable period, where there is one
        return Service(
            exceptions={first + day: True for day, bit in enumerate(mask[:_LONGEST_PERIOD]) if bit == "1"}
        )
    weeks, specials = list(period.iter("operatingDay")), list(period.iter("specialService"))
    if not (start or weeks or specials):
        return None
    service = Service(*((start, end or start + 366) if start else _ALWAYS))

    def days_of(element: Element) -> range:
        single = file.read(period, element, "singleDate", ordinal)
        first, last = (single, single) if single else dates(element, None, None)
        return range(first or service.first, (last or service.last) + 1)[:_LONGEST_PERIOD]

    for week in weeks:
        weekdays = {day for day, bit in enumerate(week.get("operatingCode", "")[:7]) if bit == "1"}
        if any(dates(week, None, None)):
            service.exceptions |= {day: True for day in days_of(week) if (day - 1) % 7 in weekdays}
        else:
            service.weekdays |= weekdays
    # Included days are additional ones, so a period that lists nothing else runs on those alone.
    if not weeks and all(special.get("type") == "exclude" for special in specials):
        service.weekdays = frozenset(range(7))
    for special in specials:
        service.exceptions |= dict.fromkeys(days_of(special), special.get("type") != "exclude")
    return service
