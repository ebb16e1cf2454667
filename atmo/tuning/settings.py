"""What steers the races of a study."""

import math
from dataclasses import dataclass

LEAST_RUNS, LEAST_STEP = 10, 8


@dataclass(frozen=True)
class Settings:
    runs: int
    seed: int = 1
    batch: int | None = None
    first_test: int = 3
    confidence: float = 0.95
    deterministic: bool = False
    whole_blocks: bool = False  # each step is one block, with all candidates on it
    second_chances: bool = True  # for candidates with few runs; studies of version 0.1.0 give none

    @property
    def step(self) -> int:
        """The runs between two decisions."""
        return self.batch or (LEAST_STEP if self.runs < 800 else 16 if self.runs < 2400 else 32)

    def step_for(self, slots: int, *, timed: bool) -> int:
        """A step that fills so many workers. Timed runs end together, so theirs is in whole rounds."""
        if self.batch:
            return self.batch
        filling = slots * math.ceil(self.step / slots) if timed else max(self.step, slots)
        return min(filling, max(self.step, self.runs // 6))  # a study needs several decisions
