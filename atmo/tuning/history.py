"""Every candidate, block and cost of a study, and the runs that it has left."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from atmo.runtime.executor import Value
from atmo.tuning.elimination import Floats
from atmo.tuning.parameter import Values
from atmo.tuning.space import identity


class Candidate(NamedTuple):
    number: int  # from 1
    values: Values


class Block(NamedTuple):
    """What candidates share."""

    instance: int
    seed: int


Pair = tuple[Candidate, Block]
Key = tuple[int, Block]  # with the candidate's number


class Runs(Protocol):
    """Where a study's runs are made. Costs are minimised, and that of a run that crashed is infinite."""

    def start(self, pairs: Sequence[Pair], elites: Sequence[Candidate]) -> None: ...

    def collect(self, *, everything: bool) -> Mapping[Key, float]:
        """The costs that have come in, once there is room for more runs or none is left."""
        ...

    def width(self) -> int:
        """How many runs are kept under way. It is 1 if each step ends before the next begins."""
        ...

    def has_room(self) -> bool:
        """Whether cores will stand idle unless more runs are asked for now."""
        ...

    def beside(self, work: Callable[[], Value]) -> Value:
        """Do the work while the runs go on."""
        ...


class History:
    """Candidates and blocks go by their positions in its lists."""

    def __init__(self, runs: Runs, instances: int, seed: int, *, deterministic: bool = False) -> None:
        self.candidates: list[Candidate] = []
        self.blocks: list[Block] = []
        self.by_candidate: list[dict[int, float]] = []
        self.by_block: list[dict[int, float]] = []
        self.pending: dict[tuple[int, int], None] = {}  # the candidate and block of each run under way
        self.spent = 0  # with those
        self._places: dict[object, int] = {}
        self.runs, self._instances, self._deterministic = runs, instances, deterministic
        self._rng = np.random.default_rng([seed, 0])

    def enter(self, values: Values) -> int:
        """The candidate with these values, new if there is none yet."""
        if not self.knows(values):
            self._places[identity(values)] = len(self.candidates)
            self.candidates.append(Candidate(len(self.candidates) + 1, values))
            self.by_candidate.append({})
        return self._places[identity(values)]

    def knows(self, values: Values) -> bool:
        return identity(values) in self._places

    def has_block(self, block: int) -> bool:
        """Blocks are shuffles of the instances, one after another, and one alone if seeds do not matter."""
        while block >= len(self.blocks) and not (self.blocks and self._deterministic):
            self.blocks += self._shuffled(0, self._instances)
            self.by_block += [{} for _ in range(self._instances)]
        return block < len(self.blocks)

    def extend_to(self, instances: int) -> None:
        """Take in further instances. They are the next blocks to be used."""
        if self.blocks:
            new, place = self._shuffled(self._instances, instances), len(self.used_blocks())
            self.blocks[place:place], self.by_block[place:place] = new, [{} for _ in new]
        self._instances = instances

    def _shuffled(self, first: int, end: int) -> list[Block]:
        order = first + self._rng.permutation(end - first)
        return [Block(int(instance), int(self._rng.integers(1, 2**31))) for instance in order]

    def used_blocks(self) -> list[int]:
        started = {block for _, block in self.pending}
        return [block for block, costs in enumerate(self.by_block) if costs or block in started]

    def lacks(self, candidate: int, block: int) -> bool:
        """Whether this run has yet to be asked for."""
        return block not in self.by_candidate[candidate] and (candidate, block) not in self.pending

    def start(self, pairs: Sequence[tuple[int, int]], elites: Sequence[int] = ()) -> None:
        self.runs.start(
            [(self.candidates[one], self.blocks[block]) for one, block in pairs],
            [self.candidates[one] for one in elites],
        )
        self.pending |= dict.fromkeys(pairs)
        self.spent += len(pairs)

    def collect(self, *, everything: bool = True) -> bool:
        """Wait for costs, and say whether there are any."""
        costs = self.runs.collect(everything=everything)
        for one, block in list(self.pending):
            if (key := (one + 1, self.blocks[block])) in costs:
                del self.pending[one, block]
                self.note(one, block, costs[key])
        return bool(costs)

    def note(self, candidate: int, block: int, cost: float) -> None:
        self.by_candidate[candidate][block] = self.by_block[block][candidate] = cost

    def crashed(self, candidate: int) -> bool:
        """A crash on a block where all crash says more about the instance than about the candidate."""
        costs = self.by_candidate[candidate]
        failures = [block for block, cost in costs.items() if cost == math.inf]
        return any(min(self.by_block[block].values()) < math.inf for block in failures)

    def sound(self, candidate: int) -> bool:
        """Whether it has a cost, and no crash of its own."""
        return min(self.by_candidate[candidate].values(), default=math.inf) < math.inf and not self.crashed(
            candidate
        )

    def mean_cost(self, candidate: int) -> float | None:
        costs = [cost for cost in self.by_candidate[candidate].values() if cost < math.inf]
        return float(np.mean(costs)) if costs else None

    def table(self, candidates: Sequence[int], blocks: Sequence[int]) -> Floats:
        """The costs on those of the blocks where all the candidates have one, a row for each."""
        rows = [[self.by_block[block].get(one, math.inf) for one in candidates] for block in blocks]
        costs = np.array(rows, dtype=float).reshape(len(blocks), len(candidates))
        return np.asarray(costs[np.isfinite(costs).all(axis=1)])
