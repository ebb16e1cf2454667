"""Choosing what to export: one timetable of several, a corridor, a stretch of it and a span of time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from statistics import median

from atmo.errors import InputError, shown, suggestion
from atmo.report.corridors import Corridor, corridor_along, find_corridors, location_name
from atmo.report.journeys import Journey, Passage, journeys_of, passages_on
from atmo.report.variant import Variant
from atmo.timetabling.model.changes.draft import editable, way_between
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable
from atmo.timetabling.objectives import CHOICES
from atmo.timetabling.result import LEAST_CHANGE

_USUAL_CHOICE = "balanced"
# As the report names them.


@dataclass(frozen=True)
class Selection:
    """The trains and corridors to write. `span` holds the ends of time that were asked for."""

    instance: Instance
    journeys: list[Journey]
    corridors: list[Corridor]
    span: tuple[int | None, int | None]
    whole_network: bool


def pick_timetable(variant: Variant, wanted: str | None = None) -> tuple[str, Timetable]:
    """By its id or its label. By default the one that changes least, the balanced one, or else the first."""
    timetables, result = dict(variant.timetables), variant.result
    if not timetables:
        raise InputError(f"{variant.name}: the run ended before it had built a timetable.")
    labels = {label: one.id for one in result.front for label in one.labels} if result else {}
    labels |= {choice: labels[label] for label, choice in CHOICES.items() if label in labels}
    if result and result.start:
        timetables.setdefault("start", result.start.timetable)
    if wanted is None:
        name = labels.get(LEAST_CHANGE) or labels.get(_USUAL_CHOICE, next(iter(timetables)))
    else:
        name = wanted if wanted in timetables else labels.get(wanted.casefold().replace("-", " "), wanted)
    if name not in timetables:
        known = ", ".join([*timetables, *(label for label in labels if not label.startswith("best "))])
        raise InputError(f"--pick: there is no timetable {shown(wanted)}; the choices are {known}.")
    return name, timetables[name]


def select(
    instance: Instance,
    timetable: Timetable,
    corridor: int | None = None,
    between: Sequence[str] | None = None,
    span: tuple[int | None, int | None] = (None, None),
) -> Selection:
    """The trains that run on the corridor, counted from 1, or on the stretch, at some time in the span."""
    start, end = span
    if start is not None and end is not None and end <= start:
        raise InputError(
            f"--to {format_time(end)} is not after --from {format_time(start)}."
            " After midnight, hours go on past 24."
        )
    corridors = find_corridors(instance)
    if corridor is not None:
        if not 1 <= corridor <= len(corridors):
            raise InputError(f"--corridor: there is no corridor {corridor}, only {listed(corridors)}.")
        corridors = [corridors[corridor - 1]]
    if between:
        corridors = [_stretch(instance, corridors, *between, anywhere=corridor is None)]
    journeys = [journey for journey in journeys_of(instance, timetable) if _runs_in(journey, start, end)]
    whole_network = corridor is None and not between
    if not whole_network:
        present = {id(passage.journey) for passage in passages_on(corridors[0], journeys)}
        journeys = [journey for journey in journeys if id(journey) in present]
    if not journeys:
        where = "" if whole_network else f" on {corridors[0].name}"
        raise InputError(
            f"No train runs{where}{'' if span == (None, None) else ' at these times'}: nothing to export."
        )
    return Selection(instance, journeys, corridors, span, whole_network)


def in_running_order(places: Sequence[str], passages: list[Passage]) -> list[Passage]:
    """By when each would have left the first location, had it come all the way at the usual speed."""
    taken = defaultdict(list)
    for passage in passages:
        for row, after in pairwise(passage.rows):
            taken[row.location].append(after.departure - row.departure)
    usual = accumulate((median(taken.get(place, [0])) for place in places), initial=0.0)
    reached = dict(zip(places, usual, strict=False))
    return sorted(passages, key=lambda passage: passage.rows[0].departure - reached[passage.rows[0].location])


def listed(corridors: Sequence[Corridor]) -> str:
    return ", ".join(f"{number} ({corridor.name})" for number, corridor in enumerate(corridors, 1))


def _runs_in(journey: Journey, start: int | None, end: int | None) -> bool:
    first, last = journey.span
    return (start is None or last >= start) and (end is None or first <= end)


def _stretch(instance: Instance, corridors: Sequence[Corridor], *ends: str, anywhere: bool) -> Corridor:
    """Of one of the corridors, or else, if it may lie `anywhere`, the way with the fewest sections."""
    one, other = (location_id(instance, end, "--between") for end in ends)
    if one == other:
        raise InputError("--between: name two different locations.")
    for corridor in corridors:
        if {one, other} <= set(corridor.locations):
            stretch, names = (
                corridor.between(one, other),
                {at.id: location_name(at) for at in instance.locations},
            )
            return replace(stretch, name=f"{names[stretch.locations[0]]} – {names[stretch.locations[-1]]}")
    if not anywhere:
        raise InputError(
            f"--between: {shown(ends[0])} and {shown(ends[1])} are not both on {corridors[0].name}."
        )
    try:
        return corridor_along(instance, way_between(editable(instance), one, other))
    except InputError as error:
        raise InputError(f"--between: {error}.") from None


def location_id(instance: Instance, text: str, option: str) -> str:
    """The location with this id or name."""
    if any(place.id == text for place in instance.locations):
        return text
    found = [
        at.id
        for at in instance.locations
        if text.casefold() in (at.id.casefold(), location_name(at).casefold())
    ]
    if len(found) > 1:
        raise InputError(f"{option}: {shown(text)} could be {' or '.join(map(shown, found))}; give the id.")
    if not found:
        hint = suggestion(text, map(location_name, instance.locations))
        raise InputError(f"{option}: there is no location {shown(text)}{hint}")
    return found[0]
