"""Demšar's critical-difference plot.

Its bars follow the pairwise tests, not the distances between mean ranks, as Benavoli, Corani and Mangili
advise in "Should we really use post-hoc tests based on mean-ranks?" (2016). So it agrees with the verdicts.
"""

import itertools
from typing import Any

from atmo.campaign.comparison.analysis import Contest
from atmo.campaign.statistics import critical_difference
from atmo.report.charts import panels

_ROW_INCHES = 0.24


def indistinct_groups(contest: Contest, baseline: str | None) -> list[list[str]]:
    """The longest stretches of the ranking in which no pair differs, or the baseline with its equals."""
    ranks = contest.mean_ranks
    order = sorted(ranks, key=ranks.__getitem__)
    alike = {frozenset(pair[:2]) for pair in contest.pairs if not pair.winner}
    groups: list[list[str]] = []
    if baseline is not None:
        groups.append([name for name in order if name == baseline or {name, baseline} in alike])
    for first in range(len(order)) if baseline is None else ():
        group: list[str] = []
        for name in order[first:]:
            if not all({name, other} in alike for other in group):
                break
            group.append(name)
        if not groups or group[-1] != groups[-1][-1]:
            groups.append(group)
    return [group for group in groups if len(group) > 1]


def critical_difference_plot(contest: Contest, baseline: str | None) -> Any:
    ranks, groups = contest.mean_ranks, indistinct_groups(contest, baseline)
    order, count = sorted(ranks, key=ranks.__getitem__), len(ranks)
    half, first_label = -(-count // 2), 1 + 0.6 * len(groups)
    bottom, distance = first_label + half, critical_difference(count, len(contest.scores))
    figure, [panel] = panels(1, (7.2, _ROW_INCHES * (bottom + 2)))
    right = max(count, 1 + distance)
    panel.set(xlim=(1 - 0.04 * right, 1.04 * right), ylim=(bottom - 0.5, -2.6), yticks=[])
    panel.set_xticks(range(1, count + 1, -(-count // 20)))
    panel.xaxis.tick_top()
    panel.grid(visible=False)
    panel.spines[["left", "bottom"]].set_visible(False)
    panel.spines["top"].set(visible=True, bounds=(1, count), position=("data", 0))
    panel.plot([1, 1 + distance], [-1.5, -1.5], "k|-", linewidth=0.8)
    panel.text(1 + distance / 2, -1.7, f"CD = {distance:.2f}", ha="center", va="bottom")
    sides = [(order[:half], 1 - 0.03 * right, "right"), (order[half:][::-1], count + 0.03 * right, "left")]
    for names, edge, alignment in sides:
        for depth, name in zip(itertools.count(first_label), names, strict=False):
            panel.plot([ranks[name], ranks[name], edge], [0, depth, depth], color="#555555", linewidth=0.8)
            panel.text(edge, depth, f" {name} ({ranks[name]:.2f}) ", ha=alignment, va="center")
    for row, group in enumerate(groups, 1):
        panel.plot(
            [ranks[name] for name in group], [0.6 * row] * len(group), "ko-", linewidth=2.5, markersize=5
        )
    return figure
