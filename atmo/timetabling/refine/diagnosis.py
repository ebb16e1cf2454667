"""Say why a timetable keeps a conflict: the trains, the place, the time and the windows to widen."""

from collections import defaultdict
from itertools import islice

import numpy as np

from atmo.kernels.records import Array, Record, Records
from atmo.milp.limits import Status
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.graph import LINKED
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import OPTIONAL, Problem
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.refine import jobs
from atmo.timetabling.refine.elastic import ElasticLimit, elastic_limits, shortfalls
from atmo.timetabling.refine.jobs import ABSENT, FREE, FROZEN, Goal, Job, Part
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.traffic import Traffic
from atmo.timetabling.result import Diagnosis, Widening

_SET_SIZES = (2, 4, 8, 16, 32)  # trains around a conflict that are tried alone
_MOST_CONFLICTS = 12
_UNTIMED_VISITS = 400  # in a set that is tried without a time
_REACHES = (900, 7200, 86_400)  # seconds beyond its windows in which a train looks for room
_JOB_SHARE = 0.5  # of the time left
_WIDENING_GAP = 0.5


def explain(
    pool: MilpPool | None, instance: Instance, problem: Problem, schedule: Records, clock: Clock
) -> Diagnosis:
    """Explain a schedule that has a conflict. Without a pool, or time, the worst conflict is only named."""
    traffic = Traffic(problem, schedule)
    if not len(traffic.conflicts):
        raise ValueError("a schedule without conflicts needs no explanation")
    conflicts = traffic.conflicts[np.argsort(traffic.conflicts["buffer"], kind="stable")]
    trains, proof = _trains_of(traffic, conflicts[0]), None
    widenings: tuple[Widening, ...] = ()
    if pool is not None:
        inquiry = _Inquiry(pool, instance, traffic)
        if proof := inquiry.impossible_set(conflicts, clock.portion(0.6)):
            trains = inquiry.minimised(proof, clock.portion(0.5))
        widenings = inquiry.widenings(trains, ABSENT if proof else FROZEN, clock)
    conflict = next((one for one in conflicts if set(_trains_of(traffic, one)) <= set(trains)), conflicts[0])
    names = [
        (instance.groups[record["group"]].id, int(record["rank"]) + 1) for record in problem.trains[trains]
    ]
    return Diagnosis(bool(proof), tuple(names), *_place_and_time(instance, traffic, conflict), widenings)


def _trains_of(traffic: Traffic, conflict: Record) -> list[int]:
    return sorted({*traffic.train[[conflict["one"], conflict["other"]]].tolist()})


def _place_and_time(instance: Instance, traffic: Traffic, conflict: Record) -> tuple[str, int]:
    """The time is when the second of the two trains comes."""
    problem, placed = traffic.problem, traffic.schedule[[conflict["one"], conflict["other"]]]
    call = problem.calls[problem.visits["call"][conflict["one"]]]
    if conflict["resource"] >= 0:
        return f"section {instance.sections[call['section']].id}", int(placed["departure"].max())
    location = instance.locations[call["location"]]
    if conflict["kind"] == LINKED:
        kind = instance.links[problem.links[conflict["index"]]["source"]].kind
        return f"the {kind} at {location.id}", int(placed["departure"].max())
    return f"track {location.tracks[placed['track'][0]].id} at {location.id}", int(placed["arrival"].max())


