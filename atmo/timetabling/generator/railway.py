"""A network of one or more lines, with a planted path for each of its groups of trains."""

from dataclasses import dataclass

from atmo.timetabling.generator.lines import LINES, LineSpec
from atmo.timetabling.generator.network import LineLayout, LocationSpec, SectionSpec, lay_out
from atmo.timetabling.generator.planting import Occupancy, PlantedPath
from atmo.timetabling.generator.random import PortableRandom
from atmo.timetabling.generator.traffic import GroupSpec, group_specs

_ATTEMPTS = 2000  # for one line


@dataclass(frozen=True)
class Railway:
    locations: tuple[LocationSpec, ...]
    sections: tuple[SectionSpec, ...]
    groups: tuple[tuple[GroupSpec, PlantedPath], ...]


def build_railway(name: str, seed: int, size: int) -> Railway:
    """Each further line joins the one before it near its far end, and shares the track from there on."""
    line, occupancy = LINES[name], Occupancy()
    locations: list[LocationSpec] = []
    sections: list[SectionSpec] = []
    groups: list[tuple[GroupSpec, PlantedPath]] = []
    neighbour = None
    for number in range(1, size + 1):
        prefix = f"L{number}-" if size > 1 else ""
        for attempt in range(_ATTEMPTS):
            random = PortableRandom(name, seed, number, attempt)
            own = lay_out(line, f"{prefix}{name.upper()}", random)
            layout = own.joined_to(neighbour) if neighbour else own
            trial = Occupancy(dict(occupancy.taken))
            if planted := _plant_line(line, layout, prefix, trial, random):
                break
        else:
            raise RuntimeError(f"no layout of line {number} took all its trains; try another seed")
        locations += own.locations
        sections += layout.sections[: len(own.locations)]  # its own, and the one to the junction
        groups += planted
        occupancy, neighbour = trial, own
    return Railway(tuple(locations), tuple(sections), tuple(groups))


def _plant_line(
    line: LineSpec, layout: LineLayout, prefix: str, occupancy: Occupancy, random: PortableRandom
) -> list[tuple[GroupSpec, PlantedPath]] | None:
    planted = []
    for spec in group_specs(line, layout, prefix, random):
        if not (path := (Occupancy() if spec.service.optional else occupancy).plant(spec)):
            return None
        planted.append((spec, path))
    # The file lists them by service, direction and time.
    return sorted(planted, key=lambda group: (line.services.index(group[0].service), group[0].id))
