"""A small relaxation of the wishes under which all trains fit, as changes that a variant can apply.

Neighbourhood search finds a conflict-free timetable in an instance whose limits are all widened, as close to
the best one so far as it can. The MILP then draws it back towards the true limits. What it still lacks is the
advice. A train is cancelled only if an hour's widening does not make room for it.
"""

from collections import Counter, defaultdict
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np

from atmo.kernels.records import Records
from atmo.runtime.budget import Clock
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.inspection import keeps_hard_rules
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import FIXED, NONE, Problem
from atmo.timetabling.compiled.schedules import to_timetable
from atmo.timetabling.lns.scalarisation import Scalarisation
from atmo.timetabling.lns.search import NeighbourhoodSearch
from atmo.timetabling.lns.workspace import make_workspace
from atmo.timetabling.model.changes import trains
from atmo.timetabling.model.changes.draft import ORIGIN, as_instance, chosen, editable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, journeys_of
from atmo.timetabling.refine.elastic import Relaxation, elastic_limits, shortfalls
from atmo.timetabling.refine.jobs import (
    ABSENT,
    FREE,
    RETIMED,
    Goal,
    Job,
    Part,
    roles_of_running,
    whole_windows,
)
from atmo.timetabling.refine.pool import MilpPool
from atmo.timetabling.refine.traffic import NeighbourhoodSize, Traffic
from atmo.timetabling.run import SolverRun

Change = dict[str, Any]

REACHES = (600, 3600)  # seconds by which the limits are widened for the search, first and if that fails
SEARCH_SHARE = 0.35  # of the time left, for each reach
MOVES_A_TRAIN = 300  # the most for each reach
NEIGHBOURHOOD = NeighbourhoodSize(free=60, retimed=200, span=3600)
UNTIMED_JOBS = 12
STEP = 25  # moves between two looks at the clock


class Advice(NamedTuple):
    """With no changes, the schedule is conflict-free as the instance stands."""

    changes: tuple[Change, ...]
    schedule: Records


def advise(run: SolverRun, schedule: Records, clock: Clock) -> Advice | None:
    """Advice for a schedule with conflicts, or None if the checker does not confirm what was found."""
    for reach in REACHES:
        relaxed = compile_instance(_widened(run.instance, run.problem, schedule, reach))
        found = _search_near(run, relaxed, schedule, clock.portion(SEARCH_SHARE))
        if not evaluate(relaxed, found).cfl:
            break
    cancelled = _cancel_until_clear(relaxed, found)
    if run.parameters.milp:
        found = _drawn_back(run, relaxed, found, clock)
    changes: dict[tuple[str, str | int], Change] = defaultdict(dict)
    for (change, subject, side), seconds in _needs(run, found).items():
        changes[change, subject] |= {change: subject, side: seconds}
    for index, rank in cancelled:
        group = run.instance.groups[index]
        cancel = changes["cancel", group.id]
        cancel |= {"cancel": group.id} | (
            {"trains": sorted([*cancel.get("trains", ()), rank + 1])} if group.count > 1 else {}
        )
    advice = Advice(tuple(changes.values()), found)
    return advice if _confirmed(run.instance, advice) else None


def _widened(instance: Instance, problem: Problem, schedule: Records, reach: int) -> Instance:
    """The schedule's times become the planned ones, so that the search keeps close to them."""
    data, firsts = editable(instance), problem.trains.first_visit[problem.groups.first_train].tolist()
    for group, first in zip(data["groups"], firsts, strict=True):
        if group["type"] != "fixed":
            trains.widen_windows(group, reach, reach, reach)
        for call, (arrival, departure, _, _) in zip(group["calls"], schedule[first:].tolist(), strict=False):
            if "planned" not in call and ("arrival" in call or "departure" in call):
                call["planned"] = max(0, arrival if call is group["calls"][-1] else departure)
    for link in data["links"]:
        trains.widen_link(link, reach, reach)
    return as_instance(data)


def _search_near(run: SolverRun, relaxed: Problem, schedule: Records, clock: Clock) -> Records:
    search = NeighbourhoodSearch(relaxed, make_workspace(relaxed), run.parameters, run.seed)
    search.begin(schedule, Scalarisation({"dev": 1.0}))
    most = MOVES_A_TRAIN * len(relaxed.trains)
    while search.moves < most and clock.left:
        by_time = clock.elapsed / clock.seconds if clock.seconds else 0.0
        search.step(STEP, min(1.0, max(by_time, search.moves / most)))
        run.report("explaining")
    return search.polished_best()


