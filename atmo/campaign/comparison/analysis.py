"""The figures of a comparison. The unit is the instance: each gives one mean over its seeds."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from atmo.campaign.comparison.design import Design
from atmo.campaign.comparison.measures import HYPERVOLUME, WITH_CONFLICTS, Measure, measures_named
from atmo.campaign.indicators import REFERENCE
from atmo.campaign.runs import Record
from atmo.campaign.scoring import Plan, Scored, Standing, standings
from atmo.campaign.statistics import ALPHA, PairedTest, Ranking, fewest_instances, friedman, holm, paired_test
from atmo.campaign.store import Store
from atmo.campaign.versions import mixed_versions
from atmo.contract import Objective
from atmo.errors import InputError, shown, suggestion

Table = Any  # of pandas


class Pair(NamedTuple):
    """A win in the test is one of `config`. Its shift is `config` minus `against`, in the measure."""

    config: str
    against: str
    test: PairedTest
    p_holm: float

    @property
    def winner(self) -> str | None:
        if self.p_holm >= ALPHA:
            return None
        return self.config if self.test.rank_biserial > 0 else self.against


class Contest(NamedTuple):
    """The tests on one measure."""

    measure: Measure
    scores: Table  # a row for each instance, a column for each configuration
    pairs: list[Pair]
    ranking: Ranking

    @property
    def mean_ranks(self) -> dict[str, float]:
        return dict(zip(self.scores.columns, self.ranking.mean_ranks, strict=True))

    @property
    def instances_needed(self) -> int:
        return fewest_instances(len(self.pairs))

    @property
    def too_few(self) -> bool:
        return bool(self.pairs) and len(self.scores) < self.instances_needed

    def verdict(self, pair: Pair) -> str:
        if pair.winner:
            return f"{pair.winner} is better"
        if not pair.test.wins + pair.test.losses:
            return "equal on every instance"
        return "too few instances" if self.too_few else "no significant difference"


@dataclass(frozen=True)
class Analysis:
    plan: Plan
    baseline: str | None
    standings: dict[str, Standing]  # of the instances that are compared
    runs: Table  # those compared
    failures: Table
    not_run: int
    unmatched: int  # runs left out, as another configuration has not yet run on that instance and seed
    contests: list[Contest]

    @property
    def objectives(self) -> list[Objective]:
        return _objectives(self.standings.values())

    @property
    def solver_figures(self) -> list[str]:
        names = dict.fromkeys(name for standing in self.standings.values() for name in standing.measures)
        return [name for name in names if name in self.runs]

    def by_instance(self, column: str, statistic: str = "mean") -> Table:
        """A statistic over the seeds that have a value, for each instance and configuration."""
        return _by_instance(self.runs, column, self.plan, statistic)

    def overall(self, column: str) -> tuple[Table, int]:
        """Each configuration's mean over the same instances, and their number.

        An instance counts if every configuration has a value there, apart from those that have none at all.
        """
        means = self.by_instance(column)
        shared = means.dropna(axis="columns", how="all").dropna()
        return shared.mean().reindex(means.columns), len(shared) if shared.size else 0

    def scored_runs(self, instance: str) -> Iterator[Scored]:
        """Those that are compared."""
        compared = set(self.runs["run"][self.runs["instance"] == instance])
        return (scored for scored in self.standings[instance] if scored.record.key in compared)

    @cached_property
    def design(self) -> Design:
        return Design(_records(self.standings.values()), self.plan.configs, self.baseline)

    @cached_property
    def mixed_versions(self) -> list[str]:
        return mixed_versions(_records(self.standings.values()))


def analyse(store: Store, baseline: str | None = None, measures: Sequence[str] = ()) -> Analysis:
    """Test every pair of configurations, or each against the baseline. The usual measure is hypervolume."""
    plan = Plan.of(store)
    baseline = _config_named(baseline, plan.configs)
    ranked = standings(store, plan)
    chosen = measures_named(measures, _objectives(ranked.values()))
    ended = pd.DataFrame(_row(scored, chosen) for standing in ranked.values() for scored in standing)
    runs = _in_whole_blocks(ended, len(plan.configs)) if len(ended) else ended
    if not len(runs):
        raise InputError(f"{store.folder}: no instance and seed has a run of every configuration yet.")
    if runs["error"].notna().all():
        raise InputError(f"{store.folder}: every run failed. The first: {runs['error'].iloc[0]}")
    if not chosen:
        chosen = [HYPERVOLUME, WITH_CONFLICTS] if (runs["violations"] > 0).any() else [HYPERVOLUME]
    return Analysis(
        plan,
        baseline,
        {name: ranked[name] for name in runs["instance"].unique()},
        runs,
        failures=ended[ended["error"].notna()],
        not_run=sum(map(len, plan.keys.values())) - len(ended),
        unmatched=len(ended) - len(runs),
        contests=[_contest(one, _by_instance(runs, one.column, plan).dropna(), baseline) for one in chosen],
    )


def _row(scored: Scored, measures: Sequence[Measure]) -> dict[str, Any]:
    record, bounds = scored.record, scored.scale.bounds
    return {
        **scored.figures(),
        **scored.names(),
        **{one.column: one.value(scored) for one in measures if one.value},
        "error": None if record.error is None else record.cause,
        "beyond reference": bool(
            bounds and len(scored.costs) and bounds.scaled(scored.costs).max(initial=0) > REFERENCE
        ),
    }


def _objectives(ranked: Iterable[Standing]) -> list[Objective]:
    return list(dict.fromkeys(one for standing in ranked for one in standing.objectives))


def _records(ranked: Iterable[Standing]) -> Iterator[Record]:
    return (scored.record for standing in ranked for scored in standing)


def _config_named(name: str | None, configs: Sequence[str]) -> str | None:
    if name is None or name in configs:
        return name
    if len(alike := [config for config in configs if config.casefold() == name.casefold()]) == 1:
        return alike[0]
    raise InputError(f"the baseline {shown(name)} is not in the campaign{suggestion(name, configs)}")


def _in_whole_blocks(runs: Table, configs: int) -> Table:
    return runs[runs.groupby(["instance", "seed"])["config"].transform("size") == configs]


def _by_instance(runs: Table, column: str, plan: Plan, statistic: str = "mean") -> Table:
    values = runs[column].astype(float) if column in runs else pd.Series(float("nan"), runs.index)
    table = values.groupby([runs["instance"], runs["config"]]).agg(statistic).unstack()
    return table.reindex(index=runs["instance"].unique(), columns=plan.configs)


def _contest(measure: Measure, scores: Table, baseline: str | None) -> Contest:
    if not len(scores):
        raise InputError(
            f"no instance that every configuration has run on has the measure {measure.name} yet."
        )
    configs = list(scores.columns)
    if baseline is None:
        names = list(itertools.combinations(configs, 2))
    else:
        names = [(config, baseline) for config in configs if config != baseline]
    gains = scores if measure.higher_is_better else -scores
    tests = [paired_test(gains[config] - gains[against]) for config, against in names]
    if not measure.higher_is_better:
        tests = [test._replace(shift=0 - test.shift, low=0 - test.high, high=0 - test.low) for test in tests]
    adjusted = holm([test.p_value for test in tests]) if tests else []
    pairs = [Pair(*two, test, p_holm) for two, test, p_holm in zip(names, tests, adjusted, strict=True)]
    return Contest(measure, scores, pairs, friedman(gains))
