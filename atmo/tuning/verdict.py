"""The winner against the base, on instances that the study has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from atmo.campaign.runs import Record, RunSpec
from atmo.campaign.statistics import ALPHA, PairedTest, fewest_instances, paired_test
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.history import Candidate
from atmo.tuning.irace.program import Program
from atmo.tuning.scenario import Scenario


@dataclass(frozen=True)
class Showing:
    """One configuration on one instance, over the seeds."""

    cost: float  # the mean; infinite if a run crashed
    feasible: int
    best: dict[str, float]  # the mean best value of each objective, over a solver's feasible runs


@dataclass(frozen=True)
class Verdict:
    outcome: str  # better, worse, not significant, same or untested
    text: str
    winner: dict[str, Showing]  # by instance
    base: dict[str, Showing]
    test: PairedTest | None = None


def judge(scenario: Scenario, winner: Candidate, evaluator: Evaluator) -> Verdict:
    base, tuned = scenario.target.base, scenario.target.config(winner.values, winner.number)
    if not scenario.test_cases:
        return Verdict("untested", "The winner is untested: the scenario has no test_instances.", {}, {})
    if base and base.parameters == tuned.parameters:
        return Verdict("same", f"No candidate beat {base.name}, so the winner is the base itself.", {}, {})
    configs = [tuned, base._replace(name=f"base {base.name}")] if base else [tuned]
    shape = (len(scenario.test_cases), scenario.test_seeds)
    seeds = np.random.default_rng([scenario.settings.seed, 3]).choice(2**31 - 1, shape, replace=False) + 1
    specs = [  # the two take turns, so that a slow hour of the machine falls on both
        RunSpec(case, config, seed, scenario.budget, scenario.workers)
        for case, own_seeds in zip(scenario.test_cases, seeds.tolist(), strict=True)
        for seed in own_seeds
        for config in configs
    ]
    records = evaluator.records(specs)
    results: dict[str, dict[str, list[tuple[Record, float]]]] = {config.name: {} for config in configs}
    for spec, record, cost in zip(specs, records, evaluator.costs(records, test=True), strict=True):
        results[spec.config.name].setdefault(spec.case.name, []).append((record, cost))
    ours, *others = ({name: _showing(runs) for name, runs in each.items()} for each in results.values())
    if not base:
        return Verdict("untested", "The winner has no base to beat: give a starting configuration.", ours, {})
    test = paired_test(_gains([others[0][name].cost for name in ours], [one.cost for one in ours.values()]))
    return Verdict(*conclusion(test, base.name), ours, others[0], test)


def conclusion(test: PairedTest, base: str) -> tuple[str, str]:
    count = test.wins + test.ties + test.losses
    score = f"it wins on {test.wins} of {count} test instances and loses on {test.losses}"
    score += f" (Wilcoxon, p = {test.p_value:.2g})"
    if test.p_value < ALPHA and test.rank_biserial > 0:
        return "better", f"The winner is significantly better than {base}: {score}."
    if test.p_value < ALPHA:
        return "worse", f"The winner is significantly worse than {base}: {score}. Keep {base}."
    few = f" No result can be with fewer than {fewest_instances(1)} test instances." * (
        count < fewest_instances(1)
    )
    return "not significant", f"The winner's gain over {base} is not significant: {score}.{few}"


def _gains(base: list[float], winner: list[float]) -> np.ndarray:
    """A crash loses by more than any other difference."""
    costs = np.array([base, winner])
    finite = costs[np.isfinite(costs)]
    costs[np.isinf(costs)] = finite.max() + 2 * np.ptp(finite) + 1 if len(finite) else 0
    return np.asarray(costs[0] - costs[1])


def _showing(runs: list[tuple[Record, float]]) -> Showing:
    fronts = [
        [one.values for one in record.outcome.front if not one.violations]
        for record, _ in runs
        if record.feasible
    ]
    best = {
        objective.name: float(
            np.mean([(max if objective.maximised else min)(one[at] for one in front) for front in fronts])
        )
        for at, objective in enumerate(runs[0][0].conditions.objectives if fronts else ())
    }
    cost = math.fsum(cost for _, cost in runs) / len(runs)
    return Showing(cost, len(fronts), {} if runs[0][0].conditions.solver == Program.name else best)
