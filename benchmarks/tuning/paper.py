"""The paper's colonies as a target: Table 4's space, with a few iterations on lines with few trains."""

from atmo.campaign.runs import Case, RunSpec
from atmo.contract import Config, Point
from atmo.formats.config_file import load_config
from atmo.kinds.timetabling import Timetabling, TimetablingCase
from atmo.runtime.budget import Budget
from atmo.runtime.executor import InProcessExecutor
from atmo.timetabling.generator import generate
from atmo.tuning.costs import fixed_bounds, front_cost
from atmo.tuning.parameter import Values
from atmo.tuning.space_file import find_space, load_space
from atmo.tuning.targets import SolverTarget
from benchmarks.tuning.target import Target

_BUDGET = Budget(iterations=3)
_TRAINING, _TESTING, _TEST_SEEDS = 10, 20, 2
_GROUPS_REMOVED = 15


class Colonies(Target):
    """Each instance's bounds come from a run of `default` that is the same in every process."""

    instances = _TRAINING
    tests = tuple((_TRAINING + one, seed) for one in range(_TESTING) for seed in range(_TEST_SEEDS))

    def __init__(self) -> None:
        self._kind = Timetabling()
        self._cases = [self._case(seed) for seed in range(1, _TRAINING + _TESTING + 1)]
        base, yardstick = (
            load_config(name, {"milp": False}, catalogue=self._kind.catalogue) for name in ("best", "default")
        )
        self._target = SolverTarget(load_space(find_space("paper")), base, [], self._cases[0], _BUDGET)
        self.space, self.start = self._target.space, self._target.base_values
        self._bounds = [
            fixed_bounds([self._front(case, yardstick, 0, Budget(iterations=1))], case.objectives)
            for case in self._cases
        ]

    def cost(self, values: Values, instance: int, seed: int, bound: float | None = None) -> float:
        case = self._cases[instance]
        front = self._front(case, self._target.config(values, 0), seed, _BUDGET)
        return front_cost(front, case.objectives, self._bounds[instance])

    def _case(self, seed: int) -> Case:
        plan = TimetablingCase(generate("bb", seed=seed, window=30, removed=_GROUPS_REMOVED).instance)
        return Case(str(seed), self._kind, "", self._kind.objectives(plan, ["ttt"]), Case.pack(plan))

    def _front(self, case: Case, config: Config, seed: int, budget: Budget) -> tuple[Point, ...]:
        return self._kind.solve(RunSpec(case, config, seed, budget).job(), InProcessExecutor()).front
