"""A dispatching problem and its solution, as plain data. The model is DISPLIB's, with precedences added."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

NEVER = 2**56  # later than any time, and small enough to add up in 64 bits

# DISPLIB's weighted delay, and AGLIBRARY's maximum consecutive delay.
ObjectiveName = Literal["cost", "max_delay"]
OBJECTIVES: tuple[ObjectiveName, ...] = ("cost", "max_delay")


class Use(NamedTuple):
    resource: str
    release_time: int = 0  # from the operation's end until another train may take the resource


class Operation(NamedTuple):
    """A step of a train's journey. It holds its resources until the train's next operation starts."""

    min_duration: int
    successors: tuple[int, ...]  # later positions in the train; only the exit operation has none
    resources: tuple[Use, ...] = ()
    start_lb: int = 0
    start_ub: int = NEVER


class Component(NamedTuple):
    """A term of the objective. It counts only if the operation is on the train's route."""

    train: int
    operation: int
    threshold: int = 0
    coeff: int = 0  # for each unit of time that the start lies after the threshold
    increment: int = 0  # once, if it is at or after the threshold


class Moment(NamedTuple):
    """The start or the end of those of `operations` that are on the train's route."""

    train: int
    operations: tuple[int, ...]
    at_end: bool = False  # not of the exit operation, which has no end


class Precedence(NamedTuple):
    """`after` comes at least `gap` later than `before`, and later in the list of events.

    The two trains differ. A train that takes none of its moment's operations lifts the rule.
    A gap of `NEVER` cannot be kept, so it forbids taking both.
    """

    before: Moment
    after: Moment
    gap: int = 0
    label: str = "precedence"  # for messages, such as "turnaround"


@dataclass(frozen=True)
class Problem:
    """Each train lists its operations from the one entry to the one exit, in topological order."""

    trains: tuple[tuple[Operation, ...], ...]
    objective: tuple[Component, ...] = ()
    precedences: tuple[Precedence, ...] = ()
    closed: frozenset[str] = frozenset()  # resources that no train may use
    name: str = ""
    train_names: tuple[str, ...] = ()  # if the trains have other names than their positions
    cost_unit: float = 1  # what a cost of 1 is to the user, where a file's weights are not whole

    def unit(self, objective: ObjectiveName) -> float:
        return self.cost_unit if objective == "cost" else 1

    def train_name(self, train: int) -> str:
        return self.train_names[train] if self.train_names else str(train)

    def resource_names(self) -> tuple[str, ...]:
        """In the order of their first mention."""
        uses = (use for train in self.trains for operation in train for use in operation.resources)
        return tuple(dict.fromkeys(use.resource for use in uses))


class Event(NamedTuple):
    """The start of an operation, which is also the end of the train's previous one."""

    time: int
    train: int
    operation: int


class Solution(NamedTuple):
    events: tuple[Event, ...]  # their order counts, also at equal times
    stated_cost: float | None = None  # what a file claims
