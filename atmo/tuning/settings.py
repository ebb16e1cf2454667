"""What steers the races of a study."""

from dataclasses import dataclass

LEAST_RUNS, LEAST_STEP = 10, 8
BATCHES = range(2, 1001)


def usual_step(runs: int) -> int:
    return LEAST_STEP if runs < 800 else 16 if runs < 2400 else 32


def widest(runs: int) -> int:
    """The most runs to have under way at once. A study needs several decisions."""
    return max(usual_step(runs), runs // 6)


@dataclass(frozen=True)
class Settings:
    runs: int
    seed: int = 1
    batch: int | None = None  # if given, each step has so many runs, and ends before the next begins
    first_test: int = 3
    confidence: float = 0.95
    deterministic: bool = False
    whole_blocks: bool = False  # each step is one block, with all candidates on it
    second_chances: bool = True  # for candidates with few runs or a good record; 0.1.0 gave none

    @property
    def step(self) -> int:
        """The runs of a race between two decisions."""
        return self.batch or usual_step(self.runs)
