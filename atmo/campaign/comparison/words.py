"""A comparison in plain words."""

import math
from collections.abc import Iterator

from atmo.campaign.comparison.analysis import Analysis, Contest, Pair
from atmo.campaign.comparison.measures import WITH_CONFLICTS, Measure
from atmo.campaign.scale import FROZEN
from atmo.errors import counted, listed

METHOD = (
    "Each instance gives one mean over its seeds. The tests are two-sided Wilcoxon signed-rank tests at 5%,"
    " with Holm's correction. The difference is the Hodges–Lehmann estimate of the first configuration minus"
    " the second, and its interval is not corrected. The effect size is the rank-biserial correlation, from"
    " −1 (the first always loses) to 1 (it always wins). Friedman's test is of the mean ranks."
)
_NAMED_CAUSES = 3


def scope(analysis: Analysis) -> str:
    sizes = (len(analysis.plan.configs), len(analysis.standings), analysis.runs["seed"].nunique())
    counts = map(counted, sizes, ("configuration", "instance", "seed"))
    return f"{counted(len(analysis.runs), 'run')}: {', '.join(counts)}."


def conditions(analysis: Analysis) -> list[str]:
    tested = f"The baseline is {analysis.baseline}." if analysis.baseline else "There is no baseline."
    lines = [f"Each run had {analysis.design.budget()}. {tested}"]
    if frozen := sum(standing.frozen_scale is not None for standing in analysis.standings.values()):
        lines.append(
            f"{FROZEN} fixes the bounds of {frozen:,} of {counted(len(analysis.standings), 'instance')}."
        )
    return lines


def meaning(measure: Measure) -> str:
    unlucky = "A failed run" if measure is WITH_CONFLICTS else "A run that fails or is left with conflicts"
    direction = "Higher" if measure.higher_is_better else "Lower"
    return f"{measure.meaning} {direction} is better. {unlucky} {measure.penalty}."


def caveats(analysis: Analysis) -> list[str]:
    """What is missing from the comparison, or weighs on it."""
    lines = []
    unsolved = ~analysis.runs.groupby("instance")["feasible"].any()
    if unsolved.all():
        lines.append("No run was conflict-free, so only the hypervolume with conflicts can tell them apart.")
    elif unsolved.any():
        lines.append(
            f"No run was conflict-free on {unsolved.sum():,} of {counted(len(unsolved), 'instance')}."
        )
    if len(failures := analysis.failures):
        shares = ", ".join(f"{count} of {name}" for name, count in failures["config"].value_counts().items())
        penalty = analysis.contests[0].measure.penalty
        lines.append(f"{counted(len(failures), 'run')} failed ({shares}). A failed run {penalty}.")
        causes = failures["error"].value_counts().head(_NAMED_CAUSES)
        lines += [f"{counted(count, 'failure')}: {cause}" for cause, count in causes.items()]
    if analysis.not_run:
        lines.append(
            f"The campaign lacks {counted(analysis.not_run, 'run')}. Only seeds that every configuration has"
            f" run on an instance are compared, which leaves out {counted(analysis.unmatched, 'ended run')}."
        )
    if beyond := int(analysis.runs["beyond reference"].sum()):
        lines.append(
            f"Points of {counted(beyond, 'run')} lie too far beyond the frozen bounds to earn anything."
        )
    return lines + analysis.mixed_versions


def conclusion(contest: Contest) -> str:
    ranks = contest.mean_ranks
    leader = min(ranks, key=ranks.__getitem__)
    if not contest.pairs:
        return f"There is nothing to compare {leader} with."
    if all(not pair.test.wins + pair.test.losses for pair in contest.pairs):
        return "All configurations score the same on every instance."
    if contest.too_few:
        return (
            f"Too few instances to conclude: there are {len(contest.scores)}, and even a win on every one"
            f" would need {contest.instances_needed} to be significant. {_leaders(ranks)}"
        )
    beaten = [name for name in ranks if any(_beats(leader, name, pair) for pair in contest.pairs)]
    if len(beaten) == len(ranks) - 1:
        return f"{leader} wins: it is significantly better than {listed(beaten)}."
    if beaten:
        tested = {name for pair in contest.pairs if leader in pair[:2] for name in pair[:2]}
        rest = [name for name in ranks if name in tested and name not in (leader, *beaten)]
        doubt = f", but not shown to be better than {listed(rest)}" if rest else ", the baseline"
        return f"{leader} ranks first. It is significantly better than {listed(beaten)}{doubt}."
    if any(pair.winner for pair in contest.pairs):
        return f"No configuration wins outright. {_leaders(ranks)}"
    return f"No difference is significant. {_leaders(ranks)}"


def findings(contest: Contest) -> Iterator[str]:
    for pair in contest.pairs:
        test = pair.test
        interval = "" if math.isnan(test.low) else f" (95% interval {test.low:+.3f} to {test.high:+.3f})"
        yield (
            f"{pair.config} against {pair.against}: {contest.verdict(pair)}. Won {test.wins},"
            f" tied {test.ties}, lost {test.losses}; typical difference {test.shift:+.3f}{interval};"
            f" Wilcoxon's test with Holm's correction: p = {pair.p_holm:.2g}."
        )


def ranking(contest: Contest) -> str:
    ranks = sorted(contest.mean_ranks.items(), key=lambda item: item[1])
    p_value = contest.ranking.p_value
    test = "" if math.isnan(p_value) else f" Friedman's test: p = {p_value:.2g}."
    return f"Mean ranks: {', '.join(f'{name} {rank:.2f}' for name, rank in ranks)}.{test}"


def feasibility(analysis: Analysis) -> str:
    shares = analysis.runs.groupby("config", sort=False)["feasible"].agg(["sum", "size"])
    counts = (f"{name} {share['sum']} of {share['size']}" for name, share in shares.iterrows())
    return f"Conflict-free runs: {', '.join(counts)}."


def summary(analysis: Analysis) -> list[str]:
    lines = [scope(analysis), *conditions(analysis), *caveats(analysis), feasibility(analysis)]
    for contest in analysis.contests:
        direction = "" if contest.measure.higher_is_better else " (lower is better)"
        lines += ["", f"{contest.measure.title}{direction}. {conclusion(contest)}"]
        if contest.pairs:
            lines += [f"  {line}" for line in (*findings(contest), ranking(contest))]
    return lines


def _beats(one: str, other: str, pair: Pair) -> bool:
    return pair.winner == one and {pair.config, pair.against} == {one, other}


def _leaders(ranks: dict[str, float]) -> str:
    first = [name for name, rank in ranks.items() if math.isclose(rank, min(ranks.values()))]
    return f"The best mean rank is that of {listed(first)}."
