"""The trains of a railML 2 timetable."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from atmo.errors import InputError, counted, shown
from atmo.exchange.published import (
    Choice,
    Names,
    Position,
    Published,
    Station,
    Trip,
    Visit,
    leave_out,
    require_size,
    some,
    tidy,
)
from atmo.exchange.readers.railml_days import choose_railml_day, part_services, runs_on
from atmo.exchange.readers.railml_file import RailmlFile, clock, days, duration
from atmo.formats.files import FilePath
from atmo.timetabling.model.clock_times import DAY, format_time

_SCOPES = ("scheduled", "published", "calculated", "expected", "actual")  # the most wanted first
_ANY_TRAIN = Element("category", id="train")


class _Train(NamedTuple):
    name: str
    numbered: bool
    sequences: list[list[str]]  # the ids of its parts


def read_railml(source: FilePath, choice: Choice) -> Published:
    file, names = RailmlFile(source), Names()
    points, parts = file.by_id("ocp"), file.by_id("trainPart")
    if not parts:
        raise InputError(f"{source}: it holds no timetable, as it has no trainPart.")
    ids = {
        key: names.free(_first(point, "code", "abbrevation", "name", "id")) for key, point in points.items()
    }
    published = Published(file.root.get("name") or Path(source).stem, {}, [])
    flaws: list[str] = []
    published.stations = {ids[key]: _station(file, point, ids[key], flaws) for key, point in points.items()}
    if flaws:
        published.warnings.append(f"Left out: {counted(len(flaws), 'position')} not in degrees. {flaws[0]}")
    kinds = file.by_id("category")
    categories = {key: kinds.get(part.get("categoryRef", ""), _ANY_TRAIN) for key, part in parts.items()}
    lines = {key: [part.get("line", ""), _category_name(categories[key])] for key, part in parts.items()}
    chosen = choice.among(lines, source)

    trains, visits = _running_trains(file, parts, chosen, ids, published)

    # A train belongs to the calendar day on which it starts, which need not be the one that it counts from.
    services = part_services(file, {key: parts[key] for key in visits})
    days_ahead: dict[str, int] = {}
    for _, _, sequences in trains:
        keys = [key for own in sequences for key in own]
        start = next((at.times[1] for key in keys for at in visits[key] if at.timed), 0)
        days_ahead |= dict.fromkeys(keys, start // DAY)
    services = {key: service.later(days_ahead[key]) for key, service in services.items()}
    published.date, note = choose_railml_day(services, choice.date, source)
    published.notes.insert(0, note)

    untimed, calls = [], 0
    latest = max((at.times[1] for own in visits.values() for at in own), default=0)
    for (name, numbered, sequences), day in product(trains, choice.days(latest + DAY)):
        # Parts of one sequence are coupled, or run on different days: either way there is one train.
        running = [
            [key for key in own if runs_on(services.get(key), published.date, day)] for own in sequences
        ]
        for key, joined in _joined([own[0] for own in running if own], visits):
            if not any(at.timed for at in joined) or len({at.station for at in joined}) < 2:
                untimed.append(name)
                continue
            line, category = lines[key]
            public = categories[key].get("trainUsage") != "goods" and not _true(categories[key], "deadrun")
            trip = Trip(
                tidy(name), tidy(line) or category, category, joined, numbered=numbered, public=public
            )
            for taken in choice.take(trip.moved(-days_ahead[key] * DAY), day):
                calls += len(joined)
                require_size(len(published.trips) + 1, calls, source)
                published.trips.append(taken)
    if untimed:
        published.warnings.append(
            f"Left out: {some(dict.fromkeys(untimed), 'train')} without times or a second point."
        )
    published.lists_passes = any(not visit.stops for trip in published.trips for visit in trip.visits)
    return published


def _running_trains(
    file: RailmlFile, parts: dict[str, Element], chosen: set[str], ids: dict[str, str], published: Published
) -> tuple[list[_Train], dict[str, tuple[Visit, ...]]]:
    """The trains of the chosen parts that are neither cancelled nor faulty, and the visits of each part."""
    trains, cancelled, faults = list[_Train](), [], {}
    visits: dict[str, tuple[Visit, ...]] = {}
    for name, train, sequences in _trains(file, parts):
        own = [[key for key in keys if key in chosen] for keys in sequences]
        left = [[key for key in keys if not (_cancelled(train) or _cancelled(parts[key]))] for keys in own]
        if left != own:
            cancelled.append(name)
        try:
            visits |= {key: tuple(_visits(file, parts[key], ids)) for keys in left for key in keys}
            trains += [_Train(name, bool(train.get("trainNumber")), left)] if any(left) else []
        except InputError as error:
            faults[name] = error
    leave_out(published, faults, len(trains) + len(faults))
    if cancelled:
        published.notes.append(f"Left out: {some(cancelled, 'train')} or their parts, as they are cancelled.")
    return trains, visits


def _category_name(category: Element) -> str:
    return tidy(_first(category, "code", "abbreviation", "name", "id"))


def _true(element: Element, name: str) -> bool:
    return element.get(name, "").strip().lower() in ("true", "1")


def _cancelled(element: Element) -> bool:
    return _true(element, "cancellation")


def _first(element: Element, *names: str) -> str:
    return next(filter(None, (element.get(name, "").strip() for name in names)), "")


def _station(file: RailmlFile, point: Element, code: str, flaws: list[str]) -> Station:
    name, place, position = _first(point, "name"), point.find("geoCoord"), None
    if place is not None and place.get("epsgCode", "4326").endswith("4326"):  # WGS 84 is the default
        try:
            position = file.read(point, place, "coord", _degrees)
        except InputError as error:
            flaws.append(str(error))
    name = tidy(name if name not in ("", code) else _first(point, "description")) or code
    return Station(name, position, code=point.get("id", ""))


def _degrees(text: str) -> Position:
    lat, lon = map(float, text.split()[:2])
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise ValueError
    return lat, lon


def _trains(file: RailmlFile, parts: dict[str, Element]) -> Iterator[tuple[str, Element, list[list[str]]]]:
    """Each train's name, its element and its parts by sequence. Operational trains take their parts first."""
    taken: set[str] = set()
    # A part that a cancelled train shares with a running one is still run.
    for train in sorted(
        file.root.iter("train"), key=lambda one: (one.get("type") == "commercial", _cancelled(one))
    ):
        ordered = _in_sequence(file, train, "trainPartSequence")
        sequences = [[ref.get("ref", "") for ref in sequence.iter("trainPartRef")] for sequence in ordered]
        refs = {ref for sequence in sequences for ref in sequence}
        if unknown := refs - parts.keys():
            raise file.error(train, f"there is no trainPart {shown(min(unknown))}")
        free = [[ref for ref in own if ref not in taken] for own in sequences]
        yield _first(train, "trainNumber", "name", "id"), train, free
        taken |= refs
    for key, part in parts.items():
        if key not in taken:
            yield _first(part, "trainNumber", "name", "id"), part, [[key]]


