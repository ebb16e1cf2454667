"""What all the tasks of a run share."""

import functools
from dataclasses import dataclass

from atmo.timetabling.colony.grid import Grid, build_grid
from atmo.timetabling.colony.state import AntRoom, make_room
from atmo.timetabling.problem import Problem
from atmo.timetabling.walk.workshop import Workshop, make_workshop


@dataclass(frozen=True)
class Terrain:
    """Only the problem travels. Each process builds what its ants or walkers need from it, once."""

    problem: Problem
    objectives: tuple[str, ...]

    def __reduce__(self) -> tuple[type["Terrain"], tuple[Problem, tuple[str, ...]]]:
        return Terrain, (self.problem, self.objectives)

    @functools.cached_property
    def grid(self) -> Grid:
        return build_grid(self.problem)

    @functools.cached_property
    def ant_room(self) -> AntRoom:
        return make_room(self.problem, self.grid)

    @functools.cached_property
    def workshop(self) -> Workshop:
        return make_workshop(self.problem)
