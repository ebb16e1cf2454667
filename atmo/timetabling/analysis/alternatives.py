"""A few timetables of a front that differ in more than seconds: in their trains, crossings or orders."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from atmo.errors import counted
from atmo.runtime.memo import remember_last
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.links import Train
from atmo.timetabling.model.routes import resolve_routes
from atmo.timetabling.model.timetable import journeys_of
from atmo.timetabling.result import LEAST_CHANGE, Result, Solution

MOST_ALTERNATIVES = 5
MOST_COMPARED = 30  # timetables of a larger front are sampled
MOST_EXAMPLES = 2
_NONE = -1


class Alternative(NamedTuple):
    """`differences` are phrases that say how it differs from the first alternative, which so has none."""

    solution: Solution
    differences: tuple[str, ...]


@remember_last
def alternatives_of(result: Result) -> list[Alternative]:
    """Up to five timetables, or fewer if the rest are the same plans at other seconds.

    The first changes least, or else is the balanced one. Each next is the most unlike those before it, with
    the best in an objective going first.
    """
    if not result.conflict_free:
        return []
    front = sorted(
        result.front, key=lambda one: (LEAST_CHANGE not in one.labels, "balanced" not in one.labels)
    )
    unlabelled = [one for one in front if not one.labels]
    front = [one for one in front if one.labels] + unlabelled[:: 1 + len(unlabelled) // MOST_COMPARED]
    network = _Network(result.instance)
    first, *others = (_Plan(network, one) for one in front)
    chosen, distances = [first], {plan: plan.distance(first) for plan in others}
    while len(chosen) < MOST_ALTERNATIVES and any(distances.values()):
        unlike = (plan for plan in distances if distances[plan])
        chosen.append(max(unlike, key=lambda plan: (bool(plan.solution.labels), distances[plan])))
        distances = {plan: min(distance, plan.distance(chosen[-1])) for plan, distance in distances.items()}
    return [Alternative(plan.solution, tuple(plan.differences(first))) for plan in chosen]


class _Network:
    def __init__(self, instance: Instance) -> None:
        self.groups = {group.id: group for group in instance.groups}
        self.places = {place.id: place.name or place.id for place in instance.locations}
        self.legs = {
            route.group.id: [(call.leg.section.id, call.leg.direction) for call in route.calls if call.leg]
            for route in resolve_routes(instance)
        }
        # The runs of all trains are numbered, train by train.
        self.trains = sorted((group.id, rank + 1) for group in instance.groups for rank in range(group.count))
        lengths = [len(self.legs[group]) for group, _ in self.trains]
        numbers = {section.id: number for number, section in enumerate(instance.sections)}
        self.train_of = np.repeat(np.arange(len(self.trains)), lengths)
        self.section_of = np.array([numbers[one] for group, _ in self.trains for one, _ in self.legs[group]])

    def name(self, train: Train) -> str:
        return self.groups[train[0]].train_name(train[1])


class _Plan:
    """A timetable without its seconds: the trains that run, and their order on each section."""

    def __init__(self, network: _Network, solution: Solution) -> None:
        self._network, self.solution, self.journeys = network, solution, journeys_of(solution.timetable)
        runs = np.flatnonzero(
            np.array([train in self.journeys for train in network.trains])[network.train_of]
        )
        entries = [row.departure for train in network.trains for row in self.journeys.get(train, ())[:-1]]
        self.order = runs[np.lexsort((np.array(entries), network.section_of[runs]))]  # section by section
        sections = network.section_of[self.order]
        self._next = np.full(len(network.train_of), _NONE)  # the run that follows each on its section
        self._next[self.order[:-1]] = np.where(sections[1:] == sections[:-1], self.order[1:], _NONE)

    def distance(self, other: "_Plan") -> int:
        """The successions and the trains that only one of the two has."""
        unlike = self._next != other._next
        successions = sum(int((plan._next[unlike] != _NONE).sum()) for plan in (self, other))
        return successions + len(self.journeys.keys() ^ other.journeys.keys())

    def differences(self, base: "_Plan") -> Iterator[str]:
        for verb, one, other in (("adds", self, base), ("leaves out", base, self)):
            if names := [self._network.name(train) for train in one.journeys if train not in other.journeys]:
                more = f" and {len(names) - MOST_EXAMPLES} more" if len(names) > MOST_EXAMPLES + 1 else ""
                yield f"{verb} {', '.join(names[: MOST_EXAMPLES if more else None])}{more}"
        swapped = sorted(self._swapped(base))
        yield from (self._meeting(base, *pair) for pair in swapped[:MOST_EXAMPLES])
        if len(swapped) > MOST_EXAMPLES:
            yield f"the order differs for {counted(len(swapped) - MOST_EXAMPLES, 'more pair')}"

    def _swapped(self, base: "_Plan") -> set[tuple[Train, Train]]:
        """The pairs with another order on some section. Sorting by insertion meets just those."""
        network, rank = self._network, np.full(len(self._next), _NONE)
        rank[base.order] = np.arange(len(base.order))
        ranks, trains = rank[self.order], network.train_of[base.order].tolist()
        swapped = set()
        done: list[int] = []
        for own in ranks[ranks != _NONE].tolist():
            at = len(done)
            while at and done[at - 1] > own:
                at -= 1
                swapped.add((trains[own], trains[done[at]]))
            done.insert(at, own)
        return {(network.trains[min(pair)], network.trains[max(pair)]) for pair in swapped}

    def _meeting(self, base: "_Plan", one: Train, other: Train) -> str:
        (place, opposed, leads), (before, _, _) = self._turn(one, other), base._turn(one, other)
        first, second = map(self._network.name, (one, other) if leads else (other, one))
        verb = "cross" if opposed else "change places"
        if place and place != before:
            return f"{first} and {second} {verb} at {place}" + (f", not at {before}" if before else "")
        return f"{first} goes before {second}" + (
            f", and they do not {verb} at {before}" if before and not place else ""
        )

    def _turn(self, one: Train, other: Train) -> tuple[str | None, bool, bool]:
        """Where two trains' order first changes, whether they are opposed, and whether `one` led."""
        legs, rows, others = self._network.legs, self.journeys[one], self.journeys[other]
        shared = {section: (position, way) for position, (section, way) in enumerate(legs[other[0]])}
        steps = [
            (
                rows[at].location,
                way != shared[section][1],
                rows[at].departure < others[shared[section][0]].departure,
            )
            for at, (section, way) in enumerate(legs[one[0]])
            if section in shared
        ]
        place = next((self._network.places[step[0]] for step in steps if step[2] != steps[0][2]), None)
        return place, steps[0][1], steps[0][2]
