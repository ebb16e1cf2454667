"""A comparison's plots."""

import itertools
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from atmo.campaign.comparison import front_plots
from atmo.campaign.comparison.analysis import Analysis, Contest
from atmo.campaign.comparison.critical_difference import critical_difference_plot
from atmo.campaign.comparison.front_plots import Looks, with_legend
from atmo.report.charts import chart_style, looks, panels, rendered

MOST_PANELS = 12
_MOMENTS = 200


class Plot(NamedTuple):
    name: str
    caption: str
    svg: bytes
    pdf: bytes


def draw_plots(analysis: Analysis) -> list[Plot]:
    with chart_style():
        return [
            Plot(name, caption, rendered(figure, "svg"), rendered(figure, "pdf"))
            for name, caption, figure in _figures(analysis, looks(analysis.plan.configs))
        ]


def _figures(analysis: Analysis, styles: Looks) -> Iterator[tuple[str, str, Any]]:
    for contest in analysis.contests:
        if contest.pairs:
            title, name = contest.measure.title, re.sub(r"\W|_", "-", contest.measure.name)
            joined = "the baseline and the configurations that do not differ from it"
            caption = (
                f"{title}: critical-difference plot of the mean ranks, best on the left. A bar's dots mark"
                f" {joined if analysis.baseline else 'configurations that do not differ'} by Wilcoxon's test"
                " with Holm's correction. CD is the critical difference of Nemenyi's test, for scale."
            )
            yield f"critical-difference-{name}", caption, critical_difference_plot(contest, analysis.baseline)
            caption = f"{title}: the difference on each instance, sorted, in the colour of the better one."
            yield (
                f"differences-{name}",
                caption + _cut(len(contest.pairs), "pairs"),
                _differences(contest, styles),
            )
    yield "iterations", "Mean iterations on each instance.", _iterations(analysis, styles)
    if analysis.runs["feasible"].any():
        yield "hypervolume-over-time", "Mean hypervolume as the search goes.", _over_time(analysis, styles)
    solved = [
        name for name, one in analysis.standings.items() if one.own_scale.bounds and len(one.objectives) > 1
    ]
    if solved:
        yield from _front_figures(analysis, solved, styles)


def _front_figures(analysis: Analysis, solved: list[str], styles: Looks) -> Iterator[tuple[str, str, Any]]:
    cut = _cut(len(solved), "instances with a conflict-free front")
    shown = [front_plots.InstanceFronts.of(analysis, name) for name in solved[:MOST_PANELS]]
    caption = "The conflict-free fronts of all runs, in the first two objectives."
    yield "fronts", caption + cut, front_plots.fronts_plot(shown, styles)
    caption = "Attainment: the values that at least half of the runs reach."
    yield "attainment", caption + cut, front_plots.attainment_plot(shown, styles)
    ranks = analysis.contests[0].mean_ranks
    pairs = sorted(
        (pair[:2] for pair in analysis.contests[0].pairs), key=lambda two: sum(map(ranks.__getitem__, two))
    )
    if duels := list(itertools.islice(itertools.product(pairs, shown), MOST_PANELS)):
        caption = (
            "Differences of attainment: how much more often the runs of one configuration reach a pair of"
            " values than those of the other. Red favours the first, and blue the second."
        )
        cut = _cut(len(pairs) * len(solved), "panels, with the best-ranked pairs first")
        yield "attainment-differences", caption + cut, front_plots.attainment_differences_plot(duels)


def _cut(count: int, things: str) -> str:
    return f" These are the first {MOST_PANELS} of {count} {things}." if count > MOST_PANELS else ""


def _differences(contest: Contest, styles: Looks) -> Any:
    pairs = contest.pairs[:MOST_PANELS]
    figure, axes = panels(len(pairs))
    for pair, panel in zip(pairs, axes, strict=True):
        values = np.sort(contest.scores[pair.config] - contest.scores[pair.against])
        won = (values > 0) == contest.measure.higher_is_better
        colours = [styles[pair.config if one else pair.against]["color"] for one in won]
        panel.bar(np.arange(len(values)) + 1, values, color=colours)
        panel.axhline(0, color="black", linewidth=0.6)
        panel.set(title=f"{pair.config} − {pair.against}", xlabel="instances", ylabel="difference")
        panel.locator_params(axis="x", integer=True)
    return figure


def _iterations(analysis: Analysis, styles: Looks) -> Any:
    means = analysis.by_instance("iterations")
    first = analysis.baseline or analysis.plan.configs[0]
    means = means.sort_values(first)
    figure, [panel] = panels(1, (7.2, 3.2))
    for config, style in styles.items():
        panel.plot(np.arange(len(means)) + 1, means[config], linewidth=0.8, markersize=4, **style)
    if means.max().max() > 50 * max(1, means.min().min()):
        panel.set_yscale("symlog", linthresh=1)
        panel.yaxis.set_major_formatter("{x:,.0f}")
    panel.set(xlabel=f"instances, sorted by the iterations of {first}", ylabel="iterations", ylim=(0, None))
    panel.locator_params(axis="x", integer=True)
    return with_legend(figure, styles)


def _over_time(analysis: Analysis, styles: Looks) -> Any:
    moments = np.linspace(0, analysis.runs["seconds"].max(), _MOMENTS)
    totals = {config: np.zeros(_MOMENTS) for config in styles}
    for instance in analysis.standings:
        runs = list(analysis.scored_runs(instance))
        for scored in runs:
            reached = np.array([scored.scores_at(seconds)["hypervolume"] for seconds in moments])
            totals[scored.record.conditions.config] += reached * len(styles) / len(runs)
    figure, [panel] = panels(1, (7.2, 3.2))
    for config, total in totals.items():
        panel.plot(moments, total / len(analysis.standings), markevery=20, markersize=4, **styles[config])
    panel.set(xlabel="seconds of search", ylabel="hypervolume", ylim=(0, None))
    return with_legend(figure, styles)
