"""What every search derives from an instance. A worker does many runs on one, so the last is kept."""

from typing import NamedTuple

from atmo.kernels.records import Array
from atmo.runtime.garbage import no_garbage_collection
from atmo.runtime.memo import remember_last
from atmo.timetabling.compiled.compilation import compile_instance
from atmo.timetabling.compiled.lone_times import lone_travel_times
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.model.instance import Instance


class Prepared(NamedTuple):
    instance: Instance
    problem: Problem
    lone_times: Array


@remember_last
def prepared(instance: Instance) -> Prepared:
    with no_garbage_collection():
        problem = compile_instance(instance)
        return Prepared(instance, problem, lone_travel_times(instance, problem))
