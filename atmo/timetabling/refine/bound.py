"""A lower bound on travel time, from clusters of trains that have the network to themselves."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from atmo.kernels.records import Array, Records
from atmo.runtime.budget import Clock
from atmo.timetabling.compiled.problem import FIXED, MOVABLE, OPTIONAL
from atmo.timetabling.refine.jobs import ABSENT, FREE, Goal, Job, Part, whole_windows
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.traffic import Traffic

Cluster = frozenset[int]  # movable trains

_FIRST_VISITS = 100  # in a cluster; each round doubles them
_MOST_VISITS = 3200
_VISITS_A_SECOND = 200  # that get through building and the first relaxation
_UNTIMED_CLUSTERS = 8
_JOB_SHARE = 0.4  # of the time left
_LARGEST_SHARE = 0.9  # a solver that overruns the clock would have proved nothing


def prove_bound(
    pool: MilpPool, schedule: Records, lone_times: Sequence[float] | Array, clock: Clock
) -> float:
    """No conflict-free timetable has a lower `ttt`, whichever optional trains run.

    Leaving trains out only helps the others, so what disjoint clusters must lose adds up.
    """
    proof = _Proof(pool, schedule, np.asarray(lone_times, float), clock)
    # Large clusters prove the most. Small ones go first only where there is time to build the model often.
    affordable = _VISITS_A_SECOND * clock.left
    visits = (
        _FIRST_VISITS if len(schedule) <= affordable else max(_FIRST_VISITS, min(affordable, _MOST_VISITS))
    )
    proof.solve_round(visits)
    while clock.timed and clock.left and (visits := 2 * visits) <= _MOST_VISITS:
        proof.solve_round(visits)
    return proof.bound()


class _Proof:
    def __init__(self, pool: MilpPool, schedule: Records, lone_times: Array, clock: Clock) -> None:
        self._pool, self._clock, self._trains = pool, clock, pool.problem.trains
        self._traffic, self._windows = Traffic(pool.problem, schedule), whole_windows(pool.problem)
        first, priority = self._trains["first_visit"], self._trains["priority"]
        travel = schedule["arrival"][first + self._trains["length"] - 1] - schedule["departure"][first]
        self._alone = priority * lone_times
        self._late = priority * travel - self._alone
        movable = np.flatnonzero(self._trains["kind"] == MOVABLE).tolist()
        self._losses: dict[Cluster, float] = {frozenset([train]): 0.0 for train in movable}  # proved
        self._tried: set[Cluster] = set()
        self._hindrances = self._find_hindrances()

    def bound(self) -> float:
        return float(self._alone[self._trains["kind"] != OPTIONAL].sum()) + sum(self._losses.values())

    def solve_round(self, visits: float) -> None:
        self._merge(visits)
        waiting = [one for one in self._losses if one and one not in self._tried and self._room(one) > 1e-3]
        waiting.sort(key=self._room)
        waiting = waiting if self._clock.timed else waiting[-_UNTIMED_CLUSTERS:]
        sent: dict[Job, Cluster] = {}

        def next_job() -> Job | None:
            if not waiting:
                return None
            share = min(_LARGEST_SHARE, max(_JOB_SHARE, self._pool.workers / len(waiting)))
            job = self._job(waiting[-1], self._clock.left * share)
            sent[job] = waiting.pop()
            return job

        for job, outcome in self._pool.run(next_job, self._clock):
            self._tried.add(sent[job])
            present = np.unique(self._traffic.train[job.part.roles == FREE])
            loss = self._safely(outcome.bound, present) - float(self._alone[present].sum())
            self._losses[sent[job]] = max(self._losses[sent[job]], loss)

    def _safely(self, bound: float, trains: Array) -> float:
        """Allow for the solver's tolerances. Whole priorities give a whole travel time."""
        whole = math.isfinite(bound) and not (self._trains["priority"][trains] % 1).any()
        return math.ceil(bound - 0.01) if whole else bound - 1e-4

    def _find_hindrances(self) -> Counter[tuple[int, int]]:
        """How much two trains seem to hold each other up."""
        pairs, hindrances = self._traffic.pairs, Counter[tuple[int, int]]()
        ends = np.sort(self._traffic.train[np.column_stack([pairs["one"], pairs["other"]])]).tolist()
        for (one, other), buffer in zip(ends, np.maximum(0, pairs["buffer"]).tolist(), strict=True):
            weight = (1 + self._late[one] + self._late[other]) / (1 + buffer / 10)
            hindrances[one, other] = max(hindrances[one, other], weight)
        return hindrances

    def _merge(self, visits: float) -> None:
        """Join the clusters that hinder each other most. What two have proved apart holds for both."""
        cluster_of = {train: cluster for cluster in self._losses for train in cluster}
        lengths = self._trains["length"]
        if lengths[list(cluster_of)].sum() <= visits:
            self._losses = {frozenset(cluster_of): sum(self._losses.values())}
            return
        for (one, other), _ in self._hindrances.most_common():
            if one in cluster_of and other in cluster_of and cluster_of[one] is not cluster_of[other]:
                joined = cluster_of[one] | cluster_of[other]
                if len(joined) == 2 or lengths[list(joined)].sum() <= visits:
                    self._losses[joined] = self._losses.pop(cluster_of[one]) + self._losses.pop(
                        cluster_of[other]
                    )
                    cluster_of |= dict.fromkeys(joined, joined)

    def _room(self, cluster: Cluster) -> float:
        """The most that a cluster can still add, if the schedule has no conflict."""
        return float(self._late[list(cluster)].sum()) - self._losses[cluster] + len(self._traffic.conflicts)

    def _job(self, cluster: Cluster, seconds: float) -> Job:
        # A fixed train loses no time, so it may stand in the way of any number of clusters.
        near = {train for pair in self._hindrances if not cluster.isdisjoint(pair) for train in pair}
        trains = [*cluster, *(train for train in near if self._trains["kind"][train] == FIXED)]
        roles = np.where(np.isin(self._traffic.train, trains), FREE, ABSENT)
        part = Part(self._traffic.schedule, roles, self._windows, {"ttt": 1})
        return Job(part, self._pool.limits(self._clock, seconds), Goal.BOUND)
