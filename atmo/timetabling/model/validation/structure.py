"""Flaws that make routes pointless to look up: too many trains, repeated ids, a broken network."""

from collections.abc import Iterable, Iterator

from atmo.timetabling.model.instance import MOST_TRAINS, MOST_VISITS, Instance, Section
from atmo.timetabling.model.routes import directions
from atmo.timetabling.model.validation.flaw import Flaw, KeyPath, unknown


def structure_flaws(instance: Instance) -> Iterator[Flaw]:
    trains = sum(group.count for group in instance.groups)
    visits = sum(group.count * len(group.calls) for group in instance.groups)
    if trains > MOST_TRAINS:
        yield Flaw(("groups",), f"there are {trains:,} trains, and the limit is {MOST_TRAINS:,}")
    elif visits > MOST_VISITS:
        yield Flaw(("groups",), f"the trains make {visits:,} calls in all, and the limit is {MOST_VISITS:,}")
    for key in ("locations", "sections", "groups"):
        yield from _repeated_ids((key,), (part.id for part in getattr(instance, key)))
    for index, location in enumerate(instance.locations):
        yield from _repeated_ids(("locations", index, "tracks"), (track.id for track in location.tracks))
    places = dict.fromkeys(location.id for location in instance.locations)
    for index, section in enumerate(instance.sections):
        for key, place in {"from": section.from_, "to": section.to}.items():
            if place not in places:
                yield Flaw(("sections", index, key), unknown("location", place, places))
        yield from _doubled_runs(("sections", index, "runs"), section)
        yield from _curves_without_runs(("sections", index, "curves"), section)


def _repeated_ids(path: KeyPath, names: Iterable[str]) -> Iterator[Flaw]:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if first.setdefault(name, index) != index:
            both = f"entries {first[name] + 1} and {index + 1} of {path[-1]}"
            yield Flaw((*path, index, "id"), f"{both} are both called {name!r}; give each its own id")


def _curves_without_runs(path: KeyPath, section: Section) -> Iterator[Flaw]:
    stocks = dict.fromkeys(run.stock for run in section.runs)
    for index, curve in enumerate(section.curves):
        if curve.stock not in stocks:
            text = f"the section has no run for it: {unknown('stock', curve.stock, stocks)}"
            yield Flaw((*path, index, "stock"), text)
        elif not directions(section, curve):
            yield Flaw((*path, index, "direction"), "the section is one_way, so no train runs backward")


def _doubled_runs(path: KeyPath, section: Section) -> Iterator[Flaw]:
    first: dict[tuple[str, str], int] = {}
    for index, run in enumerate(section.runs):
        for direction in directions(section, run):
            if (other := first.setdefault((run.stock, direction), index)) != index:
                text = f"run {other + 1} already covers stock {run.stock!r} going {direction}"
                yield Flaw((*path, index), f"{text}; remove one, or give each its own direction")
                break
