"""What every search derives from an instance. A worker does many runs on one, so the last is kept."""

from typing import NamedTuple

from atmo.kernels.records import Array
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.lone_times import lone_travel_times
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.model.instance import Instance


class Prepared(NamedTuple):
    instance: Instance
    problem: Problem
    lone_times: Array


_last: list[Prepared] = []


def prepared(instance: Instance) -> Prepared:
    if not (known := next((one for one in _last if one.instance is instance), None)):
        problem = compile_instance(instance)
        _last[:] = [known := Prepared(instance, problem, lone_travel_times(instance, problem))]
    return known
