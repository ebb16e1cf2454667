"""The winner against the base, on instances that the study has not seen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from atmo.campaign.runs import Record, RunSpec
from atmo.campaign.statistics import ALPHA, PairedTest, fewest_instances, paired_test
from atmo.contract import Config
from atmo.tuning.evaluator import Evaluator
from atmo.tuning.history import Candidate
from atmo.tuning.irace.program import Program, with_bound
from atmo.tuning.scenario import Scenario


@dataclass(frozen=True)
class InstanceResult:
    """One configuration on one instance, over the seeds."""

    cost: float  # the mean; infinite if a run crashed
    feasible: int
    best: dict[str, float]  # the mean best value of each objective, over a solver's feasible runs


@dataclass(frozen=True)
class TuningVerdict:
    outcome: str  # better, worse, not significant, same, untested, failed or infeasible
    text: str
    winner: dict[str, InstanceResult]  # by instance
    base: dict[str, InstanceResult]
    test: PairedTest | None = None
    elites: dict[str, dict[str, InstanceResult]] = field(default_factory=dict)  # further tested ones, by name


_Runs = dict[str, list[tuple[Record, float]]]  # with their costs, by instance


def judge(scenario: Scenario, elites: Sequence[Candidate], evaluator: Evaluator) -> TuningVerdict:
    """The first of the elites is the winner."""
    verdict = _tested(scenario, elites, evaluator)
    if scenario.target.has_conflicts and not evaluator.any_feasible and verdict.outcome != "failed":
        text = (
            "No run was conflict-free, so the winner only has the fewest conflicts. Give each run more time."
        )
        return replace(verdict, outcome="infeasible", text=f"{text} {verdict.text}")
    return verdict


def _tested(scenario: Scenario, elites: Sequence[Candidate], evaluator: Evaluator) -> TuningVerdict:
    base = scenario.target.base
    tuned, *further = (scenario.target.config(one.values, one.number) for one in elites)
    if not scenario.test_cases:
        return TuningVerdict(
            "untested", "The winner is untested: the scenario has no test_instances.", {}, {}
        )
    rival = base._replace(name=f"base {base.name}") if base and base.parameters != tuned.parameters else None
    further = [one for one in further if not base or one.parameters != base.parameters]
    if base and not rival:
        verdict = TuningVerdict(
            "same", f"No candidate beat {base.name}, so the winner is the base itself.", {}, {}
        )
        if not further:
            return verdict
    else:
        verdict = TuningVerdict(
            "untested", "The winner has no base to beat: give a starting configuration.", {}, {}
        )
    runs = _test_runs(scenario, [tuned, *filter(None, [rival]), *further], evaluator)
    shown = {name: {key: _instance_result(each) for key, each in own.items()} for name, own in runs.items()}
    ours, theirs = shown[tuned.name], shown[rival.name] if rival else {}
    verdict = replace(
        verdict, winner=ours, base=theirs, elites={one.name: shown[one.name] for one in further}
    )
    sides = {"the winner": runs[tuned.name]} | ({base.name: runs[rival.name]} if base and rival else {})
    for name, own in sides.items():
        if len(causes := _failures(own)) == len(own) * scenario.test_seeds:
            text = f"The test failed: no run of {name} gave a cost. The first cause: {causes[0]}"
            return replace(verdict, outcome="failed", text=text)
    if base and rival:
        test = paired_test(_gains([theirs[name].cost for name in ours], [one.cost for one in ours.values()]))
        verdict = TuningVerdict(*conclusion(test, base.name), ours, theirs, test, verdict.elites)
    if scenario.target.has_conflicts and not any(one.feasible for one in ours.values()):
        whose = " of the winner" * any(one.feasible for one in theirs.values())
        text = f"No test run{whose} was conflict-free. " if evaluator.any_feasible else ""
        outcome = "worse" if verdict.outcome == "worse" else "infeasible"
        verdict = replace(verdict, outcome=outcome, text=text + verdict.text)
    for name, own in sides.items():
        if causes := _failures(own):
            text = f"Of the test runs of {name}, {len(causes)} failed. The first cause: {causes[0]}"
            verdict = replace(verdict, text=f"{verdict.text} {text.rstrip('.')}.")
    return verdict


def _test_runs(scenario: Scenario, configs: Sequence[Config], evaluator: Evaluator) -> dict[str, _Runs]:
    timing, shape = scenario.timing, (len(scenario.test_cases), scenario.test_seeds)
    seeds = np.random.default_rng([scenario.settings.seed, 3]).choice(2**31 - 1, shape, replace=False) + 1
    specs = [  # the configurations take turns, so that a slow hour of the machine falls on all
        RunSpec(case, with_bound(config, timing.bound), seed, scenario.budget, scenario.workers)
        for case, own_seeds in zip(scenario.test_cases, seeds.tolist(), strict=True)
        for seed in own_seeds
        for config in configs
    ]
    records = evaluator.records(specs)
    runs: dict[str, _Runs] = {config.name: {} for config in configs}
    for spec, record, cost in zip(specs, records, evaluator.costs(specs, records, test=True), strict=True):
        runs[spec.config.name].setdefault(spec.case.name, []).append(
            (record, timing.charged(cost, timing.bound))
        )
    return runs


def _failures(runs: _Runs) -> list[str]:
    every = (run for own in runs.values() for run in own)
    return [record.cause or "its cost was Inf" for record, cost in every if cost == math.inf]


def conclusion(test: PairedTest, base: str) -> tuple[str, str]:
    count = test.wins + test.ties + test.losses
    score = f"it wins on {test.wins} of {count} test instances and loses on {test.losses}"
    score += f" (Wilcoxon, p = {test.p_value:.2g})"
    if test.p_value < ALPHA and test.rank_biserial > 0:
        return "better", f"The winner is significantly better than {base}: {score}."
    if test.p_value < ALPHA:
        return "worse", f"The winner is significantly worse than {base}: {score}. Keep {base}."
    if test.rank_biserial < 0 and test.losses > test.wins:
        return "worse", f"The winner did worse than {base}, though not significantly: {score}. Keep {base}."
    if test.rank_biserial <= 0 or test.wins <= test.losses:
        return "not significant", f"The winner did no better than {base}: {score}. Keep {base}."
    few = f" Significance takes at least {fewest_instances(1)} test instances." * (
        count < fewest_instances(1)
    )
    return "not significant", f"The winner's gain over {base} is not significant: {score}.{few}"


def _gains(base: list[float], winner: list[float]) -> np.ndarray:
    """A crash loses by more than any other difference."""
    costs = np.array([base, winner])
    finite = costs[np.isfinite(costs)]
    costs[np.isinf(costs)] = finite.max() + 2 * np.ptp(finite) + 1 if len(finite) else 0
    return np.asarray(costs[0] - costs[1])


def _instance_result(runs: list[tuple[Record, float]]) -> InstanceResult:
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
    if runs[0][0].conditions.solver == Program.name:
        return InstanceResult(cost, sum(cost < math.inf for _, cost in runs), {})
    return InstanceResult(cost, len(fronts), best)
