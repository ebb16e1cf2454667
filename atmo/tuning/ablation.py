"""A path from the base to the winner, one change at a time (Fawcett and Hoos's ablation).

The model chooses the order, which costs no runs. The first steps are then measured on shared blocks.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from atmo.tuning.history import Block, Candidate
from atmo.tuning.parameter import Parameter, Value, Values
from atmo.tuning.space import Space, Span
from atmo.tuning.tuner import Tuner

_LEAST_BLOCKS, _BLOCKS_BEFORE_MORE_STEPS, _MOST_STEPS = 2, 5, 30
_Exact = Callable[[Candidate, Block], bool]


@dataclass(frozen=True)
class Step:
    changes: dict[str, tuple[Value | None, Value | None]]  # from and to; None is inactive
    values: Values
    rating: float  # expected, and 0 at the start
    cost: float | None  # the mean over the blocks, if it was run and never crashed


@dataclass(frozen=True)
class Ablation:
    steps: list[Step]  # the first is the source, with no change
    blocks: int

    def measured(self) -> list[Step]:
        """The steps that have a cost. Each also makes the changes of those skipped before it."""
        steps = [step for step in self.steps if step.cost is not None]
        return [
            replace(step, changes=_changes(before.values, step.values))
            for before, step in zip(steps[:1] + steps, steps, strict=False)
        ]


def ablate(tuner: Tuner, source: Values, winner: Values, runs: int, exact: _Exact) -> Ablation:
    """`exact` says whether the cost of a run that was made can go into a mean."""
    path = _path(tuner, source, winner)
    ratings = tuner.model.predict([tuner.space.positions(values) for values in path])
    costs, blocks = _measured(tuner, path, runs, exact)
    steps = [
        Step(
            _changes(path[max(at - 1, 0)], values),
            values,
            float(ratings[at] - ratings[0]),
            costs.get(at),
        )
        for at, values in enumerate(path)
    ]
    return Ablation(steps, blocks)


def _changes(old: Values, new: Values) -> dict[str, tuple[Value | None, Value | None]]:
    return {name: (old.get(name), new.get(name)) for name in {**old, **new} if old.get(name) != new.get(name)}


def _path(tuner: Tuner, source: Values, winner: Values) -> list[Values]:
    space, path = tuner.space, [source]
    while path[-1] != winner:
        moves = (
            _moved(space, path[-1], winner, name) for name in winner if path[-1].get(name) != winner[name]
        )
        options = [
            one for one in moves if one and one not in path and not space.forbids(one) and tuner.admits(one)
        ]
        if not options or len(path) >= _MOST_STEPS:
            return [*path, winner]
        path.append(options[int(np.argmin(tuner.model.predict([space.positions(one) for one in options])))])
    return path


def _moved(space: Space, values: Values, winner: Values, name: str) -> Values | None:
    """With one of the winner's values, and with its values for what that switches on."""

    def choose(parameter: Parameter, span: Span) -> Value:
        known = {**winner, **values, name: winner[name]}
        if parameter.name not in known:
            return parameter.value_at(0.5, span)
        value = known[parameter.name]
        return (
            parameter.rounded(float(value), span)
            if parameter.numeric and not span[0] <= float(value) <= span[1]
            else value
        )

    return space.build(choose)


def _measured(tuner: Tuner, path: list[Values], runs: int, exact: _Exact) -> tuple[dict[int, float], int]:
    """The mean cost of the ends and of as many first steps as the runs allow, and the number of blocks."""
    history, last = tuner.history, len(path) - 1
    if not last or runs < _LEAST_BLOCKS:
        return {}, 0
    places = [*range(min(last, max(1, runs // _BLOCKS_BEFORE_MORE_STEPS))), last]
    members = [history.enter(path[place]) for place in places]
    blocks: list[int] = []
    pairs: list[tuple[int, int]] = []
    # The newest blocks had the least say in choosing the winner, so they flatter it least.
    for block in sorted(history.by_candidate[members[-1]], reverse=True):
        missing = [(one, block) for one in members if block not in history.by_candidate[one]]
        made = (history.candidates[one] for one in members if block in history.by_candidate[one])
        if len(pairs) + len(missing) <= runs and all(exact(one, history.blocks[block]) for one in made):
            blocks.append(block)
            pairs += missing
    if pairs:
        history.start(pairs)
        history.collect()
    blocks = [block for block in blocks if min(history.by_block[block].values()) < math.inf]
    means = {
        place: sum(history.by_candidate[one][b] for b in blocks)
        for place, one in zip(places, members, strict=True)
    }
    return {place: total / len(blocks) for place, total in means.items() if blocks and total < math.inf}, len(
        blocks
    )
