"""Judge a timetable by the rules alone. Nothing here is shared with the solver's kernels."""

import weakref
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from atmo.errors import MOST_REPORTED, suggestion
from atmo.runtime.memo import remember_last
from atmo.timetabling.checker.conflicts import Conflict, ConflictSearch, Train
from atmo.timetabling.checker.faults import Fault, route_fault, row_faults
from atmo.timetabling.checker.links import held_tracks, link_conflict, running_pairs
from atmo.timetabling.checker.rows import Calls, Rows
from atmo.timetabling.checker.sums import TRAIN_SUMS
from atmo.timetabling.checker.uses import Sections, closure_conflicts, track_uses
from atmo.timetabling.model.curves import leg_energy
from atmo.timetabling.model.instance import EVENTS, Instance
from atmo.timetabling.model.links import linked_pairs
from atmo.timetabling.model.timetable import Row, Timetable, Values, journeys_of
from atmo.timetabling.objectives import OBJECTIVES

__all__ = ["BUFFER_REACH", "Checker", "Conflict", "Fault", "Verdict", "check_timetable", "kept_verdict"]

BUFFER_REACH = 120  # seconds above the smallest buffer, within which a buffer counts as tight


@dataclass(frozen=True)
class Verdict:
    """A group with a missing or misrouted train is one fault, and is in no value or conflict."""

    values: Values
    faults: tuple[Fault, ...]
    conflicts: tuple[Conflict, ...]  # in order of time; of very many, the first 10,000
    close_pairs: tuple[Conflict, ...] = ()  # within the checker's `reach` of the smallest buffer
    warnings: tuple[Conflict, ...] = ()  # broken links between two fixed trains, which no solver can mend

    @property
    def passes(self) -> bool:
        return not self.faults and not self.conflicts


def check_timetable(instance: Instance, timetable: Timetable) -> Verdict:
    """The broken rules, the conflicts and the objective values of a timetable.

    Examples
    --------
    >>> instance = atmo.load_instance("examples/bergen-myrdal.yaml")
    >>> timetable = atmo.load_timetable("examples/bergen-myrdal.csv", instance)
    >>> verdict = atmo.check_timetable(instance, timetable)
    >>> verdict.passes, verdict.values.cfl
    (True, 0)
    """
    return Checker(instance).check(timetable)


def kept_verdict(instance: Instance, timetable: Timetable) -> Verdict:
    """With the tight buffers, and kept while the timetable lives: a run and its report share one check."""
    (checker, verdicts), key = _kept(instance), id(timetable)
    if key not in verdicts:
        verdicts[key] = checker.check(timetable)
        weakref.finalize(timetable, verdicts.pop, key, None)
    return verdicts[key]


@remember_last
def _kept(instance: Instance) -> tuple["Checker", dict[int, Verdict]]:
    return Checker(instance, BUFFER_REACH), {}


@remember_last
def _tables(instance: Instance) -> tuple[Calls, Sections]:
    return (calls := Calls(instance)), Sections(instance, calls)


class Checker:
    """Judges any number of timetables for one instance, whose routes it looks up once."""

    def __init__(self, instance: Instance, reach: int = 0) -> None:
        self._instance, self._reach = instance, reach
        self._calls, self._sections = _tables(instance)
        self._groups = {group.id: group for group in instance.groups}
        self._sums = {
            name: {group.id: of_group(group) for group in instance.groups}
            for name, of_group in TRAIN_SUMS.items()
            if OBJECTIVES[name].has_data(instance)
        }
        self._pairs = list(linked_pairs(instance))

    def check(self, timetable: Timetable) -> Verdict:
        given = journeys_of(timetable)
        journeys, faults = self._take_routed(given)
        search, warnings, energy = ConflictSearch(self._instance.stability_cap, self._reach), [], 0.0
        if journeys:
            rows = Rows(self._calls, journeys)
            faults += row_faults(self._calls, rows)
            warnings, energy = self._search_conflicts(search, rows, journeys), self._energy(rows)
        faults.sort(key=lambda fault: self._calls.first_of[fault.group])
        faults += self._strangers(list(given))
        trains = [(self._groups[group], journey) for (group, _), journey in journeys.items()]
        values = Values(
            sum((group.priority * (own[-1].arrival - own[0].departure) for group, own in trains), 0.0),
            round(energy, 3) + 0.0,  # adding 0.0 turns -0.0 into 0.0
            search.smallest_buffer,
            sum((group.priority for group, _ in trains if group.type == "optional"), 0.0),
            search.count,
            **{
                name: round(sum((sums[group.id](own) for group, own in trains), 0.0), 3)
                for name, sums in self._sums.items()
            },
        )
        return Verdict(
            values, tuple(faults), tuple(search.conflicts), tuple(search.close_pairs), tuple(warnings)
        )

    def _take_routed(self, given: dict[Train, list[Row]]) -> tuple[dict[Train, list[Row]], list[Fault]]:
        """The journeys of the groups that follow their routes, and a fault for each other that must run.

        Only the trains that the instance does not know are left in `given`.
        """
        journeys, faults = {}, []
        for group in self._instance.groups:
            own = {(group.id, rank + 1): given.pop((group.id, rank + 1), []) for rank in range(group.count)}
            if group.type == "optional" and not any(own.values()):
                continue
            if fault := route_fault(group, list(own.values())):
                faults.append(fault)
            else:
                journeys.update(own)
        return journeys, faults

    def _strangers(self, trains: list[Train]) -> Iterator[Fault]:
        counts = {group.id: group.count for group in self._instance.groups}
        for index, (group, train) in enumerate(trains):
            if group in counts:
                text = f"no such train: the group's trains are numbered 1 to {counts[group]}"
            else:
                # Finding a near name is slow, and another instance's timetable has thousands of these.
                text = "no such group in the instance" + (
                    suggestion(group, counts) if index < MOST_REPORTED else ""
                )
            yield Fault(group, train, None, text)

    def _search_conflicts(
        self, search: ConflictSearch, rows: Rows, journeys: dict[Train, list[Row]]
    ) -> list[Conflict]:
        """Returns the broken links between fixed trains, which are no conflicts."""
        pairs, warnings = running_pairs(self._pairs, journeys), []
        on_tracks = track_uses(self._calls, rows, held_tracks(pairs, journeys))
        on_sections = self._sections.uses(rows)
        search.add_uses(on_tracks)
        search.add_uses(on_sections)
        search.add_conflicts(closure_conflicts(self._instance, on_tracks, on_sections))
        for broken in filter(None, (link_conflict(pair, journeys) for pair in pairs)):
            if all(self._groups[group].type == "fixed" for group, _ in (broken.first, broken.second)):
                warnings.append(broken)
            else:
                search.add_conflicts([broken])
        return warnings

    def _energy(self, rows: Rows) -> float:
        calls = self._calls
        runs = np.flatnonzero(calls.has_energy[rows.run_call])
        columns = calls.priority[rows.run_call], rows.run_call, rows.event, rows.taken
        return sum(
            (
                priority * leg_energy(leg, EVENTS[event], taken)
                for priority, call, event, taken in zip(*(one[runs].tolist() for one in columns), strict=True)
                if (leg := calls.calls[call].leg)
            ),
            0.0,
        )
