"""Closures that close nothing."""

from collections.abc import Iterator

from atmo.timetabling.model.clock_times import DAY, format_time
from atmo.timetabling.model.instance import Closure, Instance
from atmo.timetabling.model.routes import Network
from atmo.timetabling.model.validation.flaw import Flaw, unknown
from atmo.timetabling.model.validation.references import track_flaws


def closure_flaws(instance: Instance, network: Network) -> Iterator[Flaw]:
    for index, closure in enumerate(instance.closures):
        for flaw in (*_place_flaws(closure, network), *_time_flaws(closure)):
            yield Flaw(("closures", index, *flaw.path), flaw.text)


def _place_flaws(closure: Closure, network: Network) -> Iterator[Flaw]:
    if closure.section is not None and closure.location is None:
        if closure.section not in network.sections:
            yield Flaw(("section",), unknown("section", closure.section, network.sections))
        if closure.tracks is not None:
            yield Flaw(("tracks",), "a section is one track; leave this out, or close a location")
    elif closure.location is not None and closure.section is None:
        if closure.location in network.locations:
            yield from track_flaws((), network.locations[closure.location], closure.tracks)
        else:
            yield Flaw(("location",), unknown("location", closure.location, network.locations))
    else:
        yield Flaw((), "give either a section or a location")


def _time_flaws(closure: Closure) -> Iterator[Flaw]:
    if closure.end <= closure.start:
        text = f"{format_time(closure.end)} is not after the start, {format_time(closure.start)}"
        if closure.end < closure.start < closure.end + DAY:
            text += f"; hours go on past 24, so is {format_time(closure.end + DAY)} meant?"
        yield Flaw(("end",), text)