class _Inquiry:
    def __init__(self, pool: MilpPool, instance: Instance, traffic: Traffic) -> None:
        self._pool, self._instance, self._traffic = pool, instance, traffic
        self._trains, self._windows = pool.problem.trains, jobs.whole_windows(pool.problem)
        self._fewest = 1 if instance.closures else 2  # trains that can be impossible together

    def impossible_set(self, conflicts: Records, clock: Clock) -> list[int] | None:
        """Trains that must run, yet do not fit even with the network to themselves."""
        waiting = self._sets_around(conflicts, clock)
        sent: dict[Job, list[int]] = {}
        proofs: list[Job] = []

        def next_job() -> Job | None:
            if proofs or not waiting:
                return None
            job = self._fit_job(waiting[0], clock)
            sent[job] = waiting.pop(0)
            return job

        for job, outcome in self._pool.run(next_job, clock):
            if outcome.status is Status.INFEASIBLE:
                proofs.append(job)
                if clock.timed:
                    break
        # The first in the order of sending is the same on any number of workers.
        return next((trains for job, trains in sent.items() if job in proofs), None)

    def minimised(self, trains: list[int], clock: Clock) -> list[int]:
        """Leave out each train, the farthest first, without which the rest still do not fit."""
        for train in reversed(trains):
            rest = [other for other in trains if other != train]
            if (
                len(rest) >= self._fewest
                and self._pool.solve(self._fit_job(rest, clock), clock).status is Status.INFEASIBLE
            ):
                trains = rest
        return sorted(trains)

    def widenings(self, trains: list[int], others: int, clock: Clock) -> tuple[Widening, ...]:
        """The least widening that lets the trains fit, with the other trains in the given role."""
        roles = jobs.roles_of_running(self._traffic.schedule, others)
        for train in trains:
            roles[
                self._traffic.visits_of(train) if others == ABSENT else self._traffic.moving_with(train)
            ] = FREE
        elastic = self._written_windows(roles)
        floors = self._earliest_writable(elastic)
        for reach in _REACHES:
            windows = np.maximum(floors, self._windows + np.array([-reach, reach, -reach, reach]))
            fixed = self._pool.problem.visits["fixed"] > 0
            windows[fixed] = self._windows[fixed]
            part = Part(self._traffic.schedule, roles, windows, {}, elastic=elastic)
            limits = self._pool.limits(clock, clock.left, _WIDENING_GAP)
            outcome = self._pool.solve(Job(part, limits, Goal.OPTIMUM), clock)
            if outcome.schedule is not None:
                return self._beyond(elastic, outcome.schedule)
            if outcome.status is not Status.INFEASIBLE:
                break
        return ()

    def _earliest_writable(self, elastic: tuple[ElasticLimit, ...]) -> Array:
        """A window is written for a group's first train, and cannot open before time 0."""
        floors, groups = np.zeros_like(self._windows), self._instance.groups
        for window in elastic:
            if window.tail == TIME_ZERO:
                train = self._trains[self._traffic.train[window.head // 2]]
                floors[window.head // 2, 2 * (window.head % 2)] = (
                    train["rank"] * groups[train["group"]].period
                )
        return floors

    def _sets_around(self, conflicts: Records, clock: Clock) -> list[list[int]]:
        """Ever larger sets of the trains that must run near each conflict, the smallest first."""
        by_trains = {tuple(_trains_of(self._traffic, conflict)): conflict for conflict in conflicts[::-1]}
        nearest = []
        for conflict in sorted(by_trains.values(), key=lambda conflict: conflict["buffer"])[:_MOST_CONFLICTS]:
            trains = self._traffic.outwards([int(conflict["one"]), int(conflict["other"])])
            needed = (train for train in trains if self._trains["kind"][train] != OPTIONAL)
            nearest.append(list(islice(needed, _SET_SIZES[-1])))
        sets = [trains[:size] for size in _SET_SIZES for trains in nearest]
        # A train that is far from the conflict in this schedule may yet be what rules out the alternatives.
        needed_trains = np.flatnonzero(self._trains["kind"] != OPTIONAL).tolist()
        if len(needed_trains) <= _SET_SIZES[-1]:
            sets.append(list(dict.fromkeys(nearest[0] + needed_trains)))
        unique = {frozenset(trains): trains for trains in sets if len(trains) >= self._fewest}.values()
        return [one for one in unique if clock.timed or self._trains["length"][one].sum() <= _UNTIMED_VISITS]

    def _fit_job(self, trains: list[int], clock: Clock) -> Job:
        roles = np.where(np.isin(self._traffic.train, trains), FREE, ABSENT)
        part = Part(self._traffic.schedule, roles, self._windows, {})
        # Real times could fit where whole seconds do not, so only a whole schedule ends the search.
        return Job(part, self._pool.limits(clock, clock.left * _JOB_SHARE), Goal.SCHEDULE)

    def _written_windows(self, roles: Array) -> tuple[ElasticLimit, ...]:
        limits = elastic_limits(self._instance, self._pool.problem)
        return tuple(one for one in limits if TIME_ZERO in one[:2] and roles[one.visits[0]] == FREE)

    def _beyond(self, windows: tuple[ElasticLimit, ...], schedule: Records) -> tuple[Widening, ...]:
        missed = defaultdict(list)
        for window, seconds in shortfalls(windows, schedule):
            [visit] = window.visits
            train = self._trains[self._traffic.train[visit]]
            group = self._instance.groups[train["group"]]
            sides = (seconds, 0) if window.tail == TIME_ZERO else (0, seconds)
            missed[group.id].append((group.calls[visit - train["first_visit"]].location, *sides))
        return tuple(
            Widening(group, tuple(dict.fromkeys(locations)), max(earlier), max(later))
            for group, rows in missed.items()
            for locations, earlier, later in [zip(*rows, strict=True)]
        )
