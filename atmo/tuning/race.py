"""One elitist race."""

import itertools
from collections.abc import Iterator, Sequence

from atmo.tuning.elimination import beaten
from atmo.tuning.history import History
from atmo.tuning.model import Model
from atmo.tuning.settings import Settings

_HOPELESS = 2.0  # standard deviations behind the leader


class Race:
    """The blocks of `order` come first, then unused ones. Nobody runs twice on a block.

    A race against elites waits for each step's results. The first race and a final *run ahead*: they take
    further steps whenever cores are free, as no other race can begin beside them.
    """

    def __init__(
        self,
        elites: Sequence[int],
        new: Sequence[int],
        order: Sequence[int],
        runs: int,
        history: History,
        model: Model,
        settings: Settings,
        *,
        final: bool = False,
    ) -> None:
        self.entrants, self.alive = [*elites, *new], [*elites, *new]
        self.dropped: dict[int, str] = {}  # with the reason
        self.runs_left, self.final, self.runs_ahead = runs, final, final or not elites
        self.decided = False
        self._elites, self._asked = list(elites), list[tuple[int, int]]()
        self._order, self._history, self._model, self._settings = list(order), history, model, settings
        self._first_unused = max([*order, *history.used_blocks()], default=-1) + 1
        # The tests spare an elite until its rivals have been where it has.
        self._safe_until = {
            one: max(
                (place + 1 for place, block in enumerate(order) if block in history.by_candidate[one]),
                default=0,
            )
            for one in self.entrants
        }

    @property
    def waiting(self) -> bool:
        return any(pair in self._history.pending for pair in self._asked)

    def admit(self, candidate: int) -> None:
        """Take in one who has come to lead since the race began."""
        if candidate not in self.entrants:
            self.entrants.append(candidate)
            self.alive.append(candidate)
            self._safe_until[candidate] = 0

    def step(self, most: int) -> bool:
        """Start the next runs, at most so many. False if there was nothing to run.

        When few are alive a step reaches several blocks ahead, so that it still fills the workers.
        """
        if min(self.runs_left, most) <= 0 or not self.alive:
            return False
        whole = self._settings.whole_blocks
        size = min(most, len(self.alive) if whole else min(self._settings.step, self.runs_left))
        missing = (
            (one, block) for block in self._blocks() for one in self.alive if self._history.lacks(one, block)
        )
        if not (pairs := list(itertools.islice(missing, size))):
            return False
        if whole:
            pairs = [pair for pair in pairs if pair[1] == pairs[0][1]]
        self._history.start(pairs, self._elites)
        self._asked += pairs
        self.runs_left -= len(pairs)
        return True

    def judge(self) -> None:
        """Drop the losers, and put the best first. The model must know all results so far."""
        results = self._history.by_candidate
        self._drop([one for one in self.alive if self._history.crashed(one)], "crashed")
        self.alive.sort(key=lambda one: (not results[one], self._model.scores([one])[0]))
        if upset := [one for one in self.alive[1:] if self._spared(one) and self._beats_leader(one)]:
            self.alive.sort(key=lambda one: one not in upset)
        if len(self.alive) > 1:
            test = "Wilcoxon test" if len(self.alive) == 2 else "Friedman test"
            self._drop(self._beaten(), test)
            self._drop(self._hopeless(), "model")
        self.decided = len(self.alive) < 2 or (not self.final and set(self.alive) <= set(self._elites))

    def _blocks(self) -> Iterator[int]:
        yield from self._order
        yield from itertools.takewhile(self._history.has_block, itertools.count(self._first_unused))

    def _beaten(self) -> list[int]:
        by_block = self._history.by_block
        passed = list(
            itertools.takewhile(lambda block: by_block[block].keys() >= set(self.alive), self._blocks())
        )
        costs = self._history.table(self.alive, passed)
        if len(costs) < self._settings.first_test:
            return []
        losers = [self.alive[column] for column in beaten(costs, 1 - self._settings.confidence)]
        return [one for one in losers if len(passed) >= self._safe_until[one]]

    def _hopeless(self) -> list[int]:
        gaps, deviations = self._model.gaps(self.alive, self.alive[0])
        behind = itertools.compress(self.alive, gaps > _HOPELESS * deviations)
        return [one for one in behind if self._history.by_candidate[one] and not self._spared(one)]

    def _spared(self, one: int) -> bool:
        """The model may not drop a candidate that has beaten the leader on most blocks that both ran on."""
        own, leader = (self._history.by_candidate[each] for each in (one, self.alive[0]))
        wins = [own[block] < leader[block] for block in own.keys() & leader.keys()]
        return self._settings.second_chances and sum(wins) > max(1, len(wins) / 2)

    def _beats_leader(self, one: int) -> bool:
        """By Wilcoxon's test, which then overrules the model."""
        costs = self._history.table([self.alive[0], one], list(self._history.by_candidate[one]))
        return beaten(costs, 1 - self._settings.confidence) == [0]

    def _drop(self, losers: Sequence[int], reason: str) -> None:
        self.dropped |= dict.fromkeys(losers, reason)
        self.alive = [one for one in self.alive if one not in self.dropped]
