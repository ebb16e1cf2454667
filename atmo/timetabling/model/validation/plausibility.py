"""Values that are valid but that no railway has. Mostly they were typed in the wrong unit."""

from collections.abc import Iterator

from atmo.errors import counted
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.routes import Route, resolve_routes
from atmo.timetabling.model.validation.flaw import Flaw

_FASTEST, _SLOWEST = 600, 3  # km/h
_HOUR = 3600
_UNITS = "Durations are seconds, and 5:30 is five and a half hours: write 330, 0:05:30 or 5.5 min"


def find_implausible(instance: Instance) -> Iterator[Flaw]:
    """The first of each kind, with their number."""
    routes = resolve_routes(instance)
    for flaws in (
        _speeds(instance),
        _long_headways(instance),
        _no_headways(routes, instance),
        _periods(routes),
    ):
        if first := next(flaws, None):
            more = sum(1 for _ in flaws)
            yield Flaw(first.path, first.text + (f" ({counted(more, 'other')} like it)" if more else ""))


def _speeds(instance: Instance) -> Iterator[Flaw]:
    km = {place.id: place.km for place in instance.locations if place.km is not None}
    for index, section in enumerate(instance.sections):
        length = abs(km[section.to] - km[section.from_]) if {section.from_, section.to} <= km.keys() else None
        for number, run in enumerate(section.runs):
            path, time = ("sections", index, "runs", number, "time"), min(run.time.values())
            speed = (length or 0) * _HOUR / max(1, time)
            # A branch may count its kilometres from another zero, so a high speed alone proves nothing.
            if (speed > _FASTEST and time < 60) or (length and speed < _SLOWEST and time >= _HOUR):
                yield Flaw(path, f"{length:g} km in {time} s is {speed:,.0f} km/h. {_UNITS}")
            elif not length and time >= 3 * _HOUR:
                yield Flaw(path, f"the run takes {format_time(time)}. {_UNITS}")


def _long_headways(instance: Instance) -> Iterator[Flaw]:
    for index, section in enumerate(instance.sections):
        for key, time in {"headway": section.headway, "crossing": section.longest_crossing}.items():
            if time >= _HOUR:
                yield Flaw(
                    ("sections", index, key), f"trains must be {time / _HOUR:.3g} hours apart. {_UNITS}"
                )
    for index, location in enumerate(instance.locations):
        if (time := location.separation) >= _HOUR:
            yield Flaw(
                ("locations", index, "separation"), f"trains must be {time / _HOUR:.3g} hours apart. {_UNITS}"
            )


def _no_headways(routes: list[Route], instance: Instance) -> Iterator[Flaw]:
    trains: dict[tuple[str, str], int] = {}
    for route in routes:
        for key in {(here.leg.section.id, here.leg.direction) for here in route.calls if here.leg}:
            trains[key] = trains.get(key, 0) + route.group.count
    shared = {section for (section, _), number in trains.items() if number > 1}
    for index, section in enumerate(instance.sections):
        if section.id in shared and not section.model_fields_set & {"headway", "headway_rules"}:
            text = (
                "there is no headway, so trains may follow each other within seconds; give one, such as 180"
            )
            yield Flaw(("sections", index), text)


def _periods(routes: list[Route]) -> Iterator[Flaw]:
    for index, route in enumerate(routes):
        group = route.group
        for here in route.calls if group.count > 1 and group.type != "fixed" else ():
            if here.leg:
                section = here.leg.section
                headway = min([section.headway, *(rule.headway for rule in section.headway_rules)])
                if group.period + here.tolerance < headway:
                    text = f"{group.period} s is below the headway of {headway} s on section {section.id!r}"
                    fix = "so its own trains conflict in every timetable. An hour is 3600 or 60 min"
                    yield Flaw(("groups", index, "period"), f"{text}, {fix}")
                    break