def _cancel_until_clear(problem: Problem, schedule: Records) -> list[tuple[int, int]]:
    """Take out the trains with the most conflicts for their priority. Returns each one's group and rank."""
    cancelled = []
    while len(pairs := close_pairs(problem, schedule, 0)):
        counts = Counter(problem.visits.train[np.concatenate([pairs["one"], pairs["other"]])].tolist())
        index = max(
            counts,
            key=lambda at: (problem.trains.kind[at] != FIXED, counts[at] / problem.trains.priority[at]),
        )
        train = problem.trains[index]
        schedule.track[train.first_visit : train.first_visit + train.length] = NONE
        cancelled.append((int(train.group), int(train["rank"])))
    return cancelled


def _needs(run: SolverRun, schedule: Records) -> dict[Relaxation, int]:
    needs: dict[Relaxation, int] = {}
    for limit, seconds in shortfalls(elastic_limits(run.instance, run.problem), schedule):
        needs[limit.relaxation] = max(seconds, needs.get(limit.relaxation, 0))
    return needs


def _drawn_back(run: SolverRun, relaxed: Problem, schedule: Records, clock: Clock) -> Records:
    """Around each limit that is broken, the worst first, let the MILP widen as little as it can."""
    limits, windows = list(elastic_limits(run.instance, run.problem)), whole_windows(relaxed)
    random, tried = np.random.default_rng(run.seed), set[Relaxation]()
    with closing(MilpPool(InProcessExecutor(), relaxed, run.parameters)) as pool:
        while clock.left and (clock.timed or len(tried) < UNTIMED_JOBS):
            broken = [one for one in shortfalls(limits, schedule) if one[0].relaxation not in tried]
            if not broken:
                break
            worst = max(broken, key=lambda one: one[1])[0]
            tried.add(worst.relaxation)
            roles = roles_of_running(schedule, FREE)
            if np.count_nonzero(roles) > NEIGHBOURHOOD.free:
                roles = Traffic(relaxed, schedule).neighbourhood(worst.visits, NEIGHBOURHOOD, random)
                roles[schedule.track == NONE] = ABSENT
            role = roles.tolist()
            present = [one for one in limits if all(role[visit] != ABSENT for visit in one.visits)]
            touched = {
                one.relaxation for one in present if any(role[visit] >= RETIMED for visit in one.visits)
            }
            part = Part(
                schedule,
                roles,
                windows,
                {},
                elastic=tuple(one for one in present if one.relaxation in touched),
            )
            found = pool.solve(
                Job(part, pool.limits(clock, clock.left / 2, 0.5), Goal.OPTIMUM), clock
            ).schedule
            if found is not None and _is_better(run, relaxed, found, schedule):
                schedule = found
            run.report("explaining")
    return schedule


def _is_better(run: SolverRun, relaxed: Problem, found: Records, schedule: Records) -> bool:
    if not keeps_hard_rules(relaxed, found) or evaluate(relaxed, found).cfl:
        return False
    return sum(_needs(run, found).values()) < sum(_needs(run, schedule).values())


def _confirmed(instance: Instance, advice: Advice) -> bool:
    """Apply the changes as a variant would, and have the checker judge the timetable in what comes of it."""
    data = editable(instance)
    for change in advice.changes:
        (verb, subject), *keys = change.items()
        if verb == "cancel":
            trains.cancel(data, subject, **dict(keys))
        for one in chosen(data, "groups", subject) if verb == "widen" else ():
            trains.widen_windows(one, **dict(keys))
        for one in chosen(data, "links", str(subject)) if verb == "widen_link" else ():
            trains.widen_link(one, **dict(keys))
    # A cancellation can split a group, and its trains then have other names.
    journeys = journeys_of(to_timetable(instance, advice.schedule))
    rows = (
        row._replace(group=group["id"], train=rank + 1)
        for group in data["groups"]
        for rank in range(group["count"])
        for row in journeys.get((group[ORIGIN][0], group[ORIGIN][1] + rank), ())
    )
    return bool(data["groups"]) and check_timetable(as_instance(data), Timetable(tuple(rows))).passes
