"""What all the tasks of a run share."""

from collections.abc import Callable
from typing import Any, Self, TypeVar, cast

from atmo.timetabling.compiled.problem import Problem

Built = TypeVar("Built")


class SearchContext:
    """The problem and the run's objectives. Only these two travel between processes."""

    def __init__(self, problem: Problem, objectives: tuple[str, ...]) -> None:
        self.problem, self.objectives = problem, objectives
        self._built: dict[Callable[..., Any], Any] = {}

    def __reduce__(self) -> tuple[type[Self], tuple[Problem, tuple[str, ...]]]:
        return type(self), (self.problem, self.objectives)

    def local(self, build: Callable[[Problem], Built]) -> Built:
        """The result of `build(problem)`, such as a workspace, which each process builds only once."""
        if build not in self._built:
            self._built[build] = build(self.problem)
        return cast(Built, self._built[build])
