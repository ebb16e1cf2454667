"""Instances and short cuts that the MILP's tests share."""

from itertools import pairwise
from typing import NamedTuple

from hypothesis import reject

from atmo.formats.instance_file import parse_instance
from atmo.kernels.records import Records
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.checker.verdict import check_timetable
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.evaluation import evaluate
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.compiled.schedules import to_schedule, to_timetable
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.pareto.archive import Archive, Candidate
from atmo.timetabling.refine.parameters import MilpParameters
from atmo.timetabling.refine.pool import MilpPool
from tests.timetabling.brute_force import TooManyError, conflict_free_values


class Case(NamedTuple):
    instance: Instance
    problem: Problem
    schedule: Records

    def pool(self, executor=None, **parameters):
        return MilpPool(executor or InProcessExecutor(), self.problem, MilpParameters(**parameters))

    def verdict(self, schedule):
        return check_timetable(self.instance, to_timetable(self.instance, schedule))

    def archive(self, objectives=("ttt", "cfl"), weights=None):
        archive = Archive(objectives, 50)
        values = evaluate(self.problem, self.schedule)
        archive.add([Candidate(self.schedule, values, weights or {"ttt": 1.0}, "colony")])
        return archive

    def brute_force(self, only=None):
        try:
            return conflict_free_values(self.instance, only)
        except TooManyError:
            reject()


def case_of(data, timetable=None):
    """With no timetable, every train takes its lone path."""
    instance = parse_instance(data)
    problem = compile_instance(instance)
    schedule = to_schedule(instance, problem, timetable) if timetable else problem.lone_schedule
    return Case(instance, problem, schedule)


def line(places, trains, tracks=2):
    """Single track with runs of 300 s. A train is (id, its places, its departure window, more fields)."""

    def group(name, route, window, fields=None):
        calls = [{"location": place, "mode": "either", "dwell": [0, 600]} for place in route]
        calls[0], calls[-1] = {"location": route[0], "departure": window}, {"location": route[-1]}
        return {"id": name, "stock": "emu", "calls": calls} | (fields or {})

    runs = [{"stock": "emu", "time": 300, "energy": 50, "energy_slope": 0.1, "headway_slope": 0.3}]
    return {
        "format": "atmo-instance/1",
        "locations": [{"id": place, "tracks": [str(n + 1) for n in range(tracks)]} for place in places],
        "sections": [
            {"id": start + end, "from": start, "to": end, "headway": 120, "crossing": 30, "runs": runs}
            for start, end in pairwise(places)
        ],
        "groups": [group(*train) for train in trains],
    }


def crossing():
    """Two trains must cross at B, and each waits 30 s for the other's section to clear: ttt is 1260."""
    return line("ABC", [("down", "ABC", 1000), ("up", "CBA", 1000)])


def busy_line(pairs=6):
    """Too many visits for the whole model at once. The lone paths have many conflicts."""
    ways = {"down": "ABCDEFG", "up": "GFEDCBA"}
    windows = [[1000 + 1500 * number, 1900 + 1500 * number] for number in range(pairs)]
    return line(
        "ABCDEFG", [(f"{name}{n}", way, span) for n, span in enumerate(windows) for name, way in ways.items()]
    )
