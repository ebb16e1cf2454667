"""How a timetable's trains use tracks and sections, and the buffer that the rules leave between two uses."""

from collections.abc import Iterator, Mapping

import numpy as np

from atmo.timetabling.checker.conflicts import Conflict, Seconds, Selection, Uses
from atmo.timetabling.checker.links import HeldTrack
from atmo.timetabling.checker.rows import Calls, Column, Rows, numbered
from atmo.timetabling.model.instance import EVENTS, Instance, Section
from atmo.timetabling.model.links import TrainCall

_LONGEST_HEADWAY = 1e18  # an absurd run time must not overflow


def track_uses(calls: Calls, rows: Rows, held: Mapping[TrainCall, HeldTrack]) -> Uses:
    """A track's number is that of the first row on it."""
    tracks = calls.location[rows.call] * len(rows.rows) + numbered(rows.tracks)
    _, first_rows, tracks = np.unique(tracks, return_index=True, return_inverse=True)
    leave, vehicle = rows.departure.copy(), np.zeros(len(rows.rows), np.int64)
    if held:
        stays = [rows.first_of[group, train] + position for group, train, position in held]
        leave[stays], vehicle[stays] = zip(*held.values(), strict=True)

    def buffer(first: Selection, second: Selection) -> Seconds:
        spare: Seconds = second["enter"] - first["leave"] - first["margin"]
        return spare

    columns = {
        "resource": first_rows[tracks],
        "enter": rows.arrival,
        "leave": leave,
        "train": rows.train,
        "fixed": calls.fixed[rows.call],
        "vehicle": vehicle,
        "margin": calls.separation[rows.call],
    }
    return Uses(columns, rows.trains, buffer, lambda at: ("track", rows.locations[at], rows.tracks[at]))


class Sections:
    """The rules of all sections. A section's number is its index in the instance."""

    def __init__(self, instance: Instance, calls: Calls) -> None:
        self._calls, self._sections = calls, instance.sections
        self._headway = np.array([section.headway for section in self._sections])
        self._at_exit = np.array([section.headway_at_exit for section in self._sections])
        self._has_rules = np.array([bool(section.headway_rules) for section in self._sections])
        self._margin = np.array([_longest_rule(section) for section in self._sections])
        self._forward = calls.direction == "forward"
        self._crossing = np.array(
            [here.leg.section.crossing_after(here.leg.direction) if here.leg else 0 for here in calls.calls]
        )

    def uses(self, rows: Rows) -> Uses:
        calls, call = self._calls, rows.run_call
        added = calls.headway_slope[call] * np.maximum(0, rows.taken - rows.shortest)
        # For the train behind, because this one runs slowly.
        added_headway = np.ceil(np.minimum(added, _LONGEST_HEADWAY) - 1e-9).astype(np.int64)
        columns = {
            "resource": calls.section[call],
            "enter": rows.departure[rows.runs],
            "leave": rows.arrival[rows.runs + 1],
            "train": rows.train[rows.runs],
            "fixed": calls.fixed[call],
            "vehicle": np.zeros_like(call),
            "margin": self._margin[calls.section[call]] + added_headway,
            "call": call,
            "event": rows.event,
            "added_headway": added_headway,
        }
        return Uses(columns, rows.trains, self._buffer, lambda at: ("section", self._sections[at].id, None))

    def _buffer(self, first: Selection, second: Selection) -> Seconds:
        head_on = second["enter"] - first["leave"] - self._crossing[first["call"]]
        headways = self._entry_headways(first, second) + first["added_headway"]
        at_entry = second["enter"] - first["enter"] - headways
        at_exit = second["leave"] - first["leave"] - self._at_exit[first["resource"]]
        same_way = self._forward[first["call"]] == self._forward[second["call"]]
        spare: Seconds = np.where(same_way, np.minimum(at_entry, at_exit), head_on)
        return spare

    def _entry_headways(self, first: Selection, second: Selection) -> Seconds:
        """The pairs come section by section."""
        sections, calls = first["resource"], self._calls
        headways: Seconds = self._headway[sections]
        if not len(ruled := np.unique(sections[self._has_rules[sections]])):
            return headways
        events = np.array(EVENTS)
        facts = {
            "direction": calls.direction[first["call"]],
            "first_stock": calls.stock[first["call"]],
            "second_stock": calls.stock[second["call"]],
            "first_event": events[first["event"]],
            "second_event": events[second["event"]],
        }
        for section in ruled:
            own = slice(*np.searchsorted(sections, [section, section + 1]))
            for rule in self._sections[section].headway_rules:
                wanted = {name: getattr(rule, name) for name in facts}
                met = [facts[name][own] == value for name, value in wanted.items() if value is not None]
                headways[own][np.all(met, axis=0)] = rule.headway
        return headways


def _longest_rule(section: Section) -> int:
    headways = (section.headway, *(rule.headway for rule in section.headway_rules))
    return max(*headways, section.headway_at_exit, section.longest_crossing)


def closure_conflicts(instance: Instance, on_tracks: Uses, on_sections: Uses) -> Iterator[Conflict]:
    if not instance.closures:
        return
    locations = {place.id: place for place in instance.locations}
    tracks, sections = on_tracks.by_place(), on_sections.by_place()
    for closure in instance.closures:
        closed: list[tuple[str, str | None]] = [(closure.section or "", None)]
        if place := closure.location:
            closed = [(place, name) for name in closure.tracks or (one.id for one in locations[place].tracks)]
        uses, places = (on_tracks, tracks) if place else (on_sections, sections)
        for resource in filter(places.__contains__, closed):
            own = Selection(uses, places[resource])
            buffers: Column = np.maximum(closure.start - own["leave"], own["enter"] - closure.end)
            for at in np.flatnonzero(buffers < 0):
                train, time = uses.trains[own["train"][at]], own["enter"][at].item()
                yield Conflict("closure", *resource, train, train, time, buffers[at].item())
