"""The trains of a railML 2 timetable."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

from atmo.errors import InputError, shown
from atmo.exchange.published import Choice, Names, Published, Station, Trip, Visit, some, tidy
from atmo.exchange.readers.days import Service, choose_day
from atmo.exchange.readers.railml_file import RailmlFile, clock, duration, ordinal
from atmo.formats.files import FilePath
from atmo.timetabling.model.clock_times import DAY, format_time

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual")  # the most wanted first


def read_railml(source: FilePath, choice: Choice) -> Published:
    file, names = RailmlFile(source), Names()
    points, parts = file.by_id("ocp"), file.by_id("trainPart")
    if not parts:
        raise InputError(f"{source}: it holds no timetable, as it has no trainPart.")
    ids = {
        key: names.free(_first(point, "code", "abbrevation", "name", "id")) for key, point in points.items()
    }
    stations = {ids[key]: _station(file, point, ids[key]) for key, point in points.items()}
    known = {
        key: _first(one, "code", "abbreviation", "name", "id") for key, one in file.by_id("category").items()
    }
    categories = {key: tidy(known.get(part.get("categoryRef", ""), "train")) for key, part in parts.items()}
    lines: dict[str, Sequence[str]] = {
        key: [part.get("line", ""), categories[key]] for key, part in parts.items()
    }
    running, day = _running(file, {key: parts[key] for key in choice.among(lines, source)}, choice)

    trips, untimed = [], []
    for name, sequences in _trains(file, parts):
        # Parts of one sequence are coupled, or run on different days: either way there is one train.
        own = [key for refs in sequences for key in [ref for ref in refs if ref in running][:1]]
        for joined, visits in _joined(file, [parts[key] for key in own], ids):
            category = categories[joined.get("id", "")]
            timed = any(at.arrival is not None or at.departure is not None for at in visits)
            if not timed or len({visit.station for visit in visits}) < 2:
                untimed.append(name)
            elif choice.covers((trip := Trip(name, joined.get("line") or category, category, visits)).start):
                trips.append(trip)
    notes = [
        day,
        *([f"Left out: {some(untimed, 'train')} without times or a second point."] if untimed else []),
    ]
    lists_passes = any(not visit.stops for trip in trips for visit in trip.visits)
    return Published(file.root.get("name") or Path(source).stem, stations, trips, notes, lists_passes)


def _first(element: Element, *names: str) -> str:
    return next(filter(None, (element.get(name, "").strip() for name in names)), "")


def _station(file: RailmlFile, point: Element, code: str) -> Station:
    name = _first(point, "name")
    place = point.find("geoCoord")
    in_degrees = place is not None and place.get("epsgCode", "").endswith("4326")
    return Station(
        tidy(name if name not in ("", code) else _first(point, "description")) or code,
        file.read(point, place, "coord", _degrees) if in_degrees else None,
        code=point.get("id", ""),
    )


def _degrees(text: str) -> tuple[float, float]:
    lat, lon = map(float, text.split()[:2])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError
    return lat, lon


def _running(file: RailmlFile, parts: dict[str, Element], choice: Choice) -> tuple[set[str], str]:
    """The parts that run on the day. One without dated operating days runs on any."""
    seasons = file.by_id("timetablePeriod")
    services = {
        key: service
        for key, period in file.by_id("operatingPeriod").items()
        if (service := _service(file, period, seasons.get(period.get("timetablePeriodRef", ""))))
    }
    periods = {
        key: ref.get("ref", "") for key, part in parts.items() for ref in part.iter("operatingPeriodRef")
    }
    dated = {key: period for key, period in periods.items() if period in services}
    if not dated:
        return set(parts), "The file gives no dated operating days, so all its trains run on one day."
    running, note = choose_day(services, Counter(dated.values()), choice.date, file.path)
    return {key for key in parts if key not in dated or dated[key] in running}, note


def _service(file: RailmlFile, period: Element, season: Element | None) -> Service | None:
    first, last = (
        file.read(period, period, name, ordinal) or file.read(period, season, name, ordinal)
        for name in ("startDate", "endDate")
    )
    if first is None:
        return None
    if mask := period.get("bitMask"):
        # A mask covers the whole timetable period, where there is one.
        first = file.read(period, season, "startDate", ordinal) or first
        return Service(exceptions={first + day: True for day, bit in enumerate(mask[:10_000]) if bit == "1"})
    codes = [day.get("operatingCode", "") for day in period.iter("operatingDay")] or ["1" * 7]
    weekdays = frozenset(day for code in codes for day, bit in enumerate(code) if bit == "1")
    service = Service(first, last or first + 366, weekdays)
    for special in period.iter("specialService"):
        single, start, end = (
            file.read(period, special, key, ordinal) for key in ("singleDate", "startDate", "endDate")
        )
        days = range(single or start or first, (single or end or service.last) + 1)[:10_000]
        service.exceptions |= dict.fromkeys(days, special.get("type") != "exclude")
    return service


def _trains(file: RailmlFile, parts: dict[str, Element]) -> Iterator[tuple[str, list[list[str]]]]:
    """Each train's name, and its parts by sequence. Operational trains take their parts first."""
    taken: set[str] = set()
    for train in sorted(file.root.iter("train"), key=lambda train: train.get("type") == "commercial"):
        ordered = _in_sequence(file, train, "trainPartSequence")
        sequences = [[ref.get("ref", "") for ref in sequence.iter("trainPartRef")] for sequence in ordered]
        refs = {ref for sequence in sequences for ref in sequence}
        if unknown := refs - parts.keys():
            raise file.error(train, f"there is no trainPart {shown(min(unknown))}")
        yield (
            _first(train, "trainNumber", "name", "id"),
            [[r for r in own if r not in taken] for own in sequences],
        )
        taken |= refs
    for key, part in parts.items():
        if key not in taken:
            yield _first(part, "trainNumber", "name", "id"), [[key]]