def _in_sequence(file: RailmlFile, owner: Element, tag: str) -> list[Element]:
    return sorted(owner.iter(tag), key=lambda element: file.read(owner, element, "sequence", int) or 0)


def _joined(parts: list[str], visits: dict[str, tuple[Visit, ...]]) -> list[tuple[str, tuple[Visit, ...]]]:
    """The parts joined where one starts at the end of the other, each run with its first part."""
    runs: list[tuple[str, tuple[Visit, ...]]] = []
    for key in parts:
        ends = [at.times[1] for _, run in runs for at in run if at.timed]
        own = tuple(
            at._replace(arrival=_after(at.arrival, ends[-1]), departure=_after(at.departure, ends[-1]))
            if ends
            else at
            for at in visits[key]
        )
        if runs and own and runs[-1][1] and runs[-1][1][-1].station == own[0].station:
            runs[-1] = runs[-1][0], runs[-1][1] + own
        else:
            runs.append((key, own))
    return runs


def _after(time: int | None, latest: int | None) -> int | None:
    """A time that lies over half a day before the latest is past midnight, without saying so."""
    return time if time is None or latest is None else time + DAY * max(0, round((latest - time) / DAY))


def _visits(file: RailmlFile, part: Element, ids: dict[str, str]) -> Iterator[Visit]:
    latest: int | None = None
    for point in _in_sequence(file, part, "ocpTT"):
        if (ref := point.get("ocpRef", "")) not in ids:
            raise file.error(part, f"there is no ocp {shown(ref or None)}")
        arrival, departure = _times(file, part, point)
        if latest is None and arrival is not None and departure is not None and arrival < 0 <= departure:
            arrival = None  # it came in on the day before
        times = {"arrival": arrival, "departure": departure}
        for event in times:
            if (time := _after(times[event], latest)) is not None:
                if latest is not None and time < latest:
                    cause = f"{format_time(time)} goes back in time from {format_time(latest)}"
                    raise file.error(part, f"at {shown(ref)}, the {event} {cause}")
                latest = times[event] = time
        least = file.read(part, point.find(".//stopTimes"), "minimalTime", duration)
        stops, stop = point.get("ocpType") != "pass", point.find("stopDescription")
        public = stops and (stop is None or stop.get("commercial") not in ("false", "0"))
        platform = tidy(point.get("trackInfo", ""))
        yield Visit(ids[ref], times["arrival"], times["departure"], stops, least, platform, public)


def _times(file: RailmlFile, part: Element, point: Element) -> tuple[int | None, int | None]:
    """Arrival and departure, each from the most wanted scope that has it."""
    given = {one.get("scope", _SCOPES[0]): one for one in point.iter("times")}
    found = {}
    for rank, entry in enumerate(given.get(scope) for scope in _SCOPES):
        for event in ("arrival", "departure"):
            if event not in found and (time := file.read(part, entry, event, clock)) is not None:
                found[event] = rank, time + DAY * (file.read(part, entry, f"{event}Day", days) or 0)
    two_scopes = len({rank for rank, _ in found.values()}) == 2
    if two_scopes and 0 < found["arrival"][1] - found["departure"][1] < DAY / 2:  # they need not agree
        del found[max(found, key=found.__getitem__)]
    arrival, departure = (found[event][1] if event in found else None for event in ("arrival", "departure"))
    return arrival, departure
