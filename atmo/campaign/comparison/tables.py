"""A comparison's tables, as rows for the CSV files and as cells for the page and LaTeX."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from atmo.campaign.comparison.analysis import Analysis, Contest, Pair, Table
from atmo.campaign.comparison.measures import Measure, best_value
from atmo.formats.table_files import csv_text

FORMAT = "atmo-comparison/1"
Row = dict[str, str | float]
_EFFORT = ("iterations", "seconds", "first_feasible_seconds")


class Spread(NamedTuple):
    """A configuration's values on an instance, as text."""

    mean: str  # empty if no run has a value
    deviation: str  # empty if only one has
    share: str  # such as 2/3 if some runs have no value, or else empty
    is_best: bool


class InstanceTable(NamedTuple):
    title: str
    explanation: str
    rows: dict[str, list[Spread]]  # by instance, with a cell for each configuration


def pair_rows(analysis: Analysis) -> list[Row]:
    shares = analysis.runs.groupby("config")["feasible"].mean()
    failed = analysis.failures["config"].value_counts()

    def sides(contest: Contest, pair: Pair) -> Row:
        figures = {
            "mean": contest.scores.mean(),
            "mean_rank": contest.mean_ranks,
            "feasible_share": shares,
            "failed_runs": failed,
        }
        names = {"": pair.config, "_against": pair.against}
        return {
            key + end: float(of.get(name, 0)) for key, of in figures.items() for end, name in names.items()
        }

    return [
        {
            "measure": contest.measure.name,
            "config": pair.config,
            "against": pair.against,
            "verdict": contest.verdict(pair),
            "instances": len(contest.scores),
            **pair.test._asdict(),
            "p_holm": pair.p_holm,
            "friedman_p": contest.ranking.p_value,
            **sides(contest, pair),
        }
        for contest in analysis.contests
        for pair in contest.pairs
    ]


def config_rows(analysis: Analysis) -> list[Row]:
    figures: dict[str, Table] = {
        name: analysis.overall(name)[0] for name in (*_EFFORT, *analysis.solver_figures)
    }
    return [
        {"config": config, "runs": len(runs), "failed": int(runs["error"].notna().sum())}
        | {"feasible_share": float(runs["feasible"].mean())}
        | {
            name: float(value)
            for contest in analysis.contests
            for name, value in (
                (contest.measure.column, contest.scores[config].mean()),
                (f"{contest.measure.name}_rank", contest.mean_ranks[config]),
            )
        }
        | {name: float(values[config]) for name, values in figures.items()}
        for config, runs in analysis.runs.groupby("config", sort=False)
    ]


def instance_rows(analysis: Analysis) -> list[Row]:
    columns = [contest.measure.column for contest in analysis.contests]
    columns += [f"best_{one.name}" for one in analysis.objectives]
    means = {name: analysis.by_instance(name) for name in columns}
    means |= {f"{name}_sd": analysis.by_instance(name, "std") for name in columns}
    for name in ("feasible", "violations", *_EFFORT, *analysis.solver_figures):
        means[name] = analysis.by_instance(name)
    return [
        {"instance": instance, "config": config}
        | {name: float(means[name].at[instance, config]) for name in means}
        for instance in analysis.standings
        for config in analysis.plan.configs
    ]


def as_csv(rows: Sequence[Row]) -> str:
    def cell(value: str | float) -> str | float | None:
        if isinstance(value, str):
            return value
        return None if math.isnan(value) else int(value) if value == round(value) else value

    header = [*(rows[0] if rows else ()), "format"]
    return csv_text([header, *([*map(cell, row.values()), FORMAT] for row in rows)])


def test_table(contest: Contest) -> tuple[list[str], list[list[str | float]]]:
    header = ["Configuration", "Against", "Won", "Tied", "Lost", "Difference", "95% from", "to"]
    header += ["Effect size", "p", "p (Holm)", "Verdict"]
    return header, [
        [
            *(pair.config, pair.against, pair.test.wins, pair.test.ties, pair.test.losses),
            *(round(value, 4) for value in (pair.test.shift, pair.test.low, pair.test.high)),
            *(pair.test.rank_biserial, pair.test.p_value, pair.p_holm, contest.verdict(pair)),
        ]
        for pair in contest.pairs
    ]


def config_table(analysis: Analysis, contest: Contest) -> tuple[list[str], list[list[str | float]]]:
    header = ["Configuration", "Runs", "Failed", "Conflict-free, %", "Mean score", "Mean rank"]
    runs = analysis.runs[analysis.runs["instance"].isin(contest.scores.index)]
    return header, [
        [
            *(config, len(own), int(own["error"].notna().sum()), 100 * own["feasible"].mean()),
            *(contest.scores[config].mean(), contest.mean_ranks[config]),
        ]
        for config, own in runs.groupby("config", sort=False)
    ]


def effort_table(analysis: Analysis) -> tuple[list[str], list[list[str | float]]]:
    """The means of iterations, times and the solvers' own figures."""
    means = {name: analysis.overall(name) for name in (*_EFFORT, *analysis.solver_figures)}
    header = ["Figure", "Instances", *analysis.plan.configs]
    return header, [[name, instances, *values] for name, (values, instances) in means.items()]


def instance_tables(analysis: Analysis) -> list[InstanceTable]:
    """One for each measure that was tested, and one for each objective's best value."""
    tested = [contest.measure for contest in analysis.contests if not contest.measure.objective]
    return [_instance_table(analysis, one) for one in (*tested, *map(best_value, analysis.objectives))]


def _instance_table(analysis: Analysis, measure: Measure) -> InstanceTable:
    objective = measure.objective
    column = (
        measure.name if objective else measure.column
    )  # an objective shows its own values, not scaled ones
    means, deviations, counts = (analysis.by_instance(column, name) for name in ("mean", "std", "count"))
    seeds = analysis.by_instance("seed", "count")
    sign = 1 if measure.higher_is_better or (objective and objective.maximised) else -1
    rows = {}
    for instance in (
        name for name, one in analysis.standings.items() if objective in (None, *one.objectives)
    ):
        mean, count, runs = means.loc[instance], counts.loc[instance], seeds.loc[instance]
        decimals = sum(not mean.abs().max() >= size for size in (10, 100, 1000))
        # A mean that leaves out a configuration's bad runs is not the best of a row.
        best = (sign * mean[count == count.max()]).round(decimals).max()
        rows[instance] = [
            Spread(
                _fixed(mean[config], decimals),
                _fixed(deviations.at[instance, config], decimals),
                f"{count[config]:.0f}/{runs[config]:.0f}" if count[config] < runs[config] else "",
                count[config] == count.max() and round(sign * mean[config], decimals) == best,
            )
            for config in analysis.plan.configs
        ]
    subject = f"Best {objective.name}" if objective else measure.title
    title = f"{subject} by instance" + (f" ({objective.unit})" if objective and objective.unit else "")
    explanation = "Mean ± standard deviation over the seeds. " + (
        "Only conflict-free runs count, and brackets give their share where it is not all."
        if objective
        else f"A failed run {measure.penalty}."
    )
    return InstanceTable(title, explanation, rows)


def _fixed(value: float, decimals: int) -> str:
    return f"{value:z,.{decimals}f}" if math.isfinite(value) else ""