def _in_sequence(file: RailmlFile, owner: Element, tag: str) -> list[Element]:
    return sorted(owner.iter(tag), key=lambda element: file.read(owner, element, "sequence", int) or 0)


def _joined(
    file: RailmlFile, parts: list[Element], ids: dict[str, str]
) -> list[tuple[Element, tuple[Visit, ...]]]:
    """The parts joined where one starts at the end of the other, each run with its first part."""
    runs: list[tuple[Element, tuple[Visit, ...]]] = []
    for part in parts:
        times = (time for _, run in runs for at in run for time in (at.arrival, at.departure) if time)
        visits = tuple(_visits(file, part, ids, max(times, default=0)))
        if runs and visits and runs[-1][1] and runs[-1][1][-1].station == visits[0].station:
            runs[-1] = runs[-1][0], runs[-1][1] + visits
        else:
            runs.append((part, visits))
    return runs


def _visits(file: RailmlFile, part: Element, ids: dict[str, str], before: int) -> Iterator[Visit]:
    latest = 0
    for point in _in_sequence(file, part, "ocpTT"):
        if (ref := point.get("ocpRef", "")) not in ids:
            raise file.error(part, f"there is no ocp {shown(ref or None)}")
        given = {
            one.get("scope", _SCOPES[0]): one
            for one in point.iter("times")
            if _first(one, "arrival", "departure")
        }
        entry = next((given[scope] for scope in _SCOPES if scope in given), None)
        times: list[int | None] = []
        for event in ("arrival", "departure"):
            if (time := file.read(part, entry, event, clock)) is not None:
                time += DAY * (file.read(part, entry, f"{event}Day", int) or 0)
                while 0 <= time < max(latest, before) - DAY / 2:  # past midnight, without saying so
                    time += DAY
                if time < latest:
                    cause = f"{format_time(time)} goes back in time from {format_time(latest)}"
                    raise file.error(part, f"at {shown(ref)}, the {event} {cause}")
                latest = time
            times.append(time)
        least = file.read(part, point.find(".//stopTimes"), "minimalTime", duration)
        yield Visit(ids[ref], times[0], times[1], point.get("ocpType") != "pass", least)
