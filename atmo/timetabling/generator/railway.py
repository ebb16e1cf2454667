"""A network of one or more lines with all its trains planted, from which instances are cut."""

from dataclasses import dataclass

from atmo.timetabling.generator.lines import LINES, Line
from atmo.timetabling.generator.network import Course, Link, Place, lay_out
from atmo.timetabling.generator.planting import Occupancy, Path
from atmo.timetabling.generator.random import Random
from atmo.timetabling.generator.traffic import Wish, wish_for

_ATTEMPTS = 2000  # for one line


@dataclass(frozen=True)
class Railway:
    places: tuple[Place, ...]
    links: tuple[Link, ...]
    groups: tuple[tuple[Wish, Path], ...]


def build_railway(name: str, seed: int, size: int) -> Railway:
    """Each further line joins the one before it near its far end, and shares the track from there on."""
    line, occupancy = LINES[name], Occupancy()
    places: list[Place] = []
    links: list[Link] = []
    groups: list[tuple[Wish, Path]] = []
    neighbour = None
    for number in range(1, size + 1):
        prefix = f"L{number}-" if size > 1 else ""
        for attempt in range(_ATTEMPTS):
            random = Random(name, seed, number, attempt)
            own = lay_out(line, f"{prefix}{name.upper()}", random)
            course = own.joined_to(neighbour) if neighbour else own
            trial = Occupancy(dict(occupancy.taken))
            if planted := _plant_line(line, course, prefix, trial, random):
                break
        else:
            raise RuntimeError(f"no layout of line {number} took all its trains; try another seed")
        places += own.places
        links += course.links[: len(own.places)]  # its own, and the one to the junction
        groups += planted
        occupancy, neighbour = trial, own
    return Railway(tuple(places), tuple(links), tuple(groups))


def _plant_line(
    line: Line, course: Course, prefix: str, occupancy: Occupancy, random: Random
) -> list[tuple[Wish, Path]] | None:
    planted = []
    for wish in wish_for(line, course, prefix, random):
        if not (path := (Occupancy() if wish.service.optional else occupancy).plant(wish)):
            return None
        planted.append((wish, path))
    # The file lists them by service, direction and time.
    return sorted(planted, key=lambda group: (line.services.index(group[0].service), group[0].id))
