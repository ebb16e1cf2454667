"""What passengers are told of a timetable: which trains and stops they may use, and at which minute."""

import re
from collections.abc import Iterable

from atmo.errors import InputError
from atmo.report.journeys import Journey
from atmo.timetabling.model.instance import Group

_FREIGHT = re.compile(r"\b(freight|cargo|goods)\b", re.IGNORECASE)


def public_stops(journey: Journey) -> list[int]:
    """The positions of the rows at which passengers may board or leave."""
    group, rows = journey
    follows_route = group is not None and len(rows) == len(group.calls)
    return [
        position
        for position, row in enumerate(rows)
        if row.mode == "stop" and (group is None or _is_public(group, position if follows_route else None))
    ]


def public_journeys(journeys: Iterable[Journey]) -> list[Journey]:
    """The trains that take passengers somewhere. Raises `InputError` if there is none."""
    if found := [journey for journey in journeys if len(public_stops(journey)) > 1]:
        return found
    raise InputError("None of these trains has two public stops: there is nothing to publish.")


def line_of(journey: Journey) -> str:
    return (journey.group and journey.group.line) or ""


def clock(seconds: int, *, arrival: bool = False) -> str:
    """Departures are rounded down and arrivals up, so that nobody misses a train or waits for one."""
    minutes = (seconds + 59 * arrival) // 60
    return f"{minutes // 60 % 24}:{minutes % 60:02}"


def _is_public(group: Group, position: int | None) -> bool:
    if position is not None and (own := group.calls[position].public) is not None:
        return own
    if "public" in group.model_fields_set:
        return group.public
    return not _FREIGHT.search(group.category or "")
